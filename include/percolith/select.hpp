// Amber masks and topologies.

#pragma once

#include "frame.hpp"

namespace percolith {

/// A selection of atoms, such as ":1-13@CA".
class Mask : public detail::Handle<percolith_mask_t, percolith_mask_free> {
public:
    /// With `imaged`, distances reach across periodic boundaries.
    explicit Mask(const std::string &text, bool imaged = false)
        : Handle(detail::get<percolith_mask_t *>(percolith_mask_parse, text.c_str(), imaged)) {}

    /// The selected atoms, ascending.
    std::vector<std::uint32_t> select(const Frame &frame) const {
        const std::size_t size = frame.size();
        const auto flags = std::make_unique<bool[]>(size);
        detail::check(percolith_mask_select(get(), frame.get(), flags.get(), size));
        std::vector<std::uint32_t> atoms;
        for (std::uint32_t atom = 0; atom < size; ++atom) {
            if (flags[atom]) atoms.push_back(atom);
        }
        return atoms;
    }
};

/// Consecutive atoms with a name, and the file's own number for them.
struct Residue {
    std::string name;
    std::int64_t number;
    std::uint32_t first_atom, atom_count;
};

/// Atom names, residues and bonds. Bonds that the file does not list are guessed.
class Topology : public detail::Handle<percolith_topology_t, percolith_topology_free> {
public:
    using Bond = std::array<std::uint32_t, 2>;

    explicit Topology(const Frame &frame)
        : Handle(detail::get<percolith_topology_t *>(percolith_topology_new, frame.get())) {}

    /// The number of atoms.
    std::size_t size() const { return count(percolith_topology_atom_count); }

    std::vector<std::string> atom_names() const {
        return detail::texts(size(), percolith_topology_atom_name, get());
    }

    std::vector<Residue> residues() const {
        std::vector<Residue> all;
        for (std::size_t index = 0; index < count(percolith_topology_residue_count); ++index) {
            const auto own = detail::get<percolith_residue_t>(percolith_topology_residue, get(), index);
            all.push_back({detail::text(percolith_topology_residue_name, get(), index), own.number,
                           own.first_atom, own.atom_count});
        }
        return all;
    }

    std::vector<Bond> bonds() const {
        return borrow<Bond>(percolith_topology_bonds, count(percolith_topology_bond_count))
            .to_vector();
    }

    /// The molecule of each atom, numbered from 0 by lowest atom.
    std::vector<std::uint32_t> molecules() const {
        std::vector<std::uint32_t> all(size());
        detail::check(percolith_topology_molecules(get(), all.data(), all.size()));
        return all;
    }
};

} // namespace percolith
