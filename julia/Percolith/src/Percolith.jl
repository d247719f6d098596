"""
Reads atomistic trajectories, finds the networks in them, and says which percolate.

Indices count from 1 and lengths are in Å. A vector per atom is a column of a 3 × N matrix, and the
cell vectors are the columns of the lattice. Arrays are copies, so they outlive what they came from.
"""
module Percolith

using Libdl

export PercolithError, Trajectory, Writer, write_frames
export Frame, FrameBuilder, add_atom!, build, attributes, metadata, energy
export Rule, Clusters, find_clusters, observable, critical_cutoffs, analyze, series, distribution
export Pattern, search, neighbors, select_atoms, topology

include("library.jl")
include("generated.jl")
include("handles.jl")
include("frame.jl")
include("attributes.jl")
include("metadata.jl")
include("io.jl")
include("neighbors.jl")
include("clusters.jl")
include("run.jl")
include("plan.jl")
include("pattern.jl")
include("select.jl")
include("ReadCon.jl")

end
