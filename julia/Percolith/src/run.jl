"""
What a plan or a rule gave: `results[name]` is a table, and `keys(results)` are their names. `frames`
are the indices of those that were analysed.
"""
struct Results
    handle::Handle{percolith_results_t}
    frames::Vector{Int}
end

function new_results(f, arguments...)
    handle = Handle(result(Ptr{percolith_results_t}, f, arguments...), percolith_results_free)
    warn_of(text(percolith_results_warnings, handle))
    count = count_of(percolith_results_frame_count, handle)
    return Results(handle, from_one(borrowed(Csize_t, percolith_results_frames, handle, count)))
end

"A range of frames as the library counts them."
function frame_range(source::AbstractVector, frames)
    checkbounds(source, frames)
    if isempty(frames) || step(frames) < 0
        throw(ArgumentError("frames must be an ascending range that is not empty"))
    end
    return (start=first(frames) - 1, stop=last(frames), step=step(frames))
end

Base.show(io::IO, results::Results) = print(io, "Results($(length(results.frames)) frames)")

"""
    analyze(trajectory, rule; frames=1:length(trajectory), dimension=0, over_clustered=false,
            skip_bad_frames=false)

Find the clusters of a range of frames in parallel, for [`observable`](@ref), [`series`](@ref) and
[`distribution`](@ref).
"""
function analyze(
    trajectory::Trajectory, rule::Rule; frames::AbstractRange=1:length(trajectory), dimension=0,
    over_clustered=false, skip_bad_frames=false,
)
    range = frame_range(trajectory, frames)
    percolation = percolith_percolation_t(dimension, over_clustered)
    options = Ref(percolith_run_options_t(range..., percolation, skip_bad_frames))
    return new_results(percolith_run, trajectory.handle, rule.handle, options)
end

named(row) = NamedTuple{fieldnames(typeof(row))}(ntuple(k -> getfield(row, k), nfields(row)))

"""
    observable(results, label, name)

The `mean`, `deviation` and standard `error` of an observable over the frames.
"""
observable(results::Results, label, name) = named(
    result(percolith_statistics_t, percolith_results_statistics, results.handle, label, string(name)),
)

"The value of an observable in each frame."
function series(results::Results, label, name)
    values = Vector{Float64}(undef, length(results.frames))
    percolith_results_series(results.handle, label, string(name), values, length(values))
    return values
end

"The finite clusters of all frames, as `(size, count, count_deviation, radius, radius_deviation)`."
function distribution(results::Results, label)
    count = count_of(percolith_results_distribution_len, results.handle, label)
    rows = Vector{percolith_size_class_t}(undef, count)
    percolith_results_distribution(results.handle, label, rows, count)
    return [merge(named(row), (size=Int(row.size), count=Int(row.count))) for row in rows]
end
