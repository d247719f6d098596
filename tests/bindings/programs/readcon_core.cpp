// readcon_core CON: readcon-core.hpp, on the sample of conftest.py. It leaves copy.con.

#include <fstream>
#include <readcon-core.hpp>

#include "check.h"

template <class Action> bool throws(Action action) {
    try {
        action();
    } catch (const std::runtime_error &) {
        return true;
    }
    return false;
}

// The start of dlpack.h's struct.
struct DLManagedTensorVersioned {
    uint32_t version[2];
    void *manager_ctx;
    void (*deleter)(DLManagedTensorVersioned *);
    uint64_t flags;
    double *data;
    int32_t device[2], ndim;
    uint8_t dtype[4];
    int64_t *shape, *strides;
};

int main(int argument_count, char **arguments) {
    CHECK(argument_count == 2);
    std::vector<readcon::ConFrame> frames;
    for (auto &&frame : readcon::ConFrameIterator(arguments[1])) frames.push_back(std::move(frame));
    CHECK(frames.size() == 2 && readcon::count_frames(arguments[1]) == 2);
    const readcon::ConFrame &last = frames[1];
    CHECK(last.energy_opt() == -43.5 && !last.time_opt() && last.neb_bead_opt() == 4u && !last.potential_type());
    CHECK(last.cell()[1] == 11.25 && last.angles()[2] == 100 && last.postbox_header()[1] == "5 0 1");
    CHECK(last.atoms().size() == 5 && last.atoms()[1].fixed_mask()[1] && !last.atoms()[1].energy_value());
    CHECK(last.has_forces() && !last.has_spreads() && last.atom_index_by_id(12) == 2u && !last.atom_index_by_id(1));
    CHECK(readcon::read_all_frames(arguments[1])[1].atoms()[3].velocity() == last.atoms()[3].velocity());
    CHECK(!readcon::ConFrameIterator(arguments[1]).nth(2) && throws([&] { readcon::read_nth_frame(arguments[1], 2); }));
    CHECK(throws([] { readcon::ConFrameIterator missing("missing.con"); }));

    DLManagedTensorVersioned *tensor = nullptr;
    CHECK(last.forces_dlpack(&tensor) == readcon::RKR_STATUS_SUCCESS);
    CHECK(tensor->ndim == 2 && tensor->shape[0] == 5 && tensor->strides[0] == 3 && tensor->dtype[1] == 64);
    CHECK(tensor->data[13] == (*last.atoms()[4].force())[1]);
    tensor->deleter(tensor);

    readcon::ConFrameBuilder builder({10, 10, 10}, {90, 90, 90}, {"first", ""});
    builder.set_neb_band(2).add_atom("H", 1, 0, 0, false, 0, 1).with_displacement({1, 2, 3});
    builder.add_atom("Cu", 2, 0, 0, {true, false, true}, 1, 63.5).with_energy(0.5).add_atom("H", 3, 0, 0, true, 2, 1);
    CHECK(builder.get_atom_energy(1) == 0.5 && !builder.get_atom_force(1) && builder.get_atom_position(2)[0] == 3);
    CHECK(throws([&] { builder.set_atom_id(3, 0); }) && throws([&] { builder.clone().set_atom_mass(0, 2).build(); }));
    frames.push_back(builder.build());
    CHECK(frames[2].atoms()[2].atomic_number == 29 && frames[2].has_displacements() && frames[2].neb_band() == 2);
    readcon::ConFrameWriter("copy.con").extend(frames);
    CHECK(readcon::read_nth_frame("copy.con", 2).prebox_header()[0] == "first");

    std::filesystem::copy_file("copy.con", "cut.con");
    std::filesystem::resize_file("cut.con", std::filesystem::file_size("cut.con") - 60);
    std::size_t whole = 0;
    CHECK(throws([&] { for (const auto &frame : readcon::ConFrameIterator("cut.con")) whole += frame.has_forces(); }));
    CHECK(whole == 2 && throws([] { readcon::read_all_frames("cut.con"); }));
}
