/* The C interface, on systems whose answers are known. It works in the current folder. */

#include <percolith.h>

#include "check.h"

/* A simple cubic lattice of 4 × 4 × 4 atoms of argon, 2 Å apart. */
static percolith_frame_t *cubic(void) {
    const double lattice[9] = {8, 0, 0, 0, 8, 0, 0, 0, 8};
    const char *names[] = {"Ar"};
    uint32_t types[64] = {0};
    double positions[64][3];
    percolith_frame_t *frame;
    for (int atom = 0; atom < 64; ++atom) {
        for (int axis = 0; axis < 3; ++axis) positions[atom][axis] = 2 * (atom >> 2 * axis & 3);
    }
    OK(percolith_frame_from_types(64, types, 1, names, positions[0], lattice, &frame));
    return frame;
}

/* Two water molecules with a straight hydrogen bond, which crosses the cell's boundary. */
static percolith_frame_t *dimer(void) {
    const double lattice[9] = {20, 0, 0, 0, 20, 0, 0, 0, 20};
    const char *symbols[] = {"O", "H", "H", "O", "H", "H"};
    const double positions[] = {18.5, 5, 5, 19.5, 5, 5, 18.2, 5.9, 5, 1.3, 5, 5, 1.9, 5, 5.8, 1.9, 5, 4.2};
    percolith_frame_t *frame;
    OK(percolith_frame_new(6, symbols, positions, lattice, &frame));
    return frame;
}

static void library(void) {
    size_t writable_formats = 0;
    char expected[32], *name;
    sprintf(expected, "%d.%d.%d", PERCOLITH_VERSION_MAJOR, PERCOLITH_VERSION_MINOR, PERCOLITH_VERSION_PATCH);
    CHECK(strcmp(percolith_version(), PERCOLITH_VERSION) == 0);
    CHECK(strncmp(percolith_version(), expected, strlen(expected)) == 0);
    CHECK(percolith_con_spec_version() == PERCOLITH_CON_SPEC_VERSION);
    CHECK(*percolith_last_error() == '\0');
    for (size_t index = 0; index < percolith_format_count(); ++index) {
        bool writable;
        OK(percolith_format_writable(index, &writable));
        writable_formats += writable;
    }
    CHECK(writable_formats > 0 && writable_formats < percolith_format_count());
    FAILS(percolith_format_name(percolith_format_count(), &name), PERCOLITH_OUT_OF_RANGE, "format");
    CHECK(name == NULL);
    FAILS(percolith_set_threads((size_t)-1), PERCOLITH_INVALID_ARGUMENT, "threads");
    OK(percolith_set_threads(2));
}

static void columns(void) {
    percolith_frame_t *frame = dimer(), *copy, *part;
    percolith_cell_parameters_t box;
    percolith_cell_t cell;
    const double *values;
    const uint32_t *types, atoms[] = {3, 1, 6};
    const int64_t step = 1200;
    const char *symbols[] = {"O", NULL, "\xff"};
    double moved[18] = {7};
    int64_t read_step;
    size_t count;
    OK(percolith_frame_type_count(frame, &count));
    OK(percolith_frame_types(frame, &types));
    CHECK(count == 2 && types[0] == types[3] && types[0] != types[1]);
    GIVES("H", percolith_frame_type_name, frame, types[1]);
    OK(percolith_frame_velocities(frame, &values));
    CHECK(values == NULL);
    OK(percolith_frame_cell_parameters(frame, &box));
    NEAR(box.volume, 8000);
    NEAR(box.angles[2], 90);

    OK(percolith_frame_clone(frame, &copy));
    OK(percolith_frame_set_positions(copy, moved, 6));
    OK(percolith_frame_positions(frame, &values));
    CHECK(values[0] == 18.5);
    FAILS(percolith_frame_set_forces(copy, moved, 5), PERCOLITH_INVALID_ARGUMENT, "5 rows");
    moved[4] = NAN;
    FAILS(percolith_frame_set_positions(copy, moved, 6), PERCOLITH_INVALID_ARGUMENT, "not finite");
    FAILS(percolith_frame_set_positions(copy, NULL, 6), PERCOLITH_NULL_POINTER, "positions");
    OK(percolith_frame_positions(copy, &values));
    CHECK(values[0] == 7 && values[4] == 0);
    OK(percolith_frame_set_positions(copy, values, 6)); /* from its own array */

    FAILS(percolith_frame_timestep(copy, &read_step), PERCOLITH_ABSENT, "timestep");
    OK(percolith_frame_set_timestep(copy, &step));
    OK(percolith_frame_timestep(copy, &read_step));
    CHECK(read_step == step);
    OK(percolith_frame_set_cell(copy, NULL));
    FAILS(percolith_frame_cell(copy, &cell), PERCOLITH_ABSENT, "cell");

    FAILS(percolith_frame_take(frame, atoms, 3, &part), PERCOLITH_OUT_OF_RANGE, "atom 6");
    FAILS(percolith_frame_take(frame, atoms, (size_t)-1, &part), PERCOLITH_INVALID_ARGUMENT, "rows");
    FAILS(percolith_frame_new(2, symbols, values, NULL, &part), PERCOLITH_NULL_POINTER, "symbols[i]");
    FAILS(percolith_frame_new(1, symbols + 2, values, NULL, &part), PERCOLITH_INVALID_ARGUMENT, "UTF-8");
    FAILS(percolith_frame_from_types(1, atoms, 1, symbols, values, NULL, &part), PERCOLITH_OUT_OF_RANGE, "type 3");
    OK(percolith_frame_take(frame, atoms, 2, &part));
    percolith_frame_free(frame);
    GIVES("H", percolith_frame_symbol, part, 1);
    percolith_frame_free(part);
    percolith_frame_free(copy);
}

