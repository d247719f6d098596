// readcon::ConFrame and its atoms.

#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "../../readcon-core.h"

namespace readcon {

inline std::string status_message(RKRStatus status) { return rkr_status_message(status); }
inline uint64_t symbol_to_z(const std::string &symbol) { return rkr_symbol_to_z(symbol.c_str()); }
inline std::string z_to_symbol(uint64_t z) { return rkr_z_to_symbol(z); }
inline bool has_chemfiles_support() { return false; }

inline void throw_on_error(RKRStatus status, const std::string &operation) {
    if (status != RKR_STATUS_SUCCESS)
        throw std::runtime_error(operation + ": " + status_message(status));
}

namespace detail {

using Vector = std::array<double, 3>;

template <auto release> struct Deleter {
    template <class T> void operator()(T *handle) const { release(handle); }
};
template <class T, auto release> using Owned = std::unique_ptr<T, Deleter<release>>;

template <class T> std::optional<T> when(bool is_present, T value) {
    return is_present ? std::optional<T>(value) : std::nullopt;
}

/// The text of a string that the library has handed over.
inline std::optional<std::string> taken(char *text) {
    const Owned<char, rkr_free_string> owned(text);
    return text ? std::optional<std::string>(text) : std::nullopt;
}

/// The handle, unless it is null because the library has just failed.
template <class T> T *or_throw(T *handle) {
    if (!handle) throw std::runtime_error(percolith_last_error());
    return handle;
}

} // namespace detail

/// An atom, with the fields of `CAtom`.
struct Atom : CAtom {
    std::array<bool, 3> fixed_mask() const { return {fixed_x, fixed_y, fixed_z}; }
    std::optional<detail::Vector> velocity() const {
        return detail::when(has_velocity, detail::Vector{vx, vy, vz});
    }
    std::optional<detail::Vector> force() const {
        return detail::when(has_forces, detail::Vector{fx, fy, fz});
    }
    std::optional<double> energy_value() const { return detail::when(has_energy, energy); }
};

/// A frame, which can be moved but not copied. Its atoms are copied out at the first call that
/// needs them, so one thread at a time may use it.
class ConFrame {
  public:
    /// Takes over a handle.
    explicit ConFrame(RKRConFrame *handle) : handle_(detail::or_throw(handle)) {}

    const RKRConFrame *get_handle() const { return handle_.get(); }

    const detail::Vector &cell() const { return copied().cell; }
    const detail::Vector &angles() const { return copied().angles; }
    const std::vector<Atom> &atoms() const { return copied().atoms; }
    const std::array<std::string, 2> &prebox_header() const { return copied().prebox; }
    const std::array<std::string, 2> &postbox_header() const { return copied().postbox; }
    std::size_t atom_count() const { return rkr_frame_atom_count(get_handle()); }

    bool has_velocities() const { return percolith_rkr_column(get_handle(), "velocities"); }
    bool has_forces() const { return percolith_rkr_column(get_handle(), "forces"); }
    bool has_energies() const { return percolith_rkr_column(get_handle(), "energies"); }
    bool has_displacements() const { return rkr_frame_has_displacements(get_handle()); }
    bool has_spreads() const { return rkr_frame_has_spreads(get_handle()); }

    std::optional<std::size_t> atom_index_by_id(uint64_t atom_id) const {
        return stated(rkr_frame_atom_index_by_id(get_handle(), atom_id));
    }

