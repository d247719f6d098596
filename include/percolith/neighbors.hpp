// Neighbour lists.

#pragma once

#include "frame.hpp"

namespace percolith {

/// The largest distance in Å at which atoms of two types are neighbours.
struct Cutoff {
    std::string a, b;
    double distance;
};

/// Each pair of neighbours once, over all periodic images. The vector of pair k is
/// `positions[j()[k]] + shifts()[k] · lattice - positions[i()[k]]`.
class Neighbors : public detail::Handle<percolith_neighbors_t, percolith_neighbors_free> {
public:
    Neighbors(const Frame &frame, double cutoff)
        : Handle(detail::get<percolith_neighbors_t *>(percolith_neighbors_find, frame.get(),
                                                      cutoff)) {}

    Neighbors(const Frame &frame, const std::vector<Cutoff> &cutoffs)
        : Handle(find(frame, cutoffs)) {}

    /// The number of pairs.
    std::size_t size() const { return pairs().len; }
    Span<std::uint32_t> i() const & { return {pairs().i, size()}; }
    Span<std::uint32_t> j() const & { return {pairs().j, size()}; }
    Span<Shift> shifts() const & { return detail::rows<Shift>(pairs().shifts, size()); }
    Span<double> distances() const & { return {pairs().distances, size()}; }

    void i() const && = delete;
    void j() const && = delete;
    void shifts() const && = delete;
    void distances() const && = delete;

private:
    static percolith_neighbors_t *find(const Frame &frame, const std::vector<Cutoff> &cutoffs) {
        std::vector<percolith_cutoff_t> plain;
        for (const auto &[a, b, distance] : cutoffs) {
            plain.push_back({a.c_str(), b.c_str(), distance});
        }
        return detail::get<percolith_neighbors_t *>(percolith_neighbors_find_by_type, frame.get(),
                                                    plain.data(), plain.size());
    }

    percolith_pairs_t pairs() const {
        return detail::get<percolith_pairs_t>(percolith_neighbors_pairs, get());
    }
};

} // namespace percolith
