struct Attributes <: AbstractDict{String,Array}
    frame::Frame
end

"""
    attributes(frame)

The other columns of a frame, as a dictionary that changes the frame. A column is N numbers, flags
or strings, or a matrix with N columns.
"""
attributes(frame::Frame) = Attributes(frame)

const COLUMN_TYPES = Dict(
    PERCOLITH_COLUMN_DOUBLE => Float64, PERCOLITH_COLUMN_INT64 => Int64, PERCOLITH_COLUMN_BOOL => Bool,
)

Base.length(columns::Attributes) = count_of(percolith_frame_attribute_count, columns.frame.handle)

function Base.iterate(columns::Attributes, index=1)
    index > length(columns) && return nothing
    name = text(percolith_frame_attribute_name, columns.frame.handle, index - 1)
    return name => columns[name], index + 1
end

function Base.get(columns::Attributes, name::AbstractString, default)
    handle = columns.frame.handle
    column = unless_absent(() -> result(percolith_column_t, percolith_frame_attribute, handle, name))
    column === nothing && return default
    if column.kind == PERCOLITH_COLUMN_TEXT
        return texts(percolith_frame_attribute_text, column.rows, handle, name)
    end
    sizes = column.width == 1 ? (column.rows,) : (column.width, column.rows)
    return GC.@preserve handle copied(Ptr{COLUMN_TYPES[column.kind]}(column.values), sizes...)
end

function Base.setindex!(columns::Attributes, values::AbstractVecOrMat, name::AbstractString)
    width, rows = values isa AbstractVector ? (1, length(values)) : size(values)
    function store(kind, array)
        column = percolith_column_t(kind, rows, width, pointer(array))
        GC.@preserve array percolith_frame_set_attribute(columns.frame.handle, name, Ref(column))
    end
    if eltype(values) <: AbstractString
        with_strings(pointers -> store(PERCOLITH_COLUMN_TEXT, pointers), values)
    else
        kind = eltype(values) <: Bool ? PERCOLITH_COLUMN_BOOL :
               eltype(values) <: Integer ? PERCOLITH_COLUMN_INT64 : PERCOLITH_COLUMN_DOUBLE
        store(kind, convert(Array{COLUMN_TYPES[kind]}, values))
    end
    return columns
end

function Base.delete!(columns::Attributes, name::AbstractString)
    percolith_frame_set_attribute(columns.frame.handle, name, C_NULL)
    return columns
end
