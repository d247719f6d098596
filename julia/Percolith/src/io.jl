"""
    Trajectory(path_or_paths_or_bytes; format, topology, type_map, strict, atom_style, skip_bad_frames,
               units, con_angles, bonds, bond_columns, min_bond_order, cell_file, space_group)

A vector of frames that are read when asked for, from files of any format, compressed or not.
"""
struct Trajectory <: AbstractVector{Frame}
    handle::Handle{percolith_trajectory_t}
end

function new_trajectory(f, source, options)
    pointer = result(Ptr{percolith_trajectory_t}, f, source, length(source), json(options))
    handle = Handle(pointer, percolith_trajectory_free)
    warn_of(text(percolith_trajectory_warnings, handle))
    return Trajectory(handle)
end

Trajectory(path::AbstractString; options...) = Trajectory([path]; options...)
Trajectory(paths::AbstractVector{<:AbstractString}; options...) =
    with_strings(names -> new_trajectory(percolith_trajectory_open_with, names, options), paths)
Trajectory(bytes::Vector{UInt8}; options...) =
    new_trajectory(percolith_trajectory_from_bytes, bytes, options)

Base.size(trajectory::Trajectory) = (count_of(percolith_trajectory_len, trajectory.handle),)
Base.IndexStyle(::Type{Trajectory}) = IndexLinear()

function Base.getindex(trajectory::Trajectory, index::Int)
    checkbounds(trajectory, index)
    return new_frame(percolith_trajectory_read, trajectory.handle, index - 1)
end

# Reads in parallel.
function Base.collect(trajectory::Trajectory)
    read_all, count = percolith_trajectory_read_all, length(trajectory)
    return Frame.(handles(percolith_frame_t, percolith_frame_free, read_all, count, trajectory.handle))
end

"Let go of the files now rather than at the next garbage collection. The frames stay valid."
Base.close(trajectory::Trajectory) = finalize(trajectory.handle)

function Base.show(io::IO, trajectory::Trajectory)
    trajectory.handle.pointer == C_NULL && return print(io, "Trajectory(closed)")
    format = text(percolith_trajectory_format, trajectory.handle)
    return print(io, "Trajectory($(length(trajectory)) frames, $format)")
end
Base.show(io::IO, ::MIME"text/plain", trajectory::Trajectory) = show(io, trajectory)

"""
    Writer(path; format, precision)
    Writer(f, path; format, precision)

Takes frames through `write(writer, frame)`. The file appears whole at `close(writer)`, or when `f`
returns; otherwise nothing is left.
"""
struct Writer
    handle::Handle{percolith_writer_t}
end

function Writer(path::AbstractString; options...)
    pointer = result(Ptr{percolith_writer_t}, percolith_writer_open, path, json(options))
    return Writer(Handle(pointer, percolith_writer_free))
end

function Writer(f, path::AbstractString; options...)
    writer = Writer(path; options...)
    try
        f(writer)
        close(writer)
    finally
        finalize(writer.handle)
    end
end

Base.write(writer::Writer, frame::Frame) = percolith_writer_write(writer.handle, frame.handle)

function Base.close(writer::Writer)
    writer.handle.pointer == C_NULL && return nothing
    warn_of(text(percolith_writer_finish, writer.handle))
    return finalize(writer.handle)
end

"""
    write_frames(path, frames; format, precision)

Write a frame, or all that `frames` iterates over. The extension gives the format and the compression.
"""
write_frames(path, frames; options...) =
    Writer(writer -> foreach(frame -> write(writer, frame), frames), path; options...)
write_frames(path, frame::Frame; options...) = write_frames(path, [frame]; options...)
