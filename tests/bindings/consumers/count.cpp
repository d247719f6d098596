// Prints the number of frames in a file.

#include <cstdio>
#include <percolith.hpp>

int main(int, char **arguments) { std::printf("%zu\n", percolith::Trajectory(arguments[1]).size()); }
