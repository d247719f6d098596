// Any rule with any analyses. A plan is a JSON object, whose fields docs/plans.md lists.

#pragma once

#include "run.hpp"

namespace percolith {

/// Carries out a plan such as `{"rule": "Si-O-Si", "analyses": ["coordination"]}`, in parallel.
inline Results analyze(const Trajectory &trajectory, const std::string &plan) {
    return Results(
        detail::get<percolith_results_t *>(percolith_analyze, trajectory.get(), plan.c_str()));
}

/// Carries out a plan on frames that are in memory.
inline Results analyze(Span<Frame> frames, const std::string &plan) {
    std::vector<const percolith_frame_t *> handles;
    handles.reserve(frames.size());
    for (const Frame &frame : frames) handles.push_back(frame.get());
    return Results(detail::get<percolith_results_t *>(percolith_analyze_frames, handles.data(),
                                                      handles.size(), plan.c_str()));
}

/// Carries out a plan on one frame.
inline Results analyze(const Frame &frame, const std::string &plan) {
    return analyze(Span<Frame>(&frame, 1), plan);
}

/// Checks a plan without any frame, and gives it with every field and option spelt out.
inline std::string check_plan(const std::string &plan) {
    return detail::text(percolith_plan_check, plan.c_str());
}

/// What a plan may hold: "analyses", their "options" and "outputs", or "rules".
inline Table catalog(const std::string &name) {
    return Table(detail::get<percolith_table_t *>(percolith_catalog, name.c_str()));
}

} // namespace percolith
