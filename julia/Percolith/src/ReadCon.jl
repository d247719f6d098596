"""
The Julia interface of readcon-core: `using Percolith.ReadCon`.

As in readcon, a `ConFrame` has the numbers of its file, in the file's units.
"""
module ReadCon

using ..Percolith: Percolith, Frame, PercolithError, Trajectory, attributes, metadata, parse_json, write_frames
import ..Percolith: energy, metadata_json, set_metadata_json!, spec_version

export Atom, ConFrame, iter_frames, read_con, read_all_frames, write_con
export energy, timestep, frame_index, neb_bead, neb_band, metadata_json, spec_version
export atom_index_by_id, build_atom_id_index, has_chemfiles_support

"What `f` returns. A failure in the library becomes an `ErrorException`, as in readcon."
function plainly(f)
    try
        return f()
    catch failure
        failure isa PercolithError ? error(failure.message) : rethrow()
    end
end

include("readcon/frame.jl")
include("readcon/files.jl")

end
