// Frames, and assembling them atom by atom.

#pragma once

#include <cstring>

#include "base.hpp"

namespace percolith {

/// A box.
struct Cell {
    Matrix lattice{};
    Vec3 origin{};
    Axes pbc{true, true, true};
};

/// One atom, as `Frame::atoms` gives it and `FrameBuilder` takes it.
struct Atom {
    std::string symbol;
    Vec3 position{};
    Axes fixed{};
    std::optional<std::int64_t> id{};
    std::optional<double> mass{};
    std::optional<Vec3> velocity{};
    std::optional<Vec3> force{};
};

namespace detail {

template <class T> std::array<T, 3> triple(const T (&from)[3]) {
    return {from[0], from[1], from[2]};
}

template <class T> std::optional<T> when(bool present, T value) {
    return present ? std::optional(value) : std::nullopt;
}

template <class T> constexpr std::int32_t column_kind() {
    if constexpr (std::is_same_v<T, double>) return PERCOLITH_COLUMN_DOUBLE;
    else if constexpr (std::is_same_v<T, std::int64_t>) return PERCOLITH_COLUMN_INT64;
    else {
        static_assert(std::is_same_v<T, bool>, "an attribute holds double, int64_t or bool");
        return PERCOLITH_COLUMN_BOOL;
    }
}

} // namespace detail

/// One snapshot of a system. Lengths are in Å.
class Frame : public detail::Handle<percolith_frame_t, percolith_frame_free> {
public:
    using Handle::Handle;

    /// A frame with a copy of the arrays, periodic along all axes of `lattice` if there is one.
    Frame(const std::vector<std::string> &symbols, Span<Vec3> positions,
          const std::optional<Matrix> &lattice = std::nullopt)
        : Handle(create(symbols, positions, lattice)) {}

    /// An independent copy. The data is shared until one of the two is changed.
    Frame clone() const {
        return Frame(detail::get<percolith_frame_t *>(percolith_frame_clone, get()));
    }

    /// The frame of some of the atoms, in the given order.
    Frame take(Span<std::uint32_t> atoms) const {
        return Frame(detail::get<percolith_frame_t *>(percolith_frame_take, get(), atoms.data(),
                                                      atoms.size()));
    }

    /// The number of atoms.
    std::size_t size() const { return count(percolith_frame_atom_count); }

    /// The distinct symbols.
    std::vector<std::string> type_names() const {
        return detail::texts(count(percolith_frame_type_count), percolith_frame_type_name, get());
    }

    /// For each atom, the place of its symbol in `type_names`.
    Span<std::uint32_t> types() const & {
        return borrow<std::uint32_t>(percolith_frame_types, size());
    }

    std::vector<std::string> symbols() const {
        const std::vector<std::string> names = type_names();
        std::vector<std::string> all;
        for (std::uint32_t type : types()) all.push_back(names[type]);
        return all;
    }

    Span<Vec3> positions() const & { return borrow<Vec3>(percolith_frame_positions, size()); }

    std::optional<Span<Vec3>> velocities() const & {
        return column<Vec3>(percolith_frame_velocities);
    }

    std::optional<Span<Vec3>> forces() const & { return column<Vec3>(percolith_frame_forces); }
    std::optional<Span<double>> masses() const & { return column<double>(percolith_frame_masses); }

    std::optional<Span<std::int64_t>> atom_ids() const & {
        return column<std::int64_t>(percolith_frame_atom_ids);
    }

    /// The axes along which each atom is held.
    std::optional<Span<Axes>> fixed() const & { return column<Axes>(percolith_frame_fixed); }

    void types() const && = delete;
    void positions() const && = delete;
    void velocities() const && = delete;
    void forces() const && = delete;
    void masses() const && = delete;
    void atom_ids() const && = delete;
    void fixed() const && = delete;

    /// A copy of the columns, atom by atom.
    std::vector<Atom> atoms() const {
        using detail::triple, detail::when;
        const detail::Handle<percolith_plain_frame_t, percolith_plain_frame_free> plain(
            detail::get<percolith_plain_frame_t *>(percolith_frame_to_plain, get()));
        std::vector<Atom> all;
        for (const percolith_atom_t &atom : Span(plain.get()->atoms, plain.get()->atom_count)) {
            all.push_back({atom.symbol, triple(atom.position), triple(atom.fixed),
                           when(atom.has_id, atom.id), when(atom.has_mass, atom.mass),
                           when(atom.has_velocity, triple(atom.velocity)),
                           when(atom.has_force, triple(atom.force))});
        }
        return all;
    }

    std::optional<Cell> cell() const {
        using detail::triple;
        const auto box = detail::maybe<percolith_cell_t>(percolith_frame_cell, get());
        if (!box) return std::nullopt;
        return Cell{{triple(box->lattice[0]), triple(box->lattice[1]), triple(box->lattice[2])},
                    triple(box->origin), triple(box->pbc)};
    }

