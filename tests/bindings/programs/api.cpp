// The C++ interface, on systems whose answers are known. It works in the current folder.

#include <percolith.hpp>
#include <percolith_readcon.h>
#include <thread>

#include "check.h"

using namespace percolith;

template <class T>
constexpr bool move_only = std::is_nothrow_move_constructible_v<T> &&
                           std::is_nothrow_move_assignable_v<T> && !std::is_copy_constructible_v<T>;
static_assert(move_only<Frame> && move_only<Trajectory> && move_only<Writer> && move_only<Clusters>);

template <class T, class = void> constexpr bool lends = false;
template <class T> constexpr bool lends<T, decltype(void(std::declval<T>().positions()))> = true;
static_assert(lends<const Frame &> && !lends<Frame>, "a temporary must not lend its arrays");

template <class Call> static bool throws(percolith_status_t status, const char *words, Call call) {
    try {
        call();
    } catch (const Error &error) {
        return error.status() == status && std::strstr(error.what(), words);
    }
    return false;
}

// Two water molecules with a straight hydrogen bond, which crosses the cell's boundary.
static Frame dimer() {
    FrameBuilder builder({20, 20, 20});
    builder.add({"O", {18.5, 5, 5}}).add({"H", {19.5, 5, 5}}).add({"H", {18.2, 5.9, 5}});
    builder.add({"O", {1.3, 5, 5}, {true, false, false}, 30, 18.0});
    return builder.add({"H", {1.9, 5, 5.8}}).add({"H", {1.9, 5, 4.2}}).build();
}

static void frames() {
    Frame frame = dimer();
    const Atom oxygen = frame.atoms()[3];
    CHECK(oxygen.symbol == "O" && oxygen.id == 30 && oxygen.mass == 18.0 && oxygen.fixed[0]);
    CHECK(!oxygen.velocity && !frame.forces() && !frame.energy() && !frame.timestep());
    NEAR(frame.cell_parameters()->volume, 8000);

    Frame copy = frame.clone();
    copy.set_forces(std::vector<Vec3>(6, {1, 2, 3}));
    copy.set_masses({});
    copy.set_timestep(5);
    copy.set_cell(Cell{frame.cell()->lattice, {1, 0, 0}, {true, false, true}});
    CHECK(copy.forces()->size() == 6 && !copy.masses() && copy.timestep() == 5 && !frame.forces());
    CHECK(copy.cell()->pbc == Axes{true, false, true} && copy.cell()->origin[0] == 1);
    CHECK(throws(PERCOLITH_INVALID_ARGUMENT, "2 rows", [&] { copy.set_forces(std::vector<Vec3>(2)); }));
    CHECK(throws(PERCOLITH_INVALID_ARGUMENT, "1 symbols", [] { Frame({"O"}, std::vector<Vec3>(2)); }));
    CHECK(Frame({}, {}).size() == 0);

    copy.set_attribute("pair", std::vector<std::int64_t>(12, 7));
    copy.set_attribute("flag", std::array<bool, 6>{false, true});
    copy.set_attribute("name", frame.symbols());
    CHECK(copy.attribute<std::int64_t>("pair") == std::vector<std::int64_t>(12, 7));
    CHECK(copy.attribute<bool>("flag")->at(1) && copy.attribute<std::string>("name") == frame.symbols());
    CHECK(throws(PERCOLITH_INVALID_ARGUMENT, "type", [&] { copy.attribute<double>("pair"); }));
    CHECK(throws(PERCOLITH_INVALID_ARGUMENT, "7", [&] { copy.set_attribute("x", std::vector<double>(7)); }));
    copy.remove_attribute("pair");
    CHECK(!copy.attribute<double>("pair") && copy.attribute_names().size() == 2);

    copy.set_metadata("time", 0.5);
    copy.set_metadata("frame_index", 3);
    copy.set_metadata("generator", "test");
    copy.set_metadata("relaxed", false);
    CHECK(copy.time() == 0.5 && copy.frame_index() == 3 && copy.metadata<bool>("relaxed") == false);
    CHECK(copy.metadata<std::string>("generator") == "test" && copy.json("generator") == "\"test\"");
    copy.remove_metadata("time");
    CHECK(!copy.time() && !copy.neb_bead() && !copy.neb_band() && copy.spec_version() == 2);

    copy = std::move(frame);
    CHECK(throws(PERCOLITH_NULL_POINTER, "frame", [&] { frame.size(); }));
}

