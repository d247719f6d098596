// A rule over a whole trajectory.

#pragma once

#include "clusters.hpp"
#include "io.hpp"
#include "table.hpp"

namespace percolith {

using RunOptions = percolith_run_options_t;
using SizeClass = percolith_size_class_t;
using Statistics = percolith_statistics_t;

/// What a plan or a rule gave. `label` is a connectivity. The `name` of an observable is as for
/// `Clusters::observable`, or that of any other number that an analysis gives for each frame.
class Results : public detail::Handle<percolith_results_t, percolith_results_free> {
public:
    using Handle::Handle;

    /// The index of each frame that was analysed.
    std::vector<std::size_t> frames() const {
        return borrow<std::size_t>(percolith_results_frames, count(percolith_results_frame_count))
            .to_vector();
    }

    /// Why frames were passed over, and what else was doubtful.
    std::vector<std::string> warnings() const {
        return detail::lines(detail::text(percolith_results_warnings, get()));
    }

    /// The names of the tables.
    std::vector<std::string> tables() const {
        return detail::texts(count(percolith_results_table_count), percolith_results_table_name,
                             get());
    }

    Table table(const std::string &name) const {
        return Table(detail::get<percolith_table_t *>(percolith_results_table, get(), name.c_str()));
    }

    Statistics statistics(const std::string &label, const std::string &name) const {
        return detail::get<Statistics>(percolith_results_statistics, get(), label.c_str(),
                                       name.c_str());
    }

    std::vector<double> series(const std::string &label, const std::string &name) const {
        std::vector<double> all(count(percolith_results_frame_count));
        detail::check(
            percolith_results_series(get(), label.c_str(), name.c_str(), all.data(), all.size()));
        return all;
    }

    /// The finite clusters of all frames by size, largest first.
    std::vector<SizeClass> distribution(const std::string &label) const {
        std::vector<SizeClass> all(
            detail::get<std::size_t>(percolith_results_distribution_len, get(), label.c_str()));
        detail::check(percolith_results_distribution(get(), label.c_str(), all.data(), all.size()));
        return all;
    }
};

/// Finds the clusters of many frames in parallel.
inline Results run(const Trajectory &trajectory, const Rule &rule, const RunOptions &options = {}) {
    return Results(
        detail::get<percolith_results_t *>(percolith_run, trajectory.get(), rule.get(), &options));
}

} // namespace percolith
