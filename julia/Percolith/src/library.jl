# Finding the library, and its errors.

"A failure in the library. `status` is one of the constants such as `Percolith.PERCOLITH_IO_ERROR`."
struct PercolithError <: Exception
    status::Int
    message::String
end

Base.showerror(io::IO, error::PercolithError) = print(io, "PercolithError: ", error.message)

function check(status)
    status == PERCOLITH_OK || throw(PercolithError(status, unsafe_string(percolith_last_error())))
    return nothing
end

const LIBRARY = Ref(C_NULL)

function open_library()
    name = "libpercolith.$(Libdl.dlext)"
    chosen = get(ENV, "PERCOLITH_LIBRARY", "")
    isempty(chosen) || return Libdl.dlopen(isdir(chosen) ? joinpath(chosen, name) : chosen)
    checkout = joinpath(@__DIR__, "..", "..", "..", "build")
    prefixes = [checkout, joinpath(homedir(), ".local"), "/usr/local", "/opt/homebrew"]
    paths = [joinpath(prefix, folder, name) for prefix in prefixes for folder in ("lib", "lib64")]
    for path in [name; paths]
        library = Libdl.dlopen(path; throw_error=false)
        library === nothing || return library
    end
    error("$name was not found: build it with CMake, and set PERCOLITH_LIBRARY to its path")
end

# The library is opened at the first call, so that the package precompiles without it.
function library()
    LIBRARY[] == C_NULL || return LIBRARY[]
    opened = open_library()
    found = unsafe_string(ccall(Libdl.dlsym(opened, :percolith_version), Cstring, ()))
    if Base.thisminor(VersionNumber(found)) != Base.thisminor(VersionNumber(PERCOLITH_VERSION))
        error("$(Libdl.dlpath(opened)) has version $found, but Percolith.jl needs $PERCOLITH_VERSION")
    end
    return LIBRARY[] = opened
end

function lookup(cache, name)
    if cache[] == C_NULL
        cache[] = Libdl.dlsym(library(), name)
    end
    return cache[]
end

# The address of a C function. Precompilation stores each cache as null.
macro symbol(name)
    return :(lookup($(Ref(C_NULL)), $(QuoteNode(name))))
end

"The version of the library that is loaded."
version() = VersionNumber(unsafe_string(percolith_version()))

"The newest version of the CON format that the library reads and writes."
con_spec_version() = Int(percolith_con_spec_version())

"Set the number of the library's threads; 0 is one for each core."
set_threads(count::Integer) = percolith_set_threads(count)

"The names of the formats that can be read."
formats() = texts(percolith_format_name, percolith_format_count())