static void networks() {
    const Frame frame = dimer();
    const Frame oxygens = frame.take(Mask("@O").select(frame));
    CHECK(oxygens.symbols() == std::vector<std::string>{"O", "O"});
    const Topology topology(frame);
    CHECK(topology.bonds().size() == 4 && topology.molecules().back() == 1);
    CHECK(topology.atom_names() == frame.symbols() && topology.residues().at(0).first_atom == 0);

    const Neighbors pairs(frame, {{"O", "O", 3}});
    CHECK(pairs.size() == 1 && pairs.j()[0] == 3 && pairs.shifts()[0] == Shift{1, 0, 0});
    NEAR(pairs.distances()[0], 2.8);
    CHECK(Neighbors(frame, 1.1).size() == 4);
    const Clusters linked = Clusters::from_links(frame, pairs.i(), pairs.j(), pairs.shifts());
    NEAR(linked.centers()[0][0], 19.9);
    NEAR(linked.unwrapped()[3][0] - linked.unwrapped()[0][0], 2.8);
    CHECK(linked.node_count() == 6 && linked.periods(0).dimension == 0);
    NEAR(critical_cutoffs(frame, {"O", "O"}).by_dimension[0], 17.2);
    NEAR(critical_cutoffs(frame, {"O", "H", "O"}, 2).cutoffs.at(0), 1.8);

    const Pattern bond(R"([{"atoms": "@O"}, {"atoms": "@H", "distance": [0, 0, 1.2]},
                           {"atoms": "@O", "distance": [1, 1.2, 2.5], "angle": [0, 130, 180]}])");
    const Matches matches = bond.search(frame);
    CHECK(matches.size() == 1 && matches.atoms(0).to_vector() == std::vector<std::uint32_t>{0, 1, 3});
    CHECK(matches.value_names()[1] == "distance_2" && matches.shifts(0)[2][0] == 1);
    NEAR(matches.values(0)[1], 1.8);
    CHECK(throws(PERCOLITH_OUT_OF_RANGE, "match 1", [&] { matches.atoms(1); }));

    // Threads share one result, whose labels are computed on first use.
    const auto found = find_clusters(frame, bond.rule(0, 2, "bonded"));
    std::vector<std::thread> threads;
    for (int index = 0; index < 4; ++index) {
        threads.emplace_back([&] { CHECK(found.at("bonded").labels()[3] == 0); });
    }
    for (std::thread &thread : threads) thread.join();
}

static void files() {
    const std::filesystem::path path = std::filesystem::path("new folder") / "dimér.con";
    Writer(path).write(dimer());
    CHECK(!exists(path) && throws(PERCOLITH_IO_ERROR, "dimér.con", [&] { Trajectory{path}; }));
    write(path, dimer());
    const Trajectory twice = Trajectory::concatenate({path, path});
    CHECK(twice.format() == "con" && twice.read_all().size() == 2 && twice.warnings().empty());
    CHECK(std::distance(twice.begin(), twice.end()) == 2 && formats().size() > 10);
    CHECK(throws(PERCOLITH_OUT_OF_RANGE, "frame 2", [&] { twice[2]; }));
    CHECK(!write("dimer.gro", twice).empty() && Trajectory("dimer.gro").size() == 2);
    CHECK(Trajectory::from_bytes("1\n\nAr 0 0 0\n2\n\nAr 0 0 0\n").warnings().size() == 1);

    const Results results = run(twice, Rule::bond("O", "H", "O", 1.9));
    CHECK(results.frames() == std::vector<std::size_t>{0, 1} && results.warnings().empty());
    CHECK(results.series("O-H-O", "average_cluster_size") == std::vector<double>{2, 2});
    CHECK(results.statistics("O-H-O", "concentrations").mean == 1);
    CHECK(results.distribution("O-H-O").at(0).count == 2);
    CHECK(Rule::distance("O", "O", 3).labels() == std::vector<std::string>{"O-O"});
}

static void plans() {
    const std::string plan = R"({"rule": "O-H-O", "cutoff": 1.9, "analyses": ["coordination"]})";
    std::vector<Frame> two;
    two.push_back(dimer());
    two.push_back(dimer());
    CHECK(analyze(two, plan).table("frames").integers("frame") == std::vector<std::int64_t>{0, 1});
    const Results results = analyze(dimer(), plan);
    const Table table = results.table("coordination_distribution");
    CHECK(table.size() == 2 && table.numbers("value") == std::vector<double>{2, 3});
    CHECK(table.csv().rfind("connectivity,value,", 0) == 0);
    CHECK(results.statistics("O-H-O", "degree").mean == 1);
    CHECK(check_plan(plan).find("\"per_atom\":false") != std::string::npos);

    const auto refused = [](const char *words, auto call) {
        return throws(PERCOLITH_INVALID_ARGUMENT, words, call);
    };
    CHECK(refused("line 1", [&] { analyze(two, "{rule: 3}"); }));
    CHECK(refused("not \"ring\"", [] { check_plan(R"({"rule": 3, "analyses": ["ring"]})"); }));
    CHECK(refused("not \"tracks\"", [&] { results.table("tracks"); }));
    CHECK(refused("not whole numbers", [&] { table.integers("per_frame"); }));
    CHECK(refused("not text", [&] { results.table("cutoffs").texts("distance"); }));
}

int main() {
    CHECK(version() == PERCOLITH_VERSION && con_spec_version() == PERCOLITH_CON_SPEC_VERSION);
    set_threads(2);
    frames();
    networks();
    files();
    plans();
}