static void attributes_and_metadata(void) {
    percolith_frame_t *frame = dimer();
    const double charges[] = {-0.8, 0.4, 0.4, -0.8, 0.4, 0.4};
    const char *roles[] = {"donor", "", "", "acceptor", "", ""};
    percolith_column_t column = {PERCOLITH_COLUMN_DOUBLE, 6, 1, NULL};
    double number;
    int64_t integer;
    bool flag;
    size_t count;
    column.values = charges;
    OK(percolith_frame_set_attribute(frame, "charge", &column));
    column.kind = 9;
    FAILS(percolith_frame_set_attribute(frame, "x", &column), PERCOLITH_INVALID_ARGUMENT, "kind");
    column.kind = PERCOLITH_COLUMN_TEXT;
    column.values = roles;
    OK(percolith_frame_set_attribute(frame, "role", &column));
    GIVES("acceptor", percolith_frame_attribute_text, frame, "role", 3);
    FAILS(percolith_frame_attribute(frame, "chrage", &column), PERCOLITH_ABSENT, "\"charge\"?");
    OK(percolith_frame_attribute(frame, "charge", &column));
    CHECK(column.rows == 6 && column.width == 1 && !memcmp(column.values, charges, sizeof charges));
    OK(percolith_frame_set_attribute(frame, "charge", NULL));
    OK(percolith_frame_attribute_count(frame, &count));
    CHECK(count == 1);
    GIVES("role", percolith_frame_attribute_name, frame, 0);

    FAILS(percolith_frame_get_double(frame, "energy", &number), PERCOLITH_ABSENT, "energy");
    FAILS(percolith_frame_set_double(frame, "energy", INFINITY), PERCOLITH_INVALID_ARGUMENT, "finite");
    FAILS(percolith_frame_set_int(frame, "neb_bead", -1), PERCOLITH_INVALID_ARGUMENT, "negative");
    FAILS(percolith_frame_set_json(frame, "x", "{"), PERCOLITH_INVALID_ARGUMENT, "malformed");
    OK(percolith_frame_set_double(frame, "energy", -42.5));
    OK(percolith_frame_set_int(frame, "neb_bead", 3));
    OK(percolith_frame_set_bool(frame, "relaxed", true));
    OK(percolith_frame_set_string(frame, "generator", "a \"test\""));
    OK(percolith_frame_set_json(frame, "list", "[1, null]"));
    OK(percolith_frame_get_double(frame, "energy", &number));
    OK(percolith_frame_get_int(frame, "neb_bead", &integer));
    OK(percolith_frame_get_bool(frame, "relaxed", &flag));
    CHECK(number == -42.5 && integer == 3 && flag);
    FAILS(percolith_frame_get_int(frame, "energy", &integer), PERCOLITH_INVALID_ARGUMENT, "integer");
    GIVES("a \"test\"", percolith_frame_get_string, frame, "generator");
    GIVES("[1,null]", percolith_frame_get_json, frame, "list");
    OK(percolith_frame_set_json(frame, "generator", NULL));
    GIVES("{\"energy\":-42.5,\"neb_bead\":3,\"relaxed\":true,\"list\":[1,null]}",
          percolith_frame_metadata_json, frame);
    FAILS(percolith_frame_set_header_line(frame, 3, ""), PERCOLITH_OUT_OF_RANGE, "header line");
    percolith_frame_free(frame);
}

