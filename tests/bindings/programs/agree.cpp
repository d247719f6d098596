// agree SILICA RULE CON_IN CON_OUT: see test_agreement.py.

#include <iostream>
#include <percolith.hpp>

template <class T> void print_one(const T &value) { std::cout << ' ' << +value; }

template <class T> void print_one(const std::array<T, 3> &row) {
    for (const T &value : row) print_one(value);
}

template <class Values> void print(const std::string &name, const Values &values) {
    std::cout << name;
    for (const auto &value : values) print_one(value);
    std::cout << '\n';
}

int main(int, char **arguments) {
    std::cout.precision(17);
    const auto rule = percolith::Rule::from_json(arguments[2]);
    for (const auto &[label, clusters] : find_clusters(percolith::Trajectory(arguments[1])[1], rule)) {
        print(label, clusters.labels());
        print("sizes", clusters.sizes());
        print("dimensions", clusters.dimensions());
        print("radii", clusters.gyration_radii());
        print("correlation_length", std::array{clusters.observable("correlation_length")});
    }

    percolith::Writer writer(arguments[4]);
    for (const auto &frame : percolith::Trajectory(arguments[3])) {
        print("positions", frame.positions());
        print("velocities", frame.velocities().value());
        print("forces", frame.forces().value());
        print("ids", frame.atom_ids().value());
        print("fixed", frame.fixed().value());
        print("energy", std::array{frame.energy().value()});

        percolith::Frame copy(frame.symbols(), frame.positions(), frame.cell()->lattice);
        copy.set_velocities(*frame.velocities());
        copy.set_forces(*frame.forces());
        copy.set_masses(*frame.masses());
        copy.set_atom_ids(*frame.atom_ids());
        copy.set_fixed(*frame.fixed());
        copy.set_metadata_json(frame.metadata_json());
        for (std::size_t line : {0, 1, 2}) copy.set_header_line(line, frame.header_line(line));
        writer.write(copy);
    }
    writer.finish();
}
