// Link rules, clusters and critical cutoffs.

#pragma once

#include <map>

#include "frame.hpp"

namespace percolith {

/// What counts as percolating; `{}` is the default.
using Percolation = percolith_percolation_t;

/// A way to link atoms.
class Rule : public detail::Handle<percolith_rule_t, percolith_rule_free> {
public:
    using Handle::Handle;

    /// Links atoms of the types `a` and `b` within `cutoff` Å.
    static Rule distance(const std::string &a, const std::string &b, double cutoff) {
        return Rule(
            detail::get<percolith_rule_t *>(percolith_rule_distance, a.c_str(), b.c_str(), cutoff));
    }

    /// Links atoms of the types `a` and `b` that are both within `cutoff` Å of one `bridge` atom.
    static Rule bond(const std::string &a, const std::string &bridge, const std::string &b,
                     double cutoff) {
        return Rule(detail::get<percolith_rule_t *>(percolith_rule_bond, a.c_str(), bridge.c_str(),
                                                    b.c_str(), cutoff));
    }

    /// Any rule, from a JSON object with the fields of Python's `ClusteringSettings`.
    static Rule from_json(const std::string &json) {
        return Rule(detail::get<percolith_rule_t *>(percolith_rule_from_json, json.c_str()));
    }

    /// The label of each connectivity.
    std::vector<std::string> labels() const {
        return detail::texts(count(percolith_rule_len), percolith_rule_label, get());
    }
};

/// The clusters of one connectivity in one frame, largest first.
class Clusters : public detail::Handle<percolith_clusters_t, percolith_clusters_free> {
public:
    using Handle::Handle;

    /// The clusters that the caller's own links from `i` to the image `shifts` of `j` make. Every
    /// atom is a node. Without shifts, all are zero.
    static Clusters from_links(const Frame &frame, Span<std::uint32_t> i, Span<std::uint32_t> j,
                               Span<Shift> shifts = {}, std::uint32_t min_size = 2) {
        if (j.size() != i.size() || (!shifts.empty() && shifts.size() != i.size())) {
            throw Error(PERCOLITH_INVALID_ARGUMENT, "i, j and shifts differ in length");
        }
        const percolith_pairs_t links{
            i.size(), i.data(), j.data(),
            shifts.empty() ? nullptr : detail::scalars<std::int32_t>(shifts), nullptr};
        return Clusters(detail::get<percolith_clusters_t *>(percolith_clusters_from_links,
                                                            frame.get(), &links, min_size));
    }

    /// The number of clusters.
    std::size_t size() const { return count(percolith_clusters_len); }

    /// The number of nodes, in a cluster or not.
    std::size_t node_count() const { return count(percolith_clusters_node_count); }

    /// The cluster of each atom of the frame; -1 outside every cluster.
    Span<std::int32_t> labels() const & {
        return borrow<std::int32_t>(percolith_clusters_labels, count(percolith_clusters_atom_count));
    }

    Span<std::uint32_t> sizes() const & {
        return borrow<std::uint32_t>(percolith_clusters_sizes, size());
    }

    /// The number of independent directions in which each cluster wraps.
    Span<std::uint8_t> dimensions() const & {
        return borrow<std::uint8_t>(percolith_clusters_dimensions, size());
    }

    Span<double> gyration_radii() const & {
        return borrow<double>(percolith_clusters_gyration_radii, size());
    }

    Span<Vec3> centers() const & { return borrow<Vec3>(percolith_clusters_centers, size()); }

    void labels() const && = delete;
    void sizes() const && = delete;
    void dimensions() const && = delete;
    void gyration_radii() const && = delete;
    void centers() const && = delete;

    percolith_periods_t periods(std::size_t cluster) const {
        return detail::get<percolith_periods_t>(percolith_clusters_periods, get(), cluster);
    }

    /// A position for each atom, with each cluster in one piece; NaN outside every cluster.
    std::vector<Vec3> unwrapped() const {
        std::vector<Vec3> all(count(percolith_clusters_atom_count));
        detail::check(
            percolith_clusters_unwrapped(get(), reinterpret_cast<double *>(all.data()), all.size()));
        return all;
    }

    /// See `percolith_clusters_observable` for the names.
    double observable(const std::string &name, const Percolation &percolation = {}) const {
        return detail::get<double>(percolith_clusters_observable, get(), name.c_str(), &percolation);
    }
};

/// The clusters of each connectivity by its label, periodic as the frame says.
inline std::map<std::string, Clusters> find_clusters(const Frame &frame, const Rule &rule) {
    const std::vector<std::string> labels = rule.labels();
    auto found = detail::make_all<Clusters, percolith_clusters_t>(
        labels.size(), percolith_clusters_find, frame.get(), rule.get());
    std::map<std::string, Clusters> all;
    for (std::size_t index = 0; index < labels.size(); ++index) {
        all.emplace(labels[index], std::move(found[index]));
    }
    return all;
}

/// The clusters of one frame as the cutoff grows.
struct CriticalCutoffs {
    /// The smallest cutoffs at which a cluster has dimension 1, 2 and 3; infinite if none does.
    Vec3 by_dimension;
    /// Each cutoff at which one of the sizes below changes, ascending.
    std::vector<double> cutoffs;
    std::vector<std::uint32_t> largest_sizes;
    std::vector<double> average_sizes;
};

/// The exact cutoffs at which `connectivity`, `{A, B}` or `{A, bridge, B}`, percolates. The search
/// ends at `max_cutoff` or, for 0, when a cluster wraps along all periodic axes.
inline CriticalCutoffs critical_cutoffs(const Frame &frame,
                                        std::initializer_list<std::string> connectivity,
                                        double max_cutoff = 0) {
    const Span<std::string> types(connectivity);
    if (types.size() != 2 && types.size() != 3) {
        throw Error(PERCOLITH_INVALID_ARGUMENT, "connectivity must name two or three types");
    }
    const detail::Handle<percolith_critical_t, percolith_critical_free> found(
        detail::get<percolith_critical_t *>(percolith_critical_find, frame.get(), types[0].c_str(),
                                            types.size() == 3 ? types[1].c_str() : nullptr,
                                            types[types.size() - 1].c_str(), max_cutoff));
    const auto table =
        detail::get<percolith_critical_table_t>(percolith_critical_table, found.get());
    return {detail::triple(table.by_dimension), Span(table.cutoffs, table.len).to_vector(),
            Span(table.largest_sizes, table.len).to_vector(),
            Span(table.average_sizes, table.len).to_vector()};
}

} // namespace percolith
