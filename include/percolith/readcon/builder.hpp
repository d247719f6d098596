// readcon::ConFrameBuilder.

#pragma once

#include "frame.hpp"

namespace readcon {

/// Collects atoms and metadata for one frame. Setters can be chained; builder.h describes them.
class ConFrameBuilder {
    using Vector = detail::Vector;
    using Lines = std::array<std::string, 2>;

  public:
    ConFrameBuilder(const Vector &cell, const Vector &angles, const Lines &prebox = {},
                    const Lines &postbox = {})
        : ConFrameBuilder(rkr_frame_new(cell.data(), angles.data(), prebox[0].c_str(),
                                        prebox[1].c_str(), postbox[0].c_str(),
                                        postbox[1].c_str())) {}

    ConFrameBuilder clone() const { return ConFrameBuilder(rkr_frame_builder_clone(get())); }

    /// The frame, with its atoms grouped by symbol. The builder cannot be used afterwards.
    ConFrame build() {
        if (!get()) throw std::runtime_error("build: the builder has been used up");
        RKRConFrame *frame = rkr_frame_builder_build(handle_.release());
        if (!frame)
            throw std::runtime_error(
                "build: positions must be finite, and atoms of one symbol need one mass");
        return ConFrame(frame);
    }

    std::size_t atom_count() const { return rkr_frame_builder_atom_count(get()); }

    ConFrameBuilder &add_atom(const std::string &symbol, double x, double y, double z,
                              const std::array<bool, 3> &fixed, uint64_t atom_id, double mass,
                              std::optional<Vector> velocity = {},
                              std::optional<Vector> force = {}) {
        return checked(__func__, rkr_frame_add_atom_full(get(), symbol.c_str(), x, y, z, fixed[0],
                                                         fixed[1], fixed[2], atom_id, mass,
                                                         velocity ? velocity->data() : nullptr,
                                                         force ? force->data() : nullptr));
    }