static void builder_and_plain_copy(void) {
    const double lengths[] = {5, 6, 7}, angles[] = {90, 90, 120}, impossible[] = {10, 10, 170};
    percolith_atom_t atom = {.symbol = "Cu", .position = {1, 2, 3}, .fixed = {true, false, true}};
    percolith_builder_t *builder;
    percolith_frame_t *frame;
    percolith_plain_frame_t *plain;
    FAILS(percolith_builder_new(lengths, impossible, &builder), PERCOLITH_INVALID_ARGUMENT, "no cell");
    OK(percolith_builder_new(lengths, angles, &builder));
    OK(percolith_builder_add_atom(builder, &atom));
    atom = (percolith_atom_t){.symbol = "H", .id = 40, .has_id = true, .has_force = true};
    FAILS(percolith_builder_add_atom(builder, &atom), PERCOLITH_INVALID_ARGUMENT, "force");
    atom.has_force = false;
    OK(percolith_builder_add_atom(builder, &atom));
    OK(percolith_builder_build(builder, &frame));
    percolith_builder_free(builder);
    OK(percolith_frame_to_plain(frame, &plain));
    percolith_frame_free(frame);
    CHECK(plain->atom_count == 2 && plain->has_cell && plain->cell.pbc[2]);
    NEAR(plain->cell.lattice[1][0], -3);
    atom = plain->atoms[0];
    CHECK(!strcmp(atom.symbol, "Cu") && atom.atomic_number == 29 && atom.position[2] == 3);
    CHECK(atom.fixed[0] && !atom.fixed[1] && !atom.has_velocity && plain->atoms[1].id == 40);
    NEAR(atom.mass, 63.546);
    percolith_plain_frame_free(plain);
}

static void clusters(void) {
    percolith_frame_t *frame = cubic();
    const percolith_percolation_t in_a_plane = {2, false};
    const percolith_cutoff_t cutoff = {"Ar", "Ar", 2.9};
    percolith_neighbors_t *neighbors;
    percolith_pairs_t pairs;
    percolith_rule_t *rule;
    percolith_clusters_t *found, *two[2];
    percolith_critical_t *critical;
    percolith_critical_table_t table;
    percolith_periods_t periods;
    percolith_cell_t cell;
    const uint8_t *dimensions;
    double value;
    size_t count;
    OK(percolith_neighbors_find_by_type(frame, &cutoff, 1, &neighbors));
    OK(percolith_neighbors_pairs(neighbors, &pairs));
    CHECK(pairs.len == 64 * (6 + 12) / 2);
    percolith_neighbors_free(neighbors);
    FAILS(percolith_neighbors_find(frame, -1, &neighbors), PERCOLITH_INVALID_ARGUMENT, "positive");
    OK(percolith_neighbors_find(frame, 2.1, &neighbors));
    OK(percolith_neighbors_pairs(neighbors, &pairs));
    CHECK(pairs.len == 64 * 6 / 2 && pairs.distances[191] == 2);
    for (int wrapped = 1; wrapped >= 0; --wrapped) {
        OK(percolith_clusters_from_links(frame, &pairs, 2, &found));
        OK(percolith_clusters_dimensions(found, &dimensions));
        CHECK(dimensions[0] == 3 * wrapped);
        percolith_clusters_free(found);
        pairs.shifts = NULL;
    }
    percolith_neighbors_free(neighbors);

    OK(percolith_frame_cell(frame, &cell));
    cell.lattice[2][2] = 9; /* a gap of 3 Å along z */
    OK(percolith_frame_set_cell(frame, &cell));
    OK(percolith_critical_find(frame, "Ar", NULL, "Ar", 0, &critical));
    OK(percolith_critical_table(critical, &table));
    NEAR(table.by_dimension[1], 2);
    NEAR(table.by_dimension[2], 3);
    CHECK(table.largest_sizes[table.len - 1] == 64);
    percolith_critical_free(critical);

    OK(percolith_rule_distance("Ar", "Ne", 2.1, &rule));
    FAILS(percolith_clusters_find(frame, rule, 1, &found), PERCOLITH_INVALID_ARGUMENT, "Ne");
    CHECK(found == NULL);
    percolith_rule_free(rule);
    FAILS(percolith_rule_from_json("{\"cutof\": 1}", &rule), PERCOLITH_INVALID_ARGUMENT, "cutof");
    OK(percolith_rule_distance("Ar", "Ar", 2.1, &rule));
    OK(percolith_rule_len(rule, &count));
    FAILS(percolith_clusters_find(frame, rule, 2, two), PERCOLITH_INVALID_ARGUMENT, "not 2");
    OK(percolith_clusters_find(frame, rule, count, &found));
    percolith_rule_free(rule);
    percolith_frame_free(frame);
    OK(percolith_clusters_node_count(found, &count));
    OK(percolith_clusters_periods(found, 0, &periods));
    CHECK(count == 64 && periods.dimension == 2 && periods.directions[1] && !periods.directions[2]);
    FAILS(percolith_clusters_periods(found, 1, &periods), PERCOLITH_OUT_OF_RANGE, "cluster 1");
    OK(percolith_clusters_observable(found, "order_parameter", NULL, &value));
    CHECK(value == 0);
    OK(percolith_clusters_observable(found, "order_parameter", &in_a_plane, &value));
    CHECK(value == 1);
    FAILS(percolith_clusters_observable(found, "order_paramter", NULL, &value),
          PERCOLITH_INVALID_ARGUMENT, "did you mean");
    percolith_clusters_free(found);
}

