# readcon_core SAMPLE FULL: Percolith.ReadCon. It copies FULL to copy.con, and leaves built.con.

using Percolith, Percolith.ReadCon, Test

sample, full = ARGS
@test [(frame.natms_per_type, energy(frame)) for frame in iter_frames(sample)] == [([2, 3], -42.5), ([2, 3], -43.5)]
frame = first(read_con(sample))
@test (frame.cell, frame.angles, frame.postbox_header) == ((10.5, 11.25, 12), (90, 90, 100), ("0 0", "5 0 1"))
@test (neb_bead(frame), neb_band(frame), time(frame), spec_version(frame)) == (4, nothing, nothing, 2)
@test frame.has_forces && !frame.has_energies && atom_index_by_id(frame, 12) == build_atom_id_index(frame)[12] == 3
@test (frame.atoms[2].atomic_number, frame.atoms[2].fixed, frame.atoms[5].mass) == (29, (false, true, false), 2.014)
@test ReadCon.forces_matrix(frame)[4, 2] == frame.atoms[4].fy && size(ReadCon.positions_matrix(frame)) == (5, 3)
@test_throws ErrorException ReadCon.set_metadata_json!(frame, "{\"pbc\": 1}")
@test_throws ErrorException read_con("missing.con")

write_con("copy.con", read_con(full))
shorter = first(read_con(full))
pop!(shorter.atoms)
@test_logs (:warn, r"spreads is left out") match_mode = :any write_con("shorter.con", [shorter])

atom = Atom(8, 1.0, 2.0, 3.0, 5, 16.0, true, 0.1, 0.2, 0.3, true)
built = ConFrame((9.0, 9.0, 9.0), (90.0, 90.0, 90.0), [atom], true, ("first", ""), ("", ""))
write_con("built.con", [ReadCon.set_energy!(built, -1.5)]; precision=3)
again = only(read_con("built.con"))
@test again.atoms == [atom] && again.energy == -1.5 && again.spec_version == 3