    /// The lengths, angles and volume of the cell.
    std::optional<percolith_cell_parameters_t> cell_parameters() const {
        return detail::maybe<percolith_cell_parameters_t>(percolith_frame_cell_parameters, get());
    }

    /// The step number of the simulation.
    std::optional<std::int64_t> timestep() const {
        return detail::maybe<std::int64_t>(percolith_frame_timestep, get());
    }

    // The setters copy one row for each atom. `{}` removes a column other than the positions.

    void set_positions(Span<Vec3> rows) { store(percolith_frame_set_positions, rows); }
    void set_velocities(Span<Vec3> rows) { store(percolith_frame_set_velocities, rows); }
    void set_forces(Span<Vec3> rows) { store(percolith_frame_set_forces, rows); }
    void set_masses(Span<double> rows) { store(percolith_frame_set_masses, rows); }
    void set_atom_ids(Span<std::int64_t> rows) { store(percolith_frame_set_atom_ids, rows); }
    void set_fixed(Span<Axes> rows) { store(percolith_frame_set_fixed, rows); }

    void set_cell(const std::optional<Cell> &cell) {
        percolith_cell_t box{};
        if (cell) {
            std::memcpy(box.lattice, &cell->lattice, sizeof box.lattice);
            std::memcpy(box.origin, &cell->origin, sizeof box.origin);
            std::memcpy(box.pbc, &cell->pbc, sizeof box.pbc);
        }
        detail::check(percolith_frame_set_cell(get(), cell ? &box : nullptr));
    }

    void set_timestep(std::optional<std::int64_t> step) {
        detail::check(percolith_frame_set_timestep(get(), step ? &*step : nullptr));
    }

    /// The names of the other columns.
    std::vector<std::string> attribute_names() const {
        return detail::texts(count(percolith_frame_attribute_count), percolith_frame_attribute_name,
                             get());
    }

    /// A copy of a column of `double`, `std::int64_t`, `bool` or `std::string`, row by row.
    template <class T> std::optional<std::vector<T>> attribute(const std::string &name) const {
        const auto found =
            detail::maybe<percolith_column_t>(percolith_frame_attribute, get(), name.c_str());
        if (!found) return std::nullopt;
        if constexpr (std::is_same_v<T, std::string>) {
            return detail::texts(found->rows, percolith_frame_attribute_text, get(), name.c_str());
        } else {
            if (found->kind != detail::column_kind<T>()) {
                throw Error(PERCOLITH_INVALID_ARGUMENT,
                            "the attribute \"" + name + "\" holds another type");
            }
            return detail::rows<T>(found->values, found->rows * found->width).to_vector();
        }
    }

    /// Copies a column of `double`, `std::int64_t` or `bool` with the same number of `values` for
    /// each atom.
    template <class Values> void set_attribute(const std::string &name, const Values &values) {
        using T = std::decay_t<decltype(*std::data(values))>;
        const std::size_t len = std::size(values), atoms = size();
        const std::size_t width = atoms > 0 && len > 0 && len % atoms == 0 ? len / atoms : 1;
        store(name, {detail::column_kind<T>(), len / width, width, std::data(values)});
    }

    void set_attribute(const std::string &name, const std::vector<std::string> &values) {
        store(name, {PERCOLITH_COLUMN_TEXT, values.size(), 1, detail::pointers(values).data()});
    }

    void remove_attribute(const std::string &name) {
        detail::check(percolith_frame_set_attribute(get(), name.c_str(), nullptr));
    }

    /// The metadata under `key` as `double`, `std::int64_t`, `bool` or `std::string`.
    template <class T> std::optional<T> metadata(const std::string &key) const {
        using detail::maybe;
        if constexpr (std::is_same_v<T, double>) {
            return maybe<T>(percolith_frame_get_double, get(), key.c_str());
        } else if constexpr (std::is_same_v<T, std::int64_t>) {
            return maybe<T>(percolith_frame_get_int, get(), key.c_str());
        } else if constexpr (std::is_same_v<T, bool>) {
            return maybe<T>(percolith_frame_get_bool, get(), key.c_str());
        } else {
            return detail::take(maybe<char *>(percolith_frame_get_string, get(), key.c_str()));
        }
    }

    /// Stores a flag, an integer, a number or a string.
    template <class T> void set_metadata(const std::string &key, const T &value) {
        if constexpr (std::is_same_v<T, bool>) {
            detail::check(percolith_frame_set_bool(get(), key.c_str(), value));
        } else if constexpr (std::is_integral_v<T>) {
            set_json(key, std::to_string(value));
        } else if constexpr (std::is_floating_point_v<T>) {
            detail::check(percolith_frame_set_double(get(), key.c_str(), value));
        } else {
            detail::check(
                percolith_frame_set_string(get(), key.c_str(), std::string(value).c_str()));
        }
    }

