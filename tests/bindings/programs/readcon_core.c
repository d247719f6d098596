/* readcon_core CON: readcon-core.h, on the sample of conftest.py. It leaves built.con and twice.con.gz. */

#include <readcon-core.h>

#include "check.h"

static void reads(const char *path) {
    uintptr_t count = 9;
    RKRConFrame **frames = rkr_read_all_frames(path, &count), *frame;
    CConFrameIterator *iterator = read_con_file_iterator(path);
    char line[9], *json = rkr_frame_metadata_json(frames[0]);
    double values[15];
    uint64_t ids[5];
    RKRArrayView view;
    CFrame *copy;

    CHECK(count == 2 && rkr_count_frames(path) == 2 && rkr_frame_spec_version(frames[0]) == 2);
    CHECK(rkr_frame_energy(frames[1]) == -43.5 && isnan(rkr_frame_time(frames[1])));
    CHECK(rkr_frame_neb_bead(frames[0]) == 4 && rkr_frame_neb_band(frames[0]) == UINT64_MAX);
    CHECK(strstr(json, "{\"con_spec_version\":2,\"energy\":-42.5,") && !strstr(json, "con_header"));
    rkr_free_string(json);
    CHECK(!rkr_frame_get_header_line(frames[0], true, 0, line, sizeof line) && !strcmp(line, "A sample"));
    CHECK(!rkr_frame_get_header_line(frames[0], true, 1, line, sizeof line) && !strcmp(line, "{\"con_sp"));
    CHECK(!rkr_frame_get_header_line(frames[0], false, 1, line, sizeof line) && !strcmp(line, "5 0 1"));
    CHECK(rkr_frame_get_header_line(frames[0], false, 2, line, 9) == RKR_STATUS_INDEX_OUT_OF_BOUNDS);
    CHECK(rkr_frame_get_header_line(frames[0], false, 0, line, 0) == RKR_STATUS_BUFFER_TOO_SMALL);
    CHECK(rkr_frame_atom_index_by_id(frames[0], 12) == 2 && rkr_frame_atom_index_by_id(frames[0], 1) == UINT64_MAX);
    CHECK(rkr_frame_copy_forces(frames[1], values, 14) == RKR_STATUS_BUFFER_TOO_SMALL);
    CHECK(rkr_frame_copy_spreads(frames[1], values, 15) == RKR_STATUS_SECTION_ABSENT);
    CHECK(!rkr_frame_copy_forces(frames[1], values, 15) && !rkr_frame_copy_atom_ids(frames[1], ids, 5) && ids[4] == 5);
    CHECK(!rkr_frame_xyz_view(frames[1], &view) && view.n == 5 && view.cols == 3 && view.dtype_code == RKR_DL_FLOAT);

    CHECK(con_frame_iterator_forward(iterator) == RKR_STATUS_SUCCESS);
    frame = con_frame_iterator_next(iterator);
    CHECK(!con_frame_iterator_next(iterator) && con_frame_iterator_skip(iterator, 3) == 0);
    CHECK(con_frame_iterator_forward(iterator) == RKR_STATUS_INDEX_OUT_OF_BOUNDS);
    copy = rkr_frame_to_c_frame(frame);
    free_rkr_frame(frame);
    CHECK(copy->num_atoms == 5 && copy->has_velocities && copy->has_forces && !copy->has_energies);
    CHECK(copy->cell[1] == 11.25 && copy->angles[2] == 100 && copy->atoms[4].mass == 2.014);
    CHECK(copy->atoms[1].atomic_number == 29 && copy->atoms[2].atomic_number == 1 && copy->atoms[0].atom_id == 7);
    CHECK(copy->atoms[1].is_fixed && !copy->atoms[1].fixed_x && copy->atoms[1].fixed_y);
    CHECK(copy->atoms[4].fz == values[14] && copy->atoms[3].y == ((const double *)view.data)[10]);
    free_c_frame(copy);
    free_con_frame_iterator(iterator);
    free_rkr_frame_array(frames, count);
}

