using Percolith
using Test

# Two water molecules with a straight hydrogen bond, which crosses the cell's boundary.
dimer() = Frame(
    ["O", "H", "H", "O", "H", "H"],
    [18.5 19.5 18.2 1.3 1.9 1.9; 5 5 5.9 5 5 5; 5 5 5 5 5.8 4.2];
    lattice=[20 3 0; 0 20 0; 0 0 20],
)

@testset "library" begin
    @test Percolith.version() == VersionNumber(Percolith.PERCOLITH_VERSION)
    @test Percolith.con_spec_version() == Percolith.PERCOLITH_CON_SPEC_VERSION
    @test "xtc" in Percolith.formats()
    @test_throws PercolithError Percolith.set_threads(10^6)
end

@testset "frames" begin
    frame = dimer()
    @test frame.lattice[:, 2] == [3, 20, 0]
    @test frame[[4, 2]].symbols == ["O", "H"]
    @test frame[frame.symbols .== "O"].positions[1, :] == [18.5, 1.3]
    @test_throws BoundsError frame[[0]]
    @test frame.velocities === frame.timestep === energy(frame) === nothing

    for other in (copy(frame), deepcopy(frame))
        other.velocities = ones(3, 6)
        other.timestep = 7
        other.pbc = (true, false, true)
        @test (other.velocities, other.timestep, other.pbc) == (ones(3, 6), 7, [true, false, true])
        @test frame.velocities === nothing
        other.lattice = nothing
        @test other.lattice === nothing && !any(other.pbc)
    end
    @test_throws DimensionMismatch frame.forces = ones(6, 3)
    @test_throws DimensionMismatch Frame(["O"], ones(3, 2))
    @test_throws PercolithError frame.positions = fill(NaN, 3, 6)
    @test size(Frame([], zeros(3, 0)).positions) == (3, 0)

    columns = Dict("q" => rand(6), "image" => rand(1:9, 3, 6), "on" => isodd.(1:6), "id" => string.(1:6))
    @test merge!(attributes(frame), columns) == columns
    @test !haskey(delete!(attributes(frame), "q"), "q")

    entries = Dict(
        "energy" => -1e-7, "neb_bead" => 2, "ok" => true, "note" => "å \"a\"\\n\n\x01 {,}\$",
        "nested" => Dict("list" => [1, nothing, [], "x"]),
    )
    @test merge!(metadata(frame), entries) == entries
    @test metadata(frame)["neb_bead"] === 2 && energy(frame) === -1e-7
    @test_throws PercolithError metadata(frame)["energy"] = "low"
    @test_throws KeyError delete!(metadata(frame), "ok")["ok"]

    builder = FrameBuilder((5, 6, 7), (90, 90, 120))
    built = build(add_atom!(builder, "Cu", [1, 2, 3]; id=9, fixed=(true, false, false), force=(0, 0, 1)))
    @test (built.masses, built.atom_ids, built.fixed[:], built.forces[3]) == ([63.546], [9], [1, 0, 0], 1)
    @test built.lattice[1, 2] ≈ -3
    @test Percolith.spec_version(built) == 2
end

