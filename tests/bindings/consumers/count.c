/* Prints the number of frames in a file. */

#include <percolith.h>
#include <stdio.h>

int main(int count, char **arguments) {
    percolith_trajectory_t *trajectory;
    size_t len;
    if (count != 2 || percolith_trajectory_open(arguments[1], &trajectory)) return 1;
    percolith_trajectory_len(trajectory, &len);
    percolith_trajectory_free(trajectory);
    printf("%zu\n", len);
    return 0;
}
