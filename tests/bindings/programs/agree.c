/* agree SILICA RULE CON_IN CON_OUT: see test_agreement.py. */

#include <inttypes.h>
#include <percolith.h>

#include "check.h"

#define PRINT(name, format, values, len)                                                           \
    do {                                                                                           \
        printf("%s", name);                                                                        \
        for (size_t at = 0; at < (len); ++at) printf(" %" format, (values)[at]);                   \
        printf("\n");                                                                              \
    } while (0)

static void print_clusters(const char *path, const char *json) {
    percolith_trajectory_t *trajectory;
    percolith_frame_t *frame;
    percolith_rule_t *rule;
    percolith_clusters_t *found[3];
    size_t atoms;
    OK(percolith_trajectory_open(path, &trajectory));
    OK(percolith_trajectory_read(trajectory, 1, &frame));
    OK(percolith_frame_atom_count(frame, &atoms));
    OK(percolith_rule_from_json(json, &rule));
    OK(percolith_clusters_find(frame, rule, 3, found));
    for (size_t index = 0; index < 3; ++index) {
        const int32_t *labels;
        const uint32_t *sizes;
        const uint8_t *dimensions;
        const double *radii;
        double length;
        size_t len;
        char *label;
        OK(percolith_rule_label(rule, index, &label));
        OK(percolith_clusters_len(found[index], &len));
        OK(percolith_clusters_labels(found[index], &labels));
        OK(percolith_clusters_sizes(found[index], &sizes));
        OK(percolith_clusters_dimensions(found[index], &dimensions));
        OK(percolith_clusters_gyration_radii(found[index], &radii));
        OK(percolith_clusters_observable(found[index], "correlation_length", NULL, &length));
        PRINT(label, PRId32, labels, atoms);
        PRINT("sizes", PRIu32, sizes, len);
        PRINT("dimensions", "d", dimensions, len);
        PRINT("radii", ".17g", radii, len);
        PRINT("correlation_length", ".17g", &length, 1);
        percolith_string_free(label);
        percolith_clusters_free(found[index]);
    }
    percolith_rule_free(rule);
    percolith_frame_free(frame);
    percolith_trajectory_free(trajectory);
}

static percolith_frame_t *rebuild(const percolith_frame_t *frame) {
    const double *positions, *velocities, *forces, *masses;
    const int64_t *ids;
    const bool *fixed;
    percolith_cell_t cell;
    percolith_frame_t *copy;
    char *symbols[16], *text;
    double energy;
    size_t atoms;
    OK(percolith_frame_atom_count(frame, &atoms));
    CHECK(atoms <= 16);
    for (size_t atom = 0; atom < atoms; ++atom) OK(percolith_frame_symbol(frame, atom, &symbols[atom]));
    OK(percolith_frame_positions(frame, &positions));
    OK(percolith_frame_velocities(frame, &velocities));
    OK(percolith_frame_forces(frame, &forces));
    OK(percolith_frame_masses(frame, &masses));
    OK(percolith_frame_atom_ids(frame, &ids));
    OK(percolith_frame_fixed(frame, &fixed));
    OK(percolith_frame_cell(frame, &cell));
    OK(percolith_frame_get_double(frame, "energy", &energy));
    PRINT("positions", ".17g", positions, 3 * atoms);
    PRINT("velocities", ".17g", velocities, 3 * atoms);
    PRINT("forces", ".17g", forces, 3 * atoms);
    PRINT("ids", PRId64, ids, atoms);
    PRINT("fixed", "d", fixed, 3 * atoms);
    PRINT("energy", ".17g", &energy, 1);

    OK(percolith_frame_new(atoms, (const char *const *)symbols, positions, cell.lattice[0], &copy));
    OK(percolith_frame_set_velocities(copy, velocities, atoms));
    OK(percolith_frame_set_forces(copy, forces, atoms));
    OK(percolith_frame_set_masses(copy, masses, atoms));
    OK(percolith_frame_set_atom_ids(copy, ids, atoms));
    OK(percolith_frame_set_fixed(copy, fixed, atoms));
    OK(percolith_frame_metadata_json(frame, &text));
    OK(percolith_frame_set_metadata_json(copy, text));
    percolith_string_free(text);
    for (size_t line = 0; line < 3; ++line) {
        OK(percolith_frame_header_line(frame, line, &text));
        OK(percolith_frame_set_header_line(copy, line, text));
        percolith_string_free(text);
    }
    for (size_t atom = 0; atom < atoms; ++atom) percolith_string_free(symbols[atom]);
    return copy;
}

int main(int count, char **arguments) {
    percolith_trajectory_t *trajectory;
    percolith_writer_t *writer;
    size_t len;
    CHECK(count == 5);
    print_clusters(arguments[1], arguments[2]);
    OK(percolith_trajectory_open(arguments[3], &trajectory));
    OK(percolith_trajectory_len(trajectory, &len));
    OK(percolith_writer_open(arguments[4], NULL, &writer));
    for (size_t index = 0; index < len; ++index) {
        percolith_frame_t *frame, *copy;
        OK(percolith_trajectory_read(trajectory, index, &frame));
        copy = rebuild(frame);
        OK(percolith_writer_write(writer, copy));
        percolith_frame_free(copy);
        percolith_frame_free(frame);
    }
    OK(percolith_writer_finish(writer, NULL));
    percolith_writer_free(writer);
    percolith_trajectory_free(trajectory);
    return 0;
}
