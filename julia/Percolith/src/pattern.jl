"""
    Pattern(rows)

A Z-matrix. Each row is a named tuple: `atoms` is a mask or a table of attributes; `distance`,
`angle` and `dihedral` are `(earlier row, low, high)`; `same_molecule` and `other_molecule` list
earlier rows.

    Pattern([
        (atoms=(element="O",),),
        (atoms=(element="H",), distance=(1, 0.0, 1.2)),
        (atoms=(element="O",), distance=(2, 1.2, 2.5), angle=(1, 130, 180)),
    ])
"""
struct Pattern
    handle::Handle{percolith_pattern_t}
end

function row_from_zero(row)
    row >= 1 || throw(ArgumentError("rows count from 1, so there is no row $row"))
    return row - 1
end

function field_from_zero(name, value)
    name in (:distance, :angle, :dihedral) && return (row_from_zero(value[1]), value[2:end]...)
    return name in (:same_molecule, :other_molecule) ? row_from_zero.(value) : value
end

function Pattern(rows::AbstractVector)
    rows = [Dict(key => field_from_zero(Symbol(key), value) for (key, value) in pairs(row)) for row in rows]
    pointer = result(Ptr{percolith_pattern_t}, percolith_pattern_from_json, json(rows))
    return Pattern(Handle(pointer, percolith_pattern_free))
end

"""
    Rule(pattern, (row_a, row_b); label="pattern", min_size=2)

The rule that links the atoms of two rows of each match.
"""
Rule(pattern::Pattern, rows::NTuple{2,Integer}; label="pattern", min_size=2) =
    new_rule(percolith_pattern_rule, pattern.handle, row_from_zero.(rows)..., label, min_size)

"""
    search(pattern, frame; unique=false)

The matches as `atoms` (rows × matches), `shifts` (3 × rows × matches) and `values`, a dictionary in
which "angle_3" is the angle of row 3 in each match. With `unique`, one match for each set of atoms.
"""
function search(pattern::Pattern, frame::Frame; unique=false)
    found = result(Ptr{percolith_matches_t}, percolith_pattern_search, pattern.handle, frame.handle, unique)
    try
        table = result(percolith_match_table_t, percolith_matches_table, found)
        names = texts(percolith_matches_value_name, table.value_count, found)
        names = replace.(names, r"\d+$" => row -> string(parse(Int, row) + 1))
        values = copied(table.values, table.value_count, table.len)
        return (
            atoms=from_one(copied(table.atoms, table.rows, table.len)),
            shifts=copied(table.shifts, 3, table.rows, table.len),
            values=Dict(name => values[k, :] for (k, name) in enumerate(names)),
        )
    finally
        percolith_matches_free(found)
    end
end
