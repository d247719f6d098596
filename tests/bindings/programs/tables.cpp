// Prints what tables.c prints.

#include <iostream>
#include <percolith.hpp>

template <class Cells> static void print(const char *kind, const Cells &cells) {
    std::cout << kind;
    for (const auto &cell : cells) std::cout << '\t' << cell;
    std::cout << '\n';
}

static void print(const std::string &title, const percolith::Table &table) {
    for (const std::string &name : table.columns()) {
        std::cout << title << '\t' << name << '\t';
        switch (table.kind(name)) {
        case PERCOLITH_COLUMN_DOUBLE: print("floats", table.numbers(name)); break;
        case PERCOLITH_COLUMN_INT64: print("integers", table.integers(name)); break;
        default: print("texts", table.texts(name));
        }
    }
}

int main(int argc, char **argv) {
    std::cout.precision(17);
    const auto trajectory = percolith::Trajectory::concatenate({argv + 2, argv + argc});
    const percolith::Results results = percolith::analyze(trajectory, argv[1]);
    for (const std::string &name : results.tables()) print(name, results.table(name));
    for (const std::string name : {"analyses", "options", "outputs", "rules"}) {
        print(name, percolith::catalog(name));
    }
}