    void remove_metadata(const std::string &key) {
        detail::check(percolith_frame_set_json(get(), key.c_str(), nullptr));
    }

    std::optional<double> energy() const { return metadata<double>("energy"); }
    std::optional<double> time() const { return metadata<double>("time"); }
    std::optional<std::int64_t> frame_index() const { return metadata<std::int64_t>("frame_index"); }
    std::optional<std::int64_t> neb_bead() const { return metadata<std::int64_t>("neb_bead"); }
    std::optional<std::int64_t> neb_band() const { return metadata<std::int64_t>("neb_band"); }

    /// Any value of the metadata as JSON.
    std::optional<std::string> json(const std::string &key) const {
        return detail::take(detail::maybe<char *>(percolith_frame_get_json, get(), key.c_str()));
    }

    void set_json(const std::string &key, const std::string &json) {
        detail::check(percolith_frame_set_json(get(), key.c_str(), json.c_str()));
    }

    /// All the metadata as a JSON object.
    std::string metadata_json() const { return detail::text(percolith_frame_metadata_json, get()); }

    void set_metadata_json(const std::string &json) {
        detail::check(percolith_frame_set_metadata_json(get(), json.c_str()));
    }

    /// The version of the CON file that the frame came from, else the one it would be written in.
    std::uint32_t spec_version() const {
        return detail::get<std::uint32_t>(percolith_frame_spec_version, get());
    }

    /// The free text of a CON header: `index` 0, 1 and 2 are its lines 1, 5 and 6.
    std::string header_line(std::size_t index) const {
        return detail::text(percolith_frame_header_line, get(), index);
    }

    void set_header_line(std::size_t index, const std::string &text) {
        detail::check(percolith_frame_set_header_line(get(), index, text.c_str()));
    }

private:
    static percolith_frame_t *create(const std::vector<std::string> &symbols, Span<Vec3> positions,
                                     const std::optional<Matrix> &lattice) {
        if (symbols.size() != positions.size()) {
            throw Error(PERCOLITH_INVALID_ARGUMENT,
                        "there are " + std::to_string(symbols.size()) + " symbols, but " +
                            std::to_string(positions.size()) + " positions");
        }
        return detail::get<percolith_frame_t *>(
            percolith_frame_new, symbols.size(), detail::pointers(symbols).data(),
            detail::scalars<double>(positions), lattice ? (*lattice)[0].data() : nullptr);
    }

    template <class Row, class Function> std::optional<Span<Row>> column(Function function) const {
        const Span<Row> rows = borrow<Row>(function, size());
        return detail::when(rows.data() != nullptr, rows);
    }

    template <class Scalar, class Row>
    void store(percolith_status_t (*function)(percolith_frame_t *, const Scalar *, std::size_t),
               Span<Row> rows) {
        detail::check(function(get(), detail::scalars<Scalar>(rows), rows.size()));
    }

    void store(const std::string &name, const percolith_column_t &column) {
        detail::check(percolith_frame_set_attribute(get(), name.c_str(), &column));
    }
};

/// Collects atoms for a frame.
class FrameBuilder : public detail::Handle<percolith_builder_t, percolith_builder_free> {
public:
    /// Starts a frame whose cell has these lengths in Å and angles in degrees.
    explicit FrameBuilder(const Vec3 &lengths, const Vec3 &angles = {90, 90, 90})
        : Handle(detail::get<percolith_builder_t *>(percolith_builder_new, lengths.data(),
                                                    angles.data())) {}

    /// By default an atom's mass is its element's, and its id its place from 0.
    FrameBuilder &add(const Atom &atom) {
        percolith_atom_t plain{};
        plain.symbol = atom.symbol.c_str();
        for (std::size_t axis = 0; axis < 3; ++axis) {
            plain.position[axis] = atom.position[axis];
            plain.fixed[axis] = atom.fixed[axis];
            plain.velocity[axis] = atom.velocity.value_or(Vec3{})[axis];
            plain.force[axis] = atom.force.value_or(Vec3{})[axis];
        }
        plain.mass = atom.mass.value_or(0);
        plain.id = atom.id.value_or(0);
        plain.has_velocity = atom.velocity.has_value();
        plain.has_force = atom.force.has_value();
        plain.has_mass = atom.mass.has_value();
        plain.has_id = atom.id.has_value();
        detail::check(percolith_builder_add_atom(get(), &plain));
        return *this;
    }

    Frame build() const {
        return Frame(detail::get<percolith_frame_t *>(percolith_builder_build, get()));
    }
};

} // namespace percolith
