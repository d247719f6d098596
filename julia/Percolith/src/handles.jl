# Ownership, and the ways in which C functions give their results.

"A C handle, which its finalizer frees. Passed to `ccall`, it stays alive during the call."
mutable struct Handle{T}
    pointer::Ptr{T}

    function Handle(pointer::Ptr{T}, free) where {T}
        return finalizer(new{T}(pointer)) do handle
            free(handle.pointer)
            handle.pointer = C_NULL
        end
    end
end

Base.cconvert(::Type{Ptr{T}}, handle::Handle{T}) where {T} = handle
Base.unsafe_convert(::Type{Ptr{T}}, handle::Handle{T}) where {T} = handle.pointer
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

"The result that a C function gives through its last argument."
function result(::Type{T}, f, arguments...) where {T}
    place = Ref{T}()
    f(arguments..., place)
    return place[]
end

"What `f` returns, or `nothing` if the library says that it is absent."
function unless_absent(f)
    try
        return f()
    catch error
        error isa PercolithError && error.status == PERCOLITH_ABSENT || rethrow()
        return nothing
    end
end

count_of(f, arguments...) = Int(result(Csize_t, f, arguments...))

function text(f, arguments...)
    pointer = result(Ptr{Cchar}, f, arguments...)
    copy = unsafe_string(pointer)
    percolith_string_free(pointer)
    return copy
end

texts(f, count, arguments...) = String[text(f, arguments..., k - 1) for k in 1:Int(count)]

"A copy of a C array, whose owner the caller keeps alive."
function copied(pointer::Ptr{T}, sizes...) where {T}
    array = Array{T}(undef, Int.(sizes)...)
    GC.@preserve array unsafe_copyto!(Base.pointer(array), pointer, length(array))
    return array
end

"A copy of the array that `f` lends from `handle`; `nothing` for NULL."
function borrowed(::Type{T}, f, handle, sizes...) where {T}
    return GC.@preserve handle begin
        pointer = result(Ptr{T}, f, handle)
        pointer == C_NULL ? nothing : copied(pointer, sizes...)
    end
end

"The `count` handles that `f` writes into an array."
function handles(::Type{T}, free, f, count, arguments...) where {T}
    pointers = Vector{Ptr{T}}(undef, count)
    f(arguments..., count, pointers)
    return [Handle(pointer, free) for pointer in pointers]
end

"Call `f` with the strings as an array of C strings."
function with_strings(f, items)
    strings = String[string(item) for item in items]
    pointers = Ptr{Cchar}[Base.unsafe_convert(Cstring, each) for each in strings]
    return GC.@preserve strings pointers f(pointers)
end

from_one(indices) = Int.(indices) .+ 1

"`values` as a dense array of `T`, after checking its size."
function shaped(::Type{T}, name, values, sizes...) where {T}
    size(values) == sizes ||
        throw(DimensionMismatch("$name must have the size $sizes, not $(size(values))"))
    return convert(Array{T}, values)
end

warn_of(lines) = foreach(line -> @warn(line), split(lines, '\n'; keepempty=false))

# Settings and metadata go to the library as JSON.
function json(value::Union{AbstractString,Symbol})
    escape(character) = "\\u" * string(Int(character[1]); base=16, pad=4)
    return '"' * replace(String(value), r"[\x00-\x1f\"\\]" => escape) * '"'
end
json(::Nothing) = "null"
json(value::Integer) = string(value)
json(value::Real) = isfinite(value) ? string(Float64(value)) : throw(ArgumentError("$value is not finite"))
json(values::Union{AbstractVector,Tuple}) = "[" * join([json(each) for each in values], ",") * "]"
json(table::Union{AbstractDict,NamedTuple}) =
    "{" * join([json(string(key)) * ":" * json(value) for (key, value) in pairs(table)], ",") * "}"
