# agree SILICA RULE CON_IN CON_OUT: see test_agreement.py.

using Percolith

show_row(name, values) = println(name, " ", join(1 .* vec(values), " "))

silica, settings, source, target = ARGS
rule = Rule(; (Symbol(key) => value for (key, value) in Percolith.parse_json(settings))...)
found = find_clusters(Trajectory(silica)[2], rule)
for label in rule.labels
    clusters = found[label]
    show_row(label, clusters.labels .- 1)
    show_row("sizes", clusters.sizes)
    show_row("dimensions", clusters.dimensions)
    show_row("radii", clusters.gyration_radii)
    show_row("correlation_length", [observable(clusters, :correlation_length)])
end

Writer(target) do writer
    for frame in Trajectory(source)
        show_row("positions", frame.positions)
        show_row("velocities", frame.velocities)
        show_row("forces", frame.forces)
        show_row("ids", frame.atom_ids)
        show_row("fixed", frame.fixed)
        show_row("energy", [energy(frame)])

        rebuilt = Frame(frame.symbols, frame.positions; lattice=frame.lattice)
        for name in (:velocities, :forces, :masses, :atom_ids, :fixed, :header)
            setproperty!(rebuilt, name, getproperty(frame, name))
        end
        Percolith.set_metadata_json!(rebuilt, Percolith.metadata_json(frame))
        write(writer, rebuilt)
    end
end