    ConFrameBuilder &add_atom(const std::string &symbol, double x, double y, double z,
                              bool is_fixed, uint64_t atom_id, double mass,
                              std::optional<Vector> velocity = {},
                              std::optional<Vector> force = {}) {
        return add_atom(symbol, x, y, z, {is_fixed, is_fixed, is_fixed}, atom_id, mass, velocity,
                        force);
    }

// A method that passes its arguments on to the C function rkr_frame_builder_NAME.
#define PERCOLITH_RKR_METHOD(NAME, parameters, ...)                                                \
    ConFrameBuilder &NAME parameters {                                                             \
        return checked(#NAME, rkr_frame_builder_##NAME(get(), __VA_ARGS__));                       \
    }

    PERCOLITH_RKR_METHOD(set_metadata_json, (const std::string &json), json.c_str())
    PERCOLITH_RKR_METHOD(set_units, (const std::string &json), json.c_str())
    PERCOLITH_RKR_METHOD(set_scalar_metadata, (const std::string &key, double value), key.c_str(),
                         value)
    PERCOLITH_RKR_METHOD(set_string_metadata, (const std::string &key, const std::string &value),
                         key.c_str(), value.c_str())
    PERCOLITH_RKR_METHOD(set_energy, (double energy), energy)
    PERCOLITH_RKR_METHOD(set_time, (double time), time)
    PERCOLITH_RKR_METHOD(set_timestep, (double duration), duration)
    PERCOLITH_RKR_METHOD(set_frame_index, (uint64_t index), index)
    PERCOLITH_RKR_METHOD(set_neb_bead, (uint64_t bead), bead)
    PERCOLITH_RKR_METHOD(set_neb_band, (uint64_t band), band)
    PERCOLITH_RKR_METHOD(set_con_spec_minor, (uint32_t version), version)
    PERCOLITH_RKR_METHOD(set_atom_position, (std::size_t atom, double x, double y, double z), atom,
                         x, y, z)
    PERCOLITH_RKR_METHOD(set_atom_fixed, (std::size_t atom, const std::array<bool, 3> &fixed), atom,
                         fixed[0], fixed[1], fixed[2])
    PERCOLITH_RKR_METHOD(set_atom_mass, (std::size_t atom, double mass), atom, mass)
    PERCOLITH_RKR_METHOD(set_atom_id, (std::size_t atom, uint64_t atom_id), atom, atom_id)

    Vector get_atom_position(std::size_t atom) const {
        return *row<Vector>(__func__, PERCOLITH_RKR_POSITIONS, atom);
    }
    double get_atom_mass(std::size_t atom) const {
        return *row<double>(__func__, PERCOLITH_RKR_MASSES, atom);
    }
    const uint64_t *atom_ids_data() const noexcept {
        return rkr_frame_builder_atom_ids_data(get());
    }

// with_NAME(value) for the last atom, set_atom_NAME(atom, value), clear_atom_NAME(atom),
// get_atom_NAME(atom)
#define PERCOLITH_RKR_SECTION_METHODS(NAME, column, type, passed)                                  \
    ConFrameBuilder &with_##NAME(const type &value) {                                              \
        return checked(__func__, rkr_frame_builder_set_last_##NAME(get(), passed));                \
    }                                                                                              \
    PERCOLITH_RKR_METHOD(set_atom_##NAME, (std::size_t atom, const type &value), atom, passed)     \
    PERCOLITH_RKR_METHOD(clear_atom_##NAME, (std::size_t atom), atom)                              \
    std::optional<type> get_atom_##NAME(std::size_t atom) const {                                  \
        return row<type>(__func__, column, atom);                                                  \
    }

    PERCOLITH_RKR_SECTION_METHODS(velocity, PERCOLITH_RKR_VELOCITIES, Vector, value.data())
    PERCOLITH_RKR_SECTION_METHODS(force, PERCOLITH_RKR_FORCES, Vector, value.data())
    PERCOLITH_RKR_SECTION_METHODS(displacement, PERCOLITH_RKR_DISPLACEMENTS, Vector, value.data())
    PERCOLITH_RKR_SECTION_METHODS(spread, PERCOLITH_RKR_SPREADS, Vector, value.data())
    PERCOLITH_RKR_SECTION_METHODS(energy, PERCOLITH_RKR_ENERGIES, double, value)

// set_NAME_from_flat(values) and NAME_data()
#define PERCOLITH_RKR_WHOLE_METHODS(NAME)                                                          \
    PERCOLITH_RKR_METHOD(set_##NAME##_from_flat, (const std::vector<double> &values),              \
                         values.data(), values.size())                                             \
    double *NAME##_data() noexcept { return rkr_frame_builder_##NAME##_data(get()); }

    PERCOLITH_RKR_WHOLE_METHODS(positions)
    PERCOLITH_RKR_WHOLE_METHODS(velocities)
    PERCOLITH_RKR_WHOLE_METHODS(forces)
    PERCOLITH_RKR_WHOLE_METHODS(displacements)
    PERCOLITH_RKR_WHOLE_METHODS(spreads)
    PERCOLITH_RKR_WHOLE_METHODS(atom_energies)
    PERCOLITH_RKR_WHOLE_METHODS(masses)

  private:
    explicit ConFrameBuilder(RKRConFrameBuilder *handle) : handle_(detail::or_throw(handle)) {}

    RKRConFrameBuilder *get() const { return handle_.get(); }

    ConFrameBuilder &checked(const char *operation, RKRStatus status) {
        if (status != RKR_STATUS_SUCCESS) throw_on_error(status, operation);
        return *this;
    }

    template <class T>
    std::optional<T> row(const char *operation, int column, std::size_t atom) const {
        Vector values{};
        bool has_value = false;
        throw_on_error(percolith_rkr_get(get(), column, atom, values.data(), &has_value),
                       operation);
        if constexpr (std::is_same_v<T, double>) return detail::when(has_value, values[0]);
        else return detail::when(has_value, values);
    }

    detail::Owned<RKRConFrameBuilder, free_rkr_frame_builder> handle_;
};

} // namespace readcon