static RKRConFrame *builds(void) {
    const double cell[] = {10, 11, 12}, angles[] = {80, 85, 95}, spread[] = {0.1, 0.2, 0.3}, negative[] = {-1, 0, 0};
    RKRConFrameBuilder *builder = rkr_frame_new(cell, angles, "first", NULL, "fifth", "sixth"), *clone;
    RKRConFrame *frame;
    double values[3];
    bool has_value;
    char *type;

    CHECK(rkr_frame_builder_set_metadata_json(builder, "{\"pbc\":1}") == RKR_STATUS_INVALID_JSON);
    CHECK(!rkr_frame_builder_set_metadata_json(builder, "{\"potential\":{\"type\":\"EMT\"}}"));
    CHECK(!rkr_frame_builder_set_energy(builder, -1.5) && !rkr_frame_builder_set_frame_index(builder, 7));
    CHECK(!rkr_frame_add_atom_with_velocity_and_forces(builder, "H", 1, 2, 3, true, 0, 1, 4, 5, 6, 0, 3, 4));
    for (uint64_t id = 1; id < 40; ++id) {
        CHECK(!rkr_frame_add_atom_with_fixed_mask(builder, id % 2 ? "O" : "H", id, 0, 0, 0, 1, 0, id, id % 2 ? 16 : 1));
    }
    CHECK(!rkr_frame_builder_set_last_spread(builder, spread) && !rkr_frame_builder_set_atom_energy(builder, 1, 2.5));
    CHECK(rkr_frame_builder_set_atom_spread(builder, 0, negative) == RKR_STATUS_VALIDATION_ERROR);
    CHECK(rkr_frame_builder_set_atom_mass(builder, 40, 1) == RKR_STATUS_INDEX_OUT_OF_BOUNDS);
    CHECK(rkr_frame_builder_set_forces_from_flat(builder, spread, 3) == RKR_STATUS_INDEX_OUT_OF_BOUNDS);
    CHECK(!rkr_frame_builder_get_atom_velocity(builder, 39, values, &has_value) && has_value && values[2] == 0);
    CHECK(!rkr_frame_builder_get_atom_displacement(builder, 0, values, &has_value) && !has_value);

    clone = rkr_frame_builder_clone(builder);
    CHECK(!rkr_frame_builder_set_atom_mass(builder, 2, 2) && !rkr_frame_builder_build(builder));
    frame = rkr_frame_builder_build(clone);
    CHECK(rkr_frame_atom_index_by_id(frame, 1) == 20 && rkr_frame_fmax(frame) == 5 && rkr_frame_has_spreads(frame));
    CHECK((type = rkr_frame_potential_type(frame)) && !strcmp(type, "EMT"));
    rkr_free_string(type);
    return frame;
}

static void writes(const RKRConFrame *frame) {
    RKRConFrameWriter *writer = create_writer_from_path_c("built.con");
    CHECK(!rkr_writer_extend(writer, &frame, 1) && !rkr_writer_flush(writer) && rkr_count_frames("built.con") == 1);
    CHECK(!rkr_writer_extend(writer, &frame, 1));
    free_rkr_writer(writer);
    CHECK(rkr_count_frames("built.con") == 2 && !create_writer_from_path_c("no/such/folder.con"));

    writer = create_writer_gzip_with_precision_c("twice.con.gz", 2);
    CHECK(!rkr_writer_extend(writer, &frame, 1) && !rkr_writer_flush(writer) && !rkr_writer_extend(writer, &frame, 1));
    free_rkr_writer(writer);
    CHECK(rkr_count_frames("twice.con.gz") == 2);
}

int main(int argument_count, char **arguments) {
    uintptr_t count = 0;
    RKRConFrame *frame = builds();
    CConFrameIterator *iterator = read_con_string_iterator("a\nb\n1 1 1\n90 90 90\n\n\n1\n1\n1\nH\nc\n1 2 x 0 0\n");
    CHECK(argument_count == 2 && rkr_con_spec_version() == RKR_CON_SPEC_VERSION);
    CHECK(!con_frame_iterator_next(iterator) && !con_frame_iterator_next(NULL));
    free_con_frame_iterator(iterator);
    CHECK(!rkr_read_all_frames("missing.con", &count) && rkr_count_frames("missing.con") == UINTPTR_MAX);
    CHECK(isnan(rkr_frame_energy(NULL)) && !rkr_frame_to_c_frame(NULL) && !rkr_frame_builder_build(NULL));
    CHECK(rkr_frame_builder_set_energy(NULL, 1) == RKR_STATUS_NULL_POINTER && rkr_writer_flush(NULL) == RKR_STATUS_NULL_POINTER);
    CHECK(rkr_symbol_to_z("U") == 92 && rkr_symbol_to_z("D") == 1 && !rkr_symbol_to_z("Pu") && *rkr_z_to_symbol(93) == 'X');
    CHECK(!strcmp(rkr_status_message(RKR_STATUS_SECTION_ABSENT), "section absent"));
    reads(arguments[1]);
    writes(frame);
    free_rkr_frame(frame);
    return 0;
}
