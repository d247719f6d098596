/* readcon CON: the readcon names, on the sample of conftest.py. */

#include <percolith_readcon.h>

#include "check.h"

#if RKR_CON_SPEC_VERSION < 2
#error "the version must work in the preprocessor"
#endif

int main(int argument_count, char **arguments) {
    uintptr_t count = 9;
    RKRConFrame **frames, *frame;
    CConFrameIterator *iterator;
    char line[9], *json;
    CHECK(argument_count == 2 && rkr_con_spec_version() == RKR_CON_SPEC_VERSION);
    CHECK(strcmp(rkr_library_version(), PERCOLITH_VERSION) == 0);
    CHECK(!rkr_read_all_frames("missing.con", &count) && count == 0);
    CHECK(!read_con_file_iterator("missing.con") && !con_frame_iterator_next(NULL));
    CHECK(isnan(rkr_frame_energy(NULL)) && !rkr_frame_to_c_frame(NULL) && !rkr_frame_metadata_json(NULL));

    frames = rkr_read_all_frames(arguments[1], &count);
    CHECK(count == 2 && rkr_frame_energy(frames[1]) == -43.5 && rkr_frame_spec_version(frames[0]) == 2);
    CHECK(rkr_frame_get_header_line(frames[0], true, 0, line, sizeof line) == 8 && !strcmp(line, "A sample"));
    CHECK(rkr_frame_get_header_line(frames[0], true, 1, line, sizeof line) == 8 && line[0] == '{');
    CHECK(rkr_frame_get_header_line(frames[0], false, 1, line, sizeof line) == 5 && !strcmp(line, "5 0 1"));
    CHECK(rkr_frame_get_header_line(frames[0], false, 2, line, sizeof line) == -1);
    json = rkr_frame_metadata_json(frames[0]);
    CHECK(strstr(json, "\"neb_bead\":4"));
    rkr_free_string(json);
    free_rkr_frame_array(frames, count);

    iterator = read_con_file_iterator(arguments[1]);
    while ((frame = con_frame_iterator_next(iterator))) {
        CFrame *copy = rkr_frame_to_c_frame(frame);
        free_rkr_frame(frame);
        CHECK(copy->num_atoms == 5 && copy->has_velocities && copy->has_forces);
        CHECK(copy->atoms[0].atomic_number == 29 && copy->atoms[0].atom_id == 7);
        CHECK(copy->atoms[1].is_fixed && !copy->atoms[1].fixed_x && copy->atoms[1].fixed_y);
        NEAR(copy->cell[1], 11.25);
        NEAR(copy->angles[2], 100);
        free_c_frame(copy);
        --count;
    }
    CHECK(count == 0);
    free_con_frame_iterator(iterator);
    return 0;
}
