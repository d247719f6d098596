"""
    select_atoms(frame, mask; imaged=false)

The atoms of an Amber mask such as ":1-13@CA". With `imaged`, its distances reach across periodic
boundaries.
"""
function select_atoms(frame::Frame, mask::AbstractString; imaged=false)
    parsed = result(Ptr{percolith_mask_t}, percolith_mask_parse, mask, imaged)
    try
        flags = Vector{Bool}(undef, length(frame))
        percolith_mask_select(parsed, frame.handle, flags, length(flags))
        return findall(flags)
    finally
        percolith_mask_free(parsed)
    end
end

"""
    topology(frame)

`atom_names`, `residues` (each a `name`, a `number` and a range of `atoms`), `bonds` (2 × B; guessed
if the file lists none) and the `molecules` of the atoms.
"""
function topology(frame::Frame)
    found = result(Ptr{percolith_topology_t}, percolith_topology_new, frame.handle)
    try
        residues = map(0:count_of(percolith_topology_residue_count, found)-1) do index
            own = result(percolith_residue_t, percolith_topology_residue, found, index)
            name = text(percolith_topology_residue_name, found, index)
            (name=name, number=own.number, atoms=range(own.first_atom + 1; length=Int(own.atom_count)))
        end
        bonds = result(Ptr{UInt32}, percolith_topology_bonds, found)
        molecules = Vector{UInt32}(undef, length(frame))
        percolith_topology_molecules(found, molecules, length(molecules))
        return (
            atom_names=texts(percolith_topology_atom_name, length(frame), found),
            residues=residues,
            bonds=from_one(copied(bonds, 2, count_of(percolith_topology_bond_count, found))),
            molecules=from_one(molecules),
        )
    finally
        percolith_topology_free(found)
    end
end