    uint32_t spec_version() const { return rkr_frame_spec_version(get_handle()); }
    std::string metadata_json() const {
        return detail::taken(rkr_frame_metadata_json(get_handle())).value_or("");
    }
    std::optional<std::string> potential_type() const {
        return detail::taken(rkr_frame_potential_type(get_handle()));
    }
    double fmax() const { return rkr_frame_fmax(get_handle()); }

// KEY() gives NaN or UINT64_MAX if the metadata lacks the key, and KEY_opt() gives nothing.
#define PERCOLITH_RKR_GETTER(KEY, type)                                                            \
    type KEY() const { return rkr_frame_##KEY(get_handle()); }                                     \
    std::optional<type> KEY##_opt() const { return stated(KEY()); }

    PERCOLITH_RKR_GETTER(energy, double)
    PERCOLITH_RKR_GETTER(time, double)
    PERCOLITH_RKR_GETTER(timestep, double)
    PERCOLITH_RKR_GETTER(frame_index, uint64_t)
    PERCOLITH_RKR_GETTER(neb_bead, uint64_t)
    PERCOLITH_RKR_GETTER(neb_band, uint64_t)

// SHORT_view(), copy_LONG(out, len) and LONG_dlpack(&tensor), as in views.h; for vectors also
// SHORT_f64(&n).
#define PERCOLITH_RKR_ARRAY(SHORT, LONG, type)                                                     \
    RKRArrayView SHORT##_view() const {                                                            \
        RKRArrayView view{};                                                                       \
        rkr_frame_##SHORT##_view(get_handle(), &view);                                             \
        return view;                                                                               \
    }                                                                                              \
    RKRStatus copy_##LONG(type *out, std::size_t len) const {                                      \
        return rkr_frame_copy_##LONG(get_handle(), out, len);                                      \
    }                                                                                              \
    RKRStatus LONG##_dlpack(RKRDLManagedTensorVersioned **out) const {                             \
        return rkr_frame_##LONG##_dlpack(get_handle(), out);                                       \
    }
#define PERCOLITH_RKR_VECTOR_ARRAY(SHORT, LONG)                                                    \
    PERCOLITH_RKR_ARRAY(SHORT, LONG, double)                                                       \
    const double *SHORT##_f64(std::size_t *n) const {                                              \
        return rkr_frame_##SHORT##_f64(get_handle(), n);                                           \
    }

    PERCOLITH_RKR_VECTOR_ARRAY(xyz, positions)
    PERCOLITH_RKR_VECTOR_ARRAY(velocities, velocities)
    PERCOLITH_RKR_VECTOR_ARRAY(forces, forces)
    PERCOLITH_RKR_VECTOR_ARRAY(displacements, displacements)
    PERCOLITH_RKR_VECTOR_ARRAY(spreads, spreads)
    PERCOLITH_RKR_ARRAY(energies, atom_energies, double)
    PERCOLITH_RKR_ARRAY(masses, masses, double)
    PERCOLITH_RKR_ARRAY(atom_ids, atom_ids, uint64_t)

  private:
    struct Copy {
        detail::Vector cell, angles;
        std::vector<Atom> atoms;
        std::array<std::string, 2> prebox, postbox;
    };

    static std::optional<double> stated(double value) {
        return detail::when(!std::isnan(value), value);
    }
    static std::optional<uint64_t> stated(uint64_t value) {
        return detail::when(value != UINT64_MAX, value);
    }

    const Copy &copied() const {
        if (copy_) return *copy_;
        const detail::Owned<CFrame, free_c_frame> plain(
            detail::or_throw(rkr_frame_to_c_frame(get_handle())));
        const auto line = [&](bool is_prebox, std::size_t index) {
            return detail::taken(rkr_frame_get_header_line_cpp(get_handle(), is_prebox, index))
                .value_or("");
        };
        Copy copy{{plain->cell[0], plain->cell[1], plain->cell[2]},
                  {plain->angles[0], plain->angles[1], plain->angles[2]},
                  {},
                  {line(true, 0), line(true, 1)},
                  {line(false, 0), line(false, 1)}};
        copy.atoms.reserve(plain->num_atoms);
        for (std::size_t atom = 0; atom < plain->num_atoms; ++atom)
            copy.atoms.push_back({plain->atoms[atom]});
        return *(copy_ = std::make_unique<Copy>(std::move(copy)));
    }

    detail::Owned<RKRConFrame, free_rkr_frame> handle_;
    mutable std::unique_ptr<Copy> copy_;
};

} // namespace readcon