@testset "networks" begin
    frame = dimer()
    @test select_atoms(frame, "@O") == [1, 4]
    @test topology(frame).molecules == [1, 1, 1, 2, 2, 2]
    @test topology(frame).bonds == [1 1 4 4; 2 3 5 6]
    @test first(topology(frame).residues[1].atoms) == 1

    found = neighbors(frame, [("O", "O", 3)])
    @test (found.i, found.j) == ([1], [4])
    @test frame.positions[:, 4] + frame.lattice * found.shifts - frame.positions[:, 1] ≈ [2.8, 0, 0]
    @test length(neighbors(frame, 1.1).distances) == 4

    pattern = Pattern([
        (atoms="@O",),
        (atoms=(element="H",), distance=(1, 0, 1.2)),
        (atoms="@O", distance=(2, 1.2, 2.5), angle=(1, 130, 180), other_molecule=[1]),
    ])
    matches = search(pattern, frame)
    @test matches.atoms[:] == [1, 2, 4] && matches.shifts[:, 3, 1] == [1, 0, 0]
    @test matches.values["distance_3"] ≈ [1.8]

    rules = [Rule("O", "O", 3), Rule("O", "H", "O", 1.9), Rule(pattern, (1, 3))]
    everyway = [find_clusters(frame, rule)[rule.labels[1]] for rule in rules]
    push!(everyway, Clusters(frame, found.i, found.j, found.shifts))
    finalize(frame.handle)
    for clusters in everyway
        @test (clusters.labels, clusters.sizes, clusters.dimensions) == ([1, 0, 0, 1, 0, 0], [2], [0])
        @test clusters.centers[:] ≈ [19.9, 5, 5]
        @test clusters.unwrapped[1, 4] - clusters.unwrapped[1, 1] ≈ 2.8
        @test observable(clusters, :average_cluster_size) == 2
    end
    @test_throws PercolithError length(frame)

    chain = find_clusters(dimer(), Rule("O", "O", 17.5))["O-O"]
    @test abs.(Percolith.periods(chain, 1))[:] == [1, 0, 0]
    @test observable(chain, :order_parameter; dimension=1) == 1
    @test critical_cutoffs(dimer(), "O", "O").by_dimension[1] ≈ 17.2
    @test critical_cutoffs(dimer(), "O", "H", "O"; max_cutoff=2).cutoffs ≈ [1.8]
end

@testset "files" begin
    mktempdir() do folder
        path = joinpath(folder, "dimer.xyz.gz")
        @test_throws ErrorException Writer(writer -> (write(writer, dimer()); error()), path)
        @test isempty(readdir(folder))
        @test_throws PercolithError Trajectory(path)

        apart = dimer()
        apart.pbc = false
        write_frames(path, [dimer(), apart])
        trajectory = Trajectory([path, path]; type_map=Dict("O" => "S"))
        @test [frame.pbc[1] for frame in trajectory] == [true, false, true, false]
        @test trajectory[end].symbols[1] == "S" && length(collect(trajectory)) == 4
        @test_throws BoundsError trajectory[0]

        results = analyze(trajectory, Rule("S", "S", 3); frames=2:4)
        @test results.frames == [2, 3, 4]
        @test series(results, "S-S", :largest_cluster_size) == [0, 2, 0]
        @test observable(results, "S-S", :largest_cluster_size).mean ≈ 2 / 3
        @test distribution(results, "S-S")[1].radius ≈ 1.4
        close(trajectory)
        @test_throws PercolithError trajectory[1]
    end
    cut = Vector{UInt8}("1\n\nAr 0 0 0\n2\n\nAr 0 0 0\n")
    @test length(@test_logs (:warn, r"left out") Trajectory(cut)) == 1
    @test_throws PercolithError Trajectory(cut; strict=true)
end

@testset "plans" begin
    plan = (rule="O-H-O", cutoff=1.9, analyses=(coordination=(per_atom=true,),))
    results = analyze([dimer(), dimer(), dimer()]; plan..., frames=2:3)
    @test results.frames == results["frames"].frame == [2, 3]
    @test results[:node_coordination].atom == [1, 4, 1, 4]
    @test results[:node_coordination].coordination == [2, 3, 2, 3]
    @test series(results, "O-H-O", :degree) == [1, 1]
    @test haskey(results, :summary) && !haskey(results, "tracks")
    @test analyze(dimer(); rule=1.1)["cluster_sizes"].value == [3]

    @test_throws BoundsError analyze(dimer(); rule=3, frames=1:2)
    message(f) = try f() catch error error.message end
    @test occursin("not \"tracks\"", message(() -> results["tracks"]))
    @test occursin("not \"ring\"", message(() -> analyze(dimer(); rule=3, analyses=["ring"])))
    @test occursin("line 1", message(() -> analyze(dimer(), "{rule: 3}")))
    @test_logs (:warn, r"no element") analyze(Frame(["1", "1"], [0 3; 0 0; 0 0]); rule=4, molecules=true)
end

@testset "finalizers" begin
    freed = Ref(0)
    @noinline function abandon()
        pointer = Percolith.result(Ptr{Percolith.percolith_mask_t}, Percolith.percolith_mask_parse, "*", false)
        Percolith.Handle(pointer, mask -> (Percolith.percolith_mask_free(mask); freed[] += 1))
        return nothing
    end
    foreach(_ -> abandon(), 1:100)
    GC.gc()
    @test freed[] > 0
end
