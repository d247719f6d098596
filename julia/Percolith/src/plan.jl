# Any rule with any analyses, and their results as tables.

"""
    analyze(source; rule, analyses=["clusters"], frames, fields...)
    analyze(source, json)

Carry out a plan on a trajectory, a vector of frames or one frame. The keywords are the fields of a
plan, and `frames` is a range. A plan that is given as JSON counts its frames from 0.

    results = analyze(trajectory; rule="Si-O-Si", analyses=["clusters", "coordination"])
    results["summary"]
"""
function analyze(
    source::AbstractVector{Frame}; frames::Union{AbstractRange,Nothing}=nothing, fields...,
)
    frames === nothing && return analyze(source, json(fields))
    return analyze(source, json((; fields..., frames=frame_range(source, frames))))
end

analyze(trajectory::Trajectory, plan::AbstractString) =
    new_results(percolith_analyze, trajectory.handle, plan)
analyze(frame::Frame, plan::AbstractString) = analyze([frame], plan)
analyze(frame::Frame; fields...) = analyze([frame]; fields...)

function analyze(frames::AbstractVector{Frame}, plan::AbstractString)
    # A view of a trajectory makes its frames when asked, and nothing else would keep those alive.
    kept = [frame.handle for frame in frames]
    pointers = Ptr{percolith_frame_t}[handle.pointer for handle in kept]
    return GC.@preserve kept new_results(percolith_analyze_frames, pointers, length(pointers), plan)
end

"The names of the tables."
function Base.keys(results::Results)
    count = count_of(percolith_results_table_count, results.handle)
    return texts(percolith_results_table_name, count, results.handle)
end

Base.haskey(results::Results, name) = string(name) in keys(results)

"""
    results[name]

A table as a named tuple of vectors. Its columns `frame` and `atom` count from 1.
"""
Base.getindex(results::Results, name::Union{AbstractString,Symbol}) =
    copied_table(percolith_results_table, results.handle, string(name))

"What a plan may hold, as a table: the `:analyses`, their `:options` and `:outputs`, or the `:rules`."
catalog(name) = copied_table(percolith_catalog, string(name))

function copied_table(f, arguments...)
    table = Handle(result(Ptr{percolith_table_t}, f, arguments...), percolith_table_free)
    names = texts(percolith_table_column_name, count_of(percolith_table_column_count, table), table)
    columns = Any[copied_column(table, name) for name in names]
    finalize(table)
    return NamedTuple{Tuple(Symbol.(names))}(Tuple(columns))
end

function copied_column(table, name)
    column = result(percolith_column_t, percolith_table_column, table, name)
    column.kind == PERCOLITH_COLUMN_TEXT && return texts(percolith_table_text, column.rows, table, name)
    values = GC.@preserve table copied(Ptr{COLUMN_TYPES[column.kind]}(column.values), column.rows)
    return name in ("frame", "atom") ? from_one(values) : values
end