static void water(void) {
    percolith_frame_t *frame = dimer();
    percolith_mask_t *mask;
    percolith_topology_t *topology;
    percolith_residue_t residue;
    percolith_pattern_t *pattern;
    percolith_matches_t *matches;
    percolith_match_table_t table;
    percolith_rule_t *rules[2];
    const uint32_t *bonds;
    uint32_t molecules[6];
    bool selected[6];
    size_t count;
    FAILS(percolith_mask_parse("(@H", false, &mask), PERCOLITH_INVALID_ARGUMENT, "(@H");
    OK(percolith_mask_parse("@O", false, &mask));
    FAILS(percolith_mask_select(mask, frame, selected, 5), PERCOLITH_INVALID_ARGUMENT, "6 rows");
    OK(percolith_mask_select(mask, frame, selected, 6));
    CHECK(selected[0] && !selected[1] && selected[3]);
    percolith_mask_free(mask);

    OK(percolith_topology_new(frame, &topology));
    OK(percolith_topology_bond_count(topology, &count));
    OK(percolith_topology_bonds(topology, &bonds));
    OK(percolith_topology_molecules(topology, molecules, 6));
    OK(percolith_topology_residue(topology, 0, &residue));
    CHECK(count == 4 && molecules[bonds[6]] == molecules[bonds[7]] && molecules[5] == 1);
    CHECK(residue.first_atom == 0 && residue.atom_count >= 3);
    GIVES("H", percolith_topology_atom_name, topology, 5);
    percolith_topology_free(topology);

    OK(percolith_pattern_from_json(
        "[{\"atoms\": \"@O\"}, {\"atoms\": \"@H\", \"distance\": [0, 0, 1.2]},"
        " {\"atoms\": \"@O\", \"distance\": [1, 1.2, 2.5], \"angle\": [0, 130, 180]}]", &pattern));
    OK(percolith_pattern_search(pattern, frame, false, &matches));
    OK(percolith_matches_table(matches, &table));
    CHECK(table.len == 1 && table.rows == 3 && table.atoms[2] == 3 && table.shifts[6] == 1);
    NEAR(table.values[1], 1.8);
    GIVES("angle_2", percolith_matches_value_name, matches, 2);
    percolith_matches_free(matches);

    FAILS(percolith_pattern_rule(pattern, 0, 3, "O-O", 2, &rules[0]), PERCOLITH_INVALID_ARGUMENT, "3");
    OK(percolith_pattern_rule(pattern, 0, 2, "O-O", 2, &rules[0]));
    OK(percolith_rule_bond("O", "H", "O", 1.9, &rules[1]));
    percolith_pattern_free(pattern);
    for (int index = 0; index < 2; ++index) {
        percolith_clusters_t *found;
        const double *centers;
        double unwrapped[6][3];
        OK(percolith_clusters_find(frame, rules[index], 1, &found));
        OK(percolith_clusters_centers(found, &centers));
        OK(percolith_clusters_unwrapped(found, unwrapped[0], 6));
        NEAR(centers[0], 19.9);
        NEAR(unwrapped[3][0] - unwrapped[0][0], 2.8);
        CHECK(isnan(unwrapped[1][0]));
        percolith_clusters_free(found);
        percolith_rule_free(rules[index]);
    }
    percolith_frame_free(frame);
}

