# CON with every number as the file has it. The metadata has lines 3 and 4 under these keys.
const FORMAT = "con-verbatim"
const BOX_KEYS = "con_header_" .* ("a", "b", "c", "alpha", "beta", "gamma")

function ConFrame(source::Frame)
    count, energies = length(source), get(attributes(source), "energies", nothing)
    columns = (source.positions, source.velocities, source.forces, source.fixed)
    has_velocities, has_forces, has_energies = (columns[2], columns[3], energies) .!== nothing
    numbers, ids, masses = atomic_numbers(source.symbols), source.atom_ids, source.masses
    atoms = map(1:count) do atom
        position, velocity, force, fixed =
            map(rows -> rows === nothing ? (0.0, 0.0, 0.0) : ntuple(axis -> rows[axis, atom], 3), columns)
        return Atom(
            numbers[atom], position..., ids[atom], masses[atom], any(fixed), fixed,
            velocity..., has_velocities, force..., has_forces, has_energies ? energies[atom] : 0.0, has_energies,
        )
    end
    box, lines = map(key -> metadata(source)[key], BOX_KEYS), source.header
    prebox = (lines[1], metadata(source)["con_header_json"])
    frame = ConFrame(box[1:3], box[4:6], atoms, has_velocities, prebox, (lines[2], lines[3]), has_forces)
    frame.has_energies, frame.spec_version, frame.source = has_energies, spec_version(source), source
    return take_metadata!(frame, metadata_json(source))
end

"The frame to write as `FORMAT`."
function verbatim(frame::ConFrame)
    atoms = frame.atoms
    rows(T, row) = T[row(atom)[axis] for axis in 1:3, atom in atoms]
    result = Frame(
        symbols_of(frame), rows(Float64, atom -> (atom.x, atom.y, atom.z));
        velocities=any(atom -> atom.has_velocity, atoms) ? rows(Float64, atom -> (atom.vx, atom.vy, atom.vz)) : nothing,
        forces=any(atom -> atom.has_forces, atoms) ? rows(Float64, atom -> (atom.fx, atom.fy, atom.fz)) : nothing,
        fixed=rows(Bool, atom -> atom.fixed),
        masses=[atom.mass for atom in atoms],
        atom_ids=[atom.atom_id for atom in atoms],
        header=[frame.prebox_header[1], frame.postbox_header...],
    )
    for (name, values) in (frame.source === nothing ? () : attributes(frame.source))
        name == "energies" && continue
        has_its_atoms(frame) ? attributes(result)[name] = values : @warn "the atoms have changed, so the section $name is left out"
    end
    if any(atom -> atom.has_energy, atoms)
        attributes(result)["energies"] = [atom.energy for atom in atoms]
    end
    isempty(frame.metadata_json) || set_metadata_json!(result, frame.metadata_json)
    typed = [String(key) => getfield(frame, key) for key in TYPED_KEYS]
    for (key, value) in (typed..., (BOX_KEYS .=> (frame.cell..., frame.angles...))...)
        value === nothing || (metadata(result)[key] = value)
    end
    return result
end

open_file(path) = plainly(() -> Trajectory(path; format=FORMAT, strict=true))

"The frames of a CON file, each parsed when it is reached."
function iter_frames(path::AbstractString)
    frames = open_file(path)
    return (plainly(() -> ConFrame(frames[index])) for index in eachindex(frames))
end

"All frames of a CON file."
read_con(path::AbstractString) = plainly(() -> ConFrame[ConFrame(frame) for frame in collect(open_file(path))])

const read_all_frames = read_con

"""
    write_con(path, frames; precision=nothing)

Write frames as version 3, with `precision` decimals or else so that they read back to the same bits.
"""
write_con(path::AbstractString, frames; precision=nothing) =
    plainly(() -> write_frames(path, (verbatim(frame) for frame in frames); format=FORMAT, precision=precision))
