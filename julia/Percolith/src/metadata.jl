struct Metadata <: AbstractDict{String,Any}
    frame::Frame
end

"""
    metadata(frame)

What the file says about the whole frame, as a dictionary that changes the frame. Values are `Bool`,
`Int64`, `Float64`, `String`, `nothing`, or vectors and dictionaries of those. A key that CON
reserves, such as "energy" or "frame_index", takes only its own kind of value.
"""
metadata(frame::Frame) = Metadata(frame)

"All the metadata as a JSON object."
metadata_json(frame::Frame) = text(percolith_frame_metadata_json, frame.handle)

"Replace all the metadata by a JSON object."
function set_metadata_json!(frame::Frame, json::AbstractString)
    percolith_frame_set_metadata_json(frame.handle, json)
    return frame
end

"The version of the CON file that the frame came from, else the one it would be written in."
spec_version(frame::Frame) = Int(result(UInt32, percolith_frame_spec_version, frame.handle))

"The energy of a frame, or `nothing`."
energy(frame::Frame) =
    unless_absent(() -> result(Float64, percolith_frame_get_double, frame.handle, "energy"))

Base.length(table::Metadata) = length(parse_json(metadata_json(table.frame)))

function Base.iterate(table::Metadata, rest=collect(parse_json(metadata_json(table.frame))))
    return isempty(rest) ? nothing : (rest[1], rest[2:end])
end

function Base.get(table::Metadata, key::AbstractString, default)
    found = unless_absent(() -> text(percolith_frame_get_json, table.frame.handle, key))
    return found === nothing ? default : parse_json(found)
end

function Base.setindex!(table::Metadata, value, key::AbstractString)
    percolith_frame_set_json(table.frame.handle, key, json(value))
    return table
end

function Base.delete!(table::Metadata, key::AbstractString)
    percolith_frame_set_json(table.frame.handle, key, C_NULL)
    return table
end

# This only has to read the library's own JSON, which is well formed.
function parse_json(source)
    tokens = eachmatch(r"\"(?:[^\"\\]++|\\.)*+\"|[\[\]{}]|[^\[\]{}:,\s]+", source)
    return parse_value!([token.match for token in tokens])
end

function parse_value!(tokens)
    token = popfirst!(tokens)
    if token == "[" || token == "{"
        items = []
        while !(tokens[1] in ("]", "}"))
            push!(items, parse_value!(tokens))
        end
        popfirst!(tokens)
        return token == "[" ? items : Dict{String,Any}(zip(items[1:2:end], items[2:2:end]))
    end
    token[1] == '"' && return unescape_string(chop(token; head=1))
    token == "null" && return nothing
    token in ("true", "false") && return token == "true"
    return something(tryparse(Int64, token), parse(Float64, token))
end