static void files_and_runs(void) {
    const char *paths[] = {"dimer.xyz.gz", "dimer.xyz.gz"}, cut[] = "1\n\nAr 0 0 0\n2\n\nAr 0 0 0\n";
    const percolith_run_options_t odd = {.start = 1, .step = 2}, none = {.start = 4};
    percolith_frame_t *frame = dimer(), *frames[4];
    percolith_trajectory_t *trajectory;
    percolith_writer_t *writer;
    percolith_rule_t *rule;
    percolith_results_t *results;
    percolith_statistics_t statistics;
    percolith_size_class_t pairs;
    const size_t *indices;
    double series[4];
    size_t count;
    char *text;
    OK(percolith_writer_open(paths[0], NULL, &writer));
    OK(percolith_writer_write(writer, frame));
    percolith_writer_free(writer);
    FAILS(percolith_trajectory_open(paths[0], &trajectory), PERCOLITH_IO_ERROR, paths[0]);
    CHECK(trajectory == NULL);
    FAILS(percolith_writer_open(paths[0], "{\"digits\": 3}", &writer), PERCOLITH_INVALID_ARGUMENT, "digits");
    OK(percolith_writer_open(paths[0], "{\"precision\": 3}", &writer));
    OK(percolith_writer_write(writer, frame));
    OK(percolith_frame_set_cell(frame, NULL)); /* which breaks the hydrogen bond */
    OK(percolith_writer_write(writer, frame));
    GIVES("", percolith_writer_finish, writer);
    FAILS(percolith_writer_write(writer, frame), PERCOLITH_INVALID_ARGUMENT, "closed");
    percolith_writer_free(writer);
    percolith_frame_free(frame);

    OK(percolith_trajectory_open_with(paths, 2, "{\"type_map\": {\"O\": \"S\"}}", &trajectory));
    GIVES("xyz", percolith_trajectory_format, trajectory);
    FAILS(percolith_trajectory_read(trajectory, 4, &frame), PERCOLITH_OUT_OF_RANGE, "frame 4");
    OK(percolith_trajectory_read_all(trajectory, 4, frames));
    for (int index = 0; index < 4; ++index) {
        GIVES("S", percolith_frame_symbol, frames[index], 3);
        percolith_frame_free(frames[index]);
    }
    OK(percolith_rule_distance("S", "S", 3, &rule));
    OK(percolith_run(trajectory, rule, NULL, &results));
    OK(percolith_results_series(results, "S-S", "largest_cluster_size", series, 4));
    CHECK(series[0] == 2 && series[1] == 0 && series[2] == 2 && series[3] == 0);
    OK(percolith_results_statistics(results, "S-S", "largest_cluster_size", &statistics));
    NEAR(statistics.mean, 1);
    NEAR(statistics.deviation, sqrt(4.0 / 3));
    OK(percolith_results_distribution_len(results, "S-S", &count));
    OK(percolith_results_distribution(results, "S-S", &pairs, count));
    CHECK(pairs.size == 2 && pairs.count == 2);
    NEAR(pairs.radius, 1.4);
    GIVES("", percolith_results_warnings, results);
    percolith_results_free(results);
    FAILS(percolith_run(trajectory, rule, &none, &results), PERCOLITH_INVALID_ARGUMENT, "none");
    OK(percolith_run(trajectory, rule, &odd, &results));
    OK(percolith_results_frame_count(results, &count));
    OK(percolith_results_frames(results, &indices));
    CHECK(count == 2 && indices[0] == 1 && indices[1] == 3);
    percolith_results_free(results);
    percolith_rule_free(rule);
    percolith_trajectory_free(trajectory);

    FAILS(percolith_trajectory_from_bytes(cut, strlen(cut), "{\"strict\": true}", &trajectory),
          PERCOLITH_FORMAT_ERROR, "frame 1");
    OK(percolith_trajectory_from_bytes(cut, strlen(cut), NULL, &trajectory));
    OK(percolith_trajectory_warnings(trajectory, &text));
    CHECK(strstr(text, "left out"));
    percolith_string_free(text);
    percolith_trajectory_free(trajectory);
}

int main(void) {
    library();
    columns();
    attributes_and_metadata();
    builder_and_plain_copy();
    clusters();
    water();
    files_and_runs();
    return 0;
}
