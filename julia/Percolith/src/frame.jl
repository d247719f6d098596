"""
    Frame(symbols, positions; lattice=nothing, properties...)

One snapshot of a system. `length(frame)` is its number of atoms, N, and `frame[atoms]` is the frame
of some of them. Each property gives a copy, or `nothing` if the frame lacks it, and all but
`symbols` can be assigned:

- `symbols`, `masses`, `atom_ids`: N values
- `positions`, `velocities`, `forces`, `fixed`: 3 × N
- `lattice` (3 × 3, a cell vector in each column), `origin`, `pbc`
- `timestep`: the step number of the simulation
- `header`: the three lines of free text of a CON file
"""
struct Frame
    handle::Handle{percolith_frame_t}
end

new_frame(f, arguments...) =
    Frame(Handle(result(Ptr{percolith_frame_t}, f, arguments...), percolith_frame_free))

function Frame(symbols, positions; lattice=nothing, properties...)
    count = length(symbols)
    positions = shaped(Float64, :positions, positions, 3, count)
    cell = lattice === nothing ? C_NULL : shaped(Float64, :lattice, lattice, 3, 3)
    frame = with_strings(symbols) do names
        new_frame(percolith_frame_new, count, names, positions, cell)
    end
    for (name, value) in properties
        setproperty!(frame, name, value)
    end
    return frame
end

Base.length(frame::Frame) = count_of(percolith_frame_atom_count, frame.handle)
Base.lastindex(frame::Frame) = length(frame)
Base.copy(frame::Frame) = new_frame(percolith_frame_clone, frame.handle)
Base.deepcopy_internal(frame::Frame, seen::IdDict) = get!(() -> copy(frame), seen, frame)
Base.show(io::IO, frame::Frame) = print(io, "Frame($(length(frame)) atoms)")
Base.broadcastable(frame::Frame) = Ref(frame)

function Base.getindex(frame::Frame, atoms::AbstractVector{<:Integer})
    chosen = (0:length(frame)-1)[atoms]
    return new_frame(percolith_frame_take, frame.handle, collect(UInt32, chosen), length(chosen))
end

# The element type, the leading sizes, the getter and the setter of each column.
const COLUMNS = (
    positions=(Float64, (3,), percolith_frame_positions, percolith_frame_set_positions),
    velocities=(Float64, (3,), percolith_frame_velocities, percolith_frame_set_velocities),
    forces=(Float64, (3,), percolith_frame_forces, percolith_frame_set_forces),
    fixed=(Bool, (3,), percolith_frame_fixed, percolith_frame_set_fixed),
    masses=(Float64, (), percolith_frame_masses, percolith_frame_set_masses),
    atom_ids=(Int64, (), percolith_frame_atom_ids, percolith_frame_set_atom_ids),
)
const CELL_PARTS = (:lattice, :origin, :pbc)

Base.propertynames(::Frame, ::Bool=false) =
    (:symbols, keys(COLUMNS)..., CELL_PARTS..., :timestep, :header)

@inline Base.getproperty(frame::Frame, name::Symbol) =
    name === :handle ? getfield(frame, :handle) : property(frame, Val(name))

function property(frame::Frame, ::Val{name}) where {name}
    handle = frame.handle
    if haskey(COLUMNS, name)
        T, sizes, getter = COLUMNS[name]
        return borrowed(T, getter, handle, sizes..., length(frame))
    elseif name in CELL_PARTS
        cell = cell_of(frame)
        cell === nothing && return name === :pbc ? fill(false, 3) : nothing
        return cell[name]
    elseif name === :symbols
        names = texts(percolith_frame_type_name, count_of(percolith_frame_type_count, handle), handle)
        return names[from_one(borrowed(UInt32, percolith_frame_types, handle, length(frame)))]
    elseif name === :timestep
        return unless_absent(() -> result(Int64, percolith_frame_timestep, handle))
    elseif name === :header
        return texts(percolith_frame_header_line, 3, handle)
    end
    throw(ArgumentError("a frame has no property $name"))
end

function cell_of(frame)
    return unless_absent() do
        cell = result(percolith_cell_t, percolith_frame_cell, frame.handle)
        lattice = [vector[axis] for axis in 1:3, vector in collect(cell.lattice)]
        (lattice=lattice, origin=collect(cell.origin), pbc=collect(cell.pbc))
    end
end

function set_cell!(frame, name, value)
    name === :lattice && value === nothing && return percolith_frame_set_cell(frame.handle, C_NULL)
    old = something(cell_of(frame), (lattice=nothing, origin=zeros(3), pbc=trues(3)))
    cell = merge(old, (name => value,))
    cell.lattice === nothing && throw(ArgumentError("$name needs a lattice"))
    lattice = shaped(Float64, :lattice, cell.lattice, 3, 3)
    vectors = ntuple(k -> Tuple(lattice[:, k]), 3)
    pbc = cell.pbc isa Bool ? fill(cell.pbc, 3) : cell.pbc
    plain = percolith_cell_t(vectors, Tuple(cell.origin), Tuple(pbc))
    return percolith_frame_set_cell(frame.handle, Ref(plain))
end

function Base.setproperty!(frame::Frame, name::Symbol, value)
    if haskey(COLUMNS, name)
        T, sizes, _, setter = COLUMNS[name]
        rows = value === nothing ? C_NULL : shaped(T, name, value, sizes..., length(frame))
        setter(frame.handle, rows, length(frame))
    elseif name in CELL_PARTS
        set_cell!(frame, name, value)
    elseif name === :timestep
        percolith_frame_set_timestep(frame.handle, value === nothing ? C_NULL : Ref{Int64}(value))
    elseif name === :header
        for (index, line) in enumerate(shaped(String, name, value, 3))
            percolith_frame_set_header_line(frame.handle, index - 1, line)
        end
    else
        throw(ArgumentError("the property $name of a frame cannot be set"))
    end
    return value
end

"""
    FrameBuilder(lengths, angles=(90, 90, 90))

Collects atoms for a frame: see [`add_atom!`](@ref) and [`build`](@ref).
"""
struct FrameBuilder
    handle::Handle{percolith_builder_t}

    function FrameBuilder(lengths, angles=(90, 90, 90))
        lengths = shaped(Float64, :lengths, collect(lengths), 3)
        angles = shaped(Float64, :angles, collect(angles), 3)
        pointer = result(Ptr{percolith_builder_t}, percolith_builder_new, lengths, angles)
        return new(Handle(pointer, percolith_builder_free))
    end
end

"""
    add_atom!(builder, symbol, position; fixed, id, mass, velocity, force)

By default the mass is the element's, and the id is the number of atoms added before.
"""
function add_atom!(
    builder::FrameBuilder, symbol, position;
    fixed=(false, false, false), id=nothing, mass=nothing, velocity=nothing, force=nothing,
)
    vector(value) = Tuple(something(value, zeros(3)))
    with_strings([symbol]) do names
        atom = percolith_atom_t(
            names[1], Tuple(position), vector(velocity), vector(force), something(mass, 0),
            something(id, 0), 0, Tuple(fixed), ((velocity, force, mass, id) .!== nothing)...,
        )
        percolith_builder_add_atom(builder.handle, Ref(atom))
    end
    return builder
end

"The frame of the atoms added so far."
build(builder::FrameBuilder) = new_frame(percolith_builder_build, builder.handle)
