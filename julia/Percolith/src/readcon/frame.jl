"""
    Atom(atomic_number, x, y, z, atom_id, mass, is_fixed, vx, vy, vz, has_velocity)

One atom. The longer forms take the fields in their order, up to `has_forces` or `has_energy`.
"""
struct Atom
    atomic_number::UInt64
    x::Float64
    y::Float64
    z::Float64
    atom_id::UInt64
    mass::Float64
    is_fixed::Bool
    fixed::NTuple{3,Bool}
    vx::Float64
    vy::Float64
    vz::Float64
    has_velocity::Bool
    fx::Float64
    fy::Float64
    fz::Float64
    has_forces::Bool
    energy::Float64
    has_energy::Bool
end

Atom(fields::Vararg{Any,16}) = Atom(fields..., 0.0, false)
Atom(fields::Vararg{Any,11}) =
    Atom(fields[1:7]..., ntuple(_ -> fields[7], 3), fields[8:11]..., 0.0, 0.0, 0.0, false)

"""
    ConFrame(cell, angles, atoms, has_velocities, prebox_header, postbox_header, has_forces=false)

A frame of a CON file. The longest form takes all fields up to `neb_band`. The last six are keys of
the metadata, or `nothing`; where they are set, they overrule `metadata_json`. The property
`natms_per_type` counts the atoms of each element.
"""
mutable struct ConFrame
    cell::NTuple{3,Float64}
    angles::NTuple{3,Float64}
    atoms::Vector{Atom}
    has_velocities::Bool
    prebox_header::NTuple{2,String}
    postbox_header::NTuple{2,String}
    has_forces::Bool
    has_energies::Bool
    spec_version::UInt32
    metadata_json::String
    energy::Union{Nothing,Float64}
    frame_index::Union{Nothing,UInt64}
    time::Union{Nothing,Float64}
    timestep::Union{Nothing,Float64}
    neb_bead::Union{Nothing,UInt64}
    neb_band::Union{Nothing,UInt64}
    # The frame as it was read, with the symbols and sections for which an `Atom` has no field.
    source::Union{Nothing,Frame}
end

ConFrame(fields::Vararg{Any,16}) = ConFrame(fields..., nothing)
ConFrame(cell, angles, atoms, has_velocities, prebox_header, postbox_header, has_forces=false) = ConFrame(
    cell, angles, atoms, has_velocities, prebox_header, postbox_header, has_forces,
    false, 2, "", ntuple(_ -> nothing, 6)...,
)

Base.show(io::IO, frame::ConFrame) = print(io, "ConFrame($(length(frame.atoms)) atoms)")
Base.broadcastable(frame::ConFrame) = Ref(frame)
Base.propertynames(::ConFrame, ::Bool=false) = (fieldnames(ConFrame)[1:end-1]..., :natms_per_type)

@inline Base.getproperty(frame::ConFrame, name::Symbol) =
    name === :natms_per_type ? type_counts(symbols_of(frame)) : getfield(frame, name)

type_counts(symbols) = [count(==(symbol), symbols) for symbol in unique(symbols)]

element_symbol(number) = unsafe_string(Percolith.percolith_element_symbol(number <= 92 ? number : 0))

"The atomic number of each symbol: that of H to U, 1 for D and T, else 0."
function atomic_numbers(symbols)
    known = Dict(element_symbol(number) => number for number in 1:92)
    return [symbol in ("D", "T") ? 1 : get(known, symbol, 0) for symbol in symbols]
end

"Whether the frame still has the atoms that were read, in the same order."
has_its_atoms(frame) =
    frame.source !== nothing && frame.source.atom_ids == [atom.atom_id for atom in frame.atoms]

function symbols_of(frame)
    numbers = [atom.atomic_number for atom in frame.atoms]
    read = has_its_atoms(frame) ? frame.source.symbols : String[]
    return atomic_numbers(read) == numbers ? read : element_symbol.(numbers)
end

const TYPED_KEYS = (:energy, :frame_index, :time, :timestep, :neb_bead, :neb_band)

# `energy(frame)` and `set_energy!(frame, value)`, and so for each key. `time` is that of Base.
for key in TYPED_KEYS
    getter = key === :time ? :(Base.time) : key
    @eval $getter(frame::ConFrame) = frame.$key
    @eval function $(Symbol(:set_, key, :!))(frame::ConFrame, value)
        holder = metadata_holder(frame.metadata_json)
        plainly(() -> metadata(holder)[$(String(key))] = value)
        frame.$key, frame.metadata_json = value, metadata_json(holder)
        return frame
    end
end

metadata_json(frame::ConFrame) = frame.metadata_json
spec_version(frame::ConFrame) = frame.spec_version

"A frame without atoms that has checked this JSON."
metadata_holder(json) =
    plainly(() -> set_metadata_json!(Frame(String[], zeros(3, 0)), isempty(json) ? "{}" : json))

function set_metadata_json!(frame::ConFrame, json::AbstractString)
    return take_metadata!(frame, metadata_json(metadata_holder(json)))
end

function take_metadata!(frame, json)
    values = parse_json(json)
    frame.metadata_json = json
    for key in TYPED_KEYS
        value = get(values, String(key), nothing)
        is_index = UInt64 <: fieldtype(ConFrame, key)
        fits = is_index ? value isa Int64 && value >= 0 : value isa Union{Int64,Float64}
        setproperty!(frame, key, fits ? value : nothing)
    end
    return frame
end

matrix(frame, fields) = [getfield(atom, field) for atom in frame.atoms, field in fields]

"The positions, N × 3."
positions_matrix(frame::ConFrame) = matrix(frame, (:x, :y, :z))

"The velocities, N × 3, or `nothing`."
velocities_matrix(frame::ConFrame) = frame.has_velocities ? matrix(frame, (:vx, :vy, :vz)) : nothing

"The forces, N × 3, or `nothing`."
forces_matrix(frame::ConFrame) = frame.has_forces ? matrix(frame, (:fx, :fy, :fz)) : nothing

"The mass of each atom."
masses_vector(frame::ConFrame) = [atom.mass for atom in frame.atoms]

"The place from 1 of the first atom with this id, or `nothing`."
atom_index_by_id(frame::ConFrame, id::Integer) = findfirst(atom -> atom.atom_id == id, frame.atoms)

"The place from 1 of the atom with each id."
build_atom_id_index(frame::ConFrame) = Dict(atom.atom_id => place for (place, atom) in enumerate(frame.atoms))

"False: chemfiles' selections are left out."
has_chemfiles_support() = false
