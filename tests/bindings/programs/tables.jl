# Prints what tables.c prints.

using Percolith

const KINDS = Dict(Float64 => "floats", Int64 => "integers", String => "texts")

function print_table(title, table)
    for (name, cells) in pairs(table)
        shown = name in (:frame, :atom) ? cells .- 1 : cells
        println(join(Any[title; name; KINDS[eltype(cells)]; shown], '\t'))
    end
end

results = analyze(Trajectory(ARGS[2:end]), ARGS[1])
foreach(name -> print_table(name, results[name]), keys(results))
foreach(name -> print_table(name, Percolith.catalog(name)), (:analyses, :options, :outputs, :rules))
