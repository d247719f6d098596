# Generated from percolith.h by tools/generate_bindings.py; do not edit.

const percolith_status_t = Cint

const PERCOLITH_VERSION = "0.1.0"
const PERCOLITH_VERSION_MAJOR = 0
const PERCOLITH_VERSION_MINOR = 1
const PERCOLITH_VERSION_PATCH = 0
const PERCOLITH_COLUMN_DOUBLE = 0
const PERCOLITH_COLUMN_INT64 = 1
const PERCOLITH_COLUMN_BOOL = 2
const PERCOLITH_COLUMN_TEXT = 3
const PERCOLITH_CON_SPEC_VERSION = 3
const PERCOLITH_OK = 0
const PERCOLITH_NULL_POINTER = 1
const PERCOLITH_INVALID_ARGUMENT = 2
const PERCOLITH_OUT_OF_RANGE = 3
const PERCOLITH_FORMAT_ERROR = 4
const PERCOLITH_IO_ERROR = 5
const PERCOLITH_ABSENT = 6
const PERCOLITH_INTERNAL_ERROR = 7
const PERCOLITH_OUT_OF_MEMORY = 8

abstract type percolith_trajectory_t end
abstract type percolith_frame_t end
abstract type percolith_builder_t end
abstract type percolith_writer_t end
abstract type percolith_topology_t end
abstract type percolith_mask_t end
abstract type percolith_neighbors_t end
abstract type percolith_rule_t end
abstract type percolith_clusters_t end
abstract type percolith_results_t end
abstract type percolith_table_t end
abstract type percolith_critical_t end
abstract type percolith_pattern_t end
abstract type percolith_matches_t end

struct percolith_column_t
    kind::Int32
    rows::Csize_t
    width::Csize_t
    values::Ptr{Cvoid}
end

struct percolith_atom_t
    symbol::Ptr{Cchar}
    position::NTuple{3,Cdouble}
    velocity::NTuple{3,Cdouble}
    force::NTuple{3,Cdouble}
    mass::Cdouble
    id::Int64
    atomic_number::UInt8
    fixed::NTuple{3,Bool}
    has_velocity::Bool
    has_force::Bool
    has_mass::Bool
    has_id::Bool
end

struct percolith_pairs_t
    len::Csize_t
    i::Ptr{UInt32}
    j::Ptr{UInt32}
    shifts::Ptr{Int32}
    distances::Ptr{Cdouble}
end

struct percolith_periods_t
    dimension::UInt8
    directions::NTuple{3,Bool}
    basis::NTuple{3,NTuple{3,Int32}}
end

struct percolith_percolation_t
    dimension::Int32
    over_clustered::Bool
end

struct percolith_critical_table_t
    by_dimension::NTuple{3,Cdouble}
    len::Csize_t
    cutoffs::Ptr{Cdouble}
    largest_sizes::Ptr{UInt32}
    average_sizes::Ptr{Cdouble}
end

struct percolith_cell_t
    lattice::NTuple{3,NTuple{3,Cdouble}}
    origin::NTuple{3,Cdouble}
    pbc::NTuple{3,Bool}
end

struct percolith_cell_parameters_t
    lengths::NTuple{3,Cdouble}
    angles::NTuple{3,Cdouble}
    volume::Cdouble
end

struct percolith_cutoff_t
    a::Ptr{Cchar}
    b::Ptr{Cchar}
    distance::Cdouble
end

struct percolith_match_table_t
    len::Csize_t
    rows::Csize_t
    value_count::Csize_t
    atoms::Ptr{UInt32}
    shifts::Ptr{Int32}
    values::Ptr{Cdouble}
end

struct percolith_plain_frame_t
    atom_count::Csize_t
    atoms::Ptr{percolith_atom_t}
    cell::percolith_cell_t
    has_cell::Bool
end

struct percolith_run_options_t
    start::Csize_t
    stop::Csize_t
    step::Csize_t
    percolation::percolith_percolation_t
    skip_bad_frames::Bool
end

struct percolith_statistics_t
    mean::Cdouble
    deviation::Cdouble
    error::Cdouble
end

struct percolith_size_class_t
    size::UInt32
    count::UInt64
    count_deviation::Cdouble
    radius::Cdouble
    radius_deviation::Cdouble
end

struct percolith_residue_t
    number::Int64
    first_atom::UInt32
    atom_count::UInt32
end

percolith_frame_attribute_count(frame, count) =
    check(ccall(@symbol(percolith_frame_attribute_count), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Csize_t},), frame, count))

percolith_frame_attribute_name(frame, index, name) =
    check(ccall(@symbol(percolith_frame_attribute_name), percolith_status_t, (Ptr{percolith_frame_t}, Csize_t, Ptr{Ptr{Cchar}},), frame, index, name))

percolith_frame_attribute(frame, name, column) =
    check(ccall(@symbol(percolith_frame_attribute), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{percolith_column_t},), frame, name, column))

percolith_frame_attribute_text(frame, name, atom, text) =
    check(ccall(@symbol(percolith_frame_attribute_text), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Csize_t, Ptr{Ptr{Cchar}},), frame, name, atom, text))

percolith_frame_set_attribute(frame, name, column) =
    check(ccall(@symbol(percolith_frame_set_attribute), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{percolith_column_t},), frame, name, column))

percolith_builder_new(lengths, angles, builder) =
    check(ccall(@symbol(percolith_builder_new), percolith_status_t, (Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Ptr{percolith_builder_t}},), lengths, angles, builder))

percolith_builder_add_atom(builder, atom) =
    check(ccall(@symbol(percolith_builder_add_atom), percolith_status_t, (Ptr{percolith_builder_t}, Ptr{percolith_atom_t},), builder, atom))

percolith_builder_build(builder, frame) =
    check(ccall(@symbol(percolith_builder_build), percolith_status_t, (Ptr{percolith_builder_t}, Ptr{Ptr{percolith_frame_t}},), builder, frame))

percolith_builder_free(builder) =
    ccall(@symbol(percolith_builder_free), Cvoid, (Ptr{percolith_builder_t},), builder)

percolith_clusters_find(frame, rule, count, clusters) =
    check(ccall(@symbol(percolith_clusters_find), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{percolith_rule_t}, Csize_t, Ptr{Ptr{percolith_clusters_t}},), frame, rule, count, clusters))

percolith_clusters_from_links(frame, links, min_size, clusters) =
    check(ccall(@symbol(percolith_clusters_from_links), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{percolith_pairs_t}, UInt32, Ptr{Ptr{percolith_clusters_t}},), frame, links, min_size, clusters))

percolith_clusters_len(clusters, len) =
    check(ccall(@symbol(percolith_clusters_len), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Csize_t},), clusters, len))

percolith_clusters_node_count(clusters, count) =
    check(ccall(@symbol(percolith_clusters_node_count), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Csize_t},), clusters, count))

percolith_clusters_atom_count(clusters, count) =
    check(ccall(@symbol(percolith_clusters_atom_count), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Csize_t},), clusters, count))

percolith_clusters_labels(clusters, labels) =
    check(ccall(@symbol(percolith_clusters_labels), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Ptr{Int32}},), clusters, labels))

percolith_clusters_sizes(clusters, sizes) =
    check(ccall(@symbol(percolith_clusters_sizes), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Ptr{UInt32}},), clusters, sizes))

percolith_clusters_dimensions(clusters, dimensions) =
    check(ccall(@symbol(percolith_clusters_dimensions), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Ptr{UInt8}},), clusters, dimensions))

percolith_clusters_gyration_radii(clusters, radii) =
    check(ccall(@symbol(percolith_clusters_gyration_radii), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Ptr{Cdouble}},), clusters, radii))

percolith_clusters_centers(clusters, centers) =
    check(ccall(@symbol(percolith_clusters_centers), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Ptr{Cdouble}},), clusters, centers))

percolith_clusters_periods(clusters, index, periods) =
    check(ccall(@symbol(percolith_clusters_periods), percolith_status_t, (Ptr{percolith_clusters_t}, Csize_t, Ptr{percolith_periods_t},), clusters, index, periods))

percolith_clusters_unwrapped(clusters, positions, count) =
    check(ccall(@symbol(percolith_clusters_unwrapped), percolith_status_t, (Ptr{percolith_clusters_t}, Ptr{Cdouble}, Csize_t,), clusters, positions, count))

percolith_clusters_observable(clusters, name, percolation, value) =
    check(ccall(@symbol(percolith_clusters_observable), percolith_status_t, (Ptr{percolith_clusters_t}, Cstring, Ptr{percolith_percolation_t}, Ptr{Cdouble},), clusters, name, percolation, value))

percolith_clusters_free(clusters) =
    ccall(@symbol(percolith_clusters_free), Cvoid, (Ptr{percolith_clusters_t},), clusters)

percolith_critical_find(frame, a, bridge, b, max_cutoff, critical) =
    check(ccall(@symbol(percolith_critical_find), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Cstring, Cstring, Cdouble, Ptr{Ptr{percolith_critical_t}},), frame, a, bridge, b, max_cutoff, critical))

percolith_critical_table(critical, table) =
    check(ccall(@symbol(percolith_critical_table), percolith_status_t, (Ptr{percolith_critical_t}, Ptr{percolith_critical_table_t},), critical, table))

percolith_critical_free(critical) =
    ccall(@symbol(percolith_critical_free), Cvoid, (Ptr{percolith_critical_t},), critical)

percolith_frame_new(count, symbols, positions, lattice, frame) =
    check(ccall(@symbol(percolith_frame_new), percolith_status_t, (Csize_t, Ptr{Ptr{Cchar}}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Ptr{percolith_frame_t}},), count, symbols, positions, lattice, frame))

percolith_frame_from_types(count, types, name_count, names, positions, lattice, frame) =
    check(ccall(@symbol(percolith_frame_from_types), percolith_status_t, (Csize_t, Ptr{UInt32}, Csize_t, Ptr{Ptr{Cchar}}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Ptr{percolith_frame_t}},), count, types, name_count, names, positions, lattice, frame))

percolith_frame_clone(frame, copy) =
    check(ccall(@symbol(percolith_frame_clone), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{percolith_frame_t}},), frame, copy))

percolith_frame_take(frame, atoms, count, part) =
    check(ccall(@symbol(percolith_frame_take), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{UInt32}, Csize_t, Ptr{Ptr{percolith_frame_t}},), frame, atoms, count, part))

percolith_frame_atom_count(frame, count) =
    check(ccall(@symbol(percolith_frame_atom_count), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Csize_t},), frame, count))

percolith_frame_symbol(frame, atom, symbol) =
    check(ccall(@symbol(percolith_frame_symbol), percolith_status_t, (Ptr{percolith_frame_t}, Csize_t, Ptr{Ptr{Cchar}},), frame, atom, symbol))

percolith_frame_type_count(frame, count) =
    check(ccall(@symbol(percolith_frame_type_count), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Csize_t},), frame, count))

percolith_frame_type_name(frame, index, name) =
    check(ccall(@symbol(percolith_frame_type_name), percolith_status_t, (Ptr{percolith_frame_t}, Csize_t, Ptr{Ptr{Cchar}},), frame, index, name))

percolith_frame_types(frame, types) =
    check(ccall(@symbol(percolith_frame_types), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{UInt32}},), frame, types))

percolith_frame_positions(frame, positions) =
    check(ccall(@symbol(percolith_frame_positions), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Cdouble}},), frame, positions))

percolith_frame_velocities(frame, velocities) =
    check(ccall(@symbol(percolith_frame_velocities), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Cdouble}},), frame, velocities))

percolith_frame_forces(frame, forces) =
    check(ccall(@symbol(percolith_frame_forces), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Cdouble}},), frame, forces))

percolith_frame_masses(frame, masses) =
    check(ccall(@symbol(percolith_frame_masses), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Cdouble}},), frame, masses))

percolith_frame_atom_ids(frame, ids) =
    check(ccall(@symbol(percolith_frame_atom_ids), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Int64}},), frame, ids))

percolith_frame_fixed(frame, fixed) =
    check(ccall(@symbol(percolith_frame_fixed), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Bool}},), frame, fixed))

percolith_frame_cell(frame, cell) =
    check(ccall(@symbol(percolith_frame_cell), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{percolith_cell_t},), frame, cell))

percolith_frame_cell_parameters(frame, parameters) =
    check(ccall(@symbol(percolith_frame_cell_parameters), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{percolith_cell_parameters_t},), frame, parameters))

percolith_frame_timestep(frame, step) =
    check(ccall(@symbol(percolith_frame_timestep), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Int64},), frame, step))

percolith_frame_set_positions(frame, positions, count) =
    check(ccall(@symbol(percolith_frame_set_positions), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Cdouble}, Csize_t,), frame, positions, count))

percolith_frame_set_velocities(frame, velocities, count) =
    check(ccall(@symbol(percolith_frame_set_velocities), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Cdouble}, Csize_t,), frame, velocities, count))

percolith_frame_set_forces(frame, forces, count) =
    check(ccall(@symbol(percolith_frame_set_forces), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Cdouble}, Csize_t,), frame, forces, count))

percolith_frame_set_masses(frame, masses, count) =
    check(ccall(@symbol(percolith_frame_set_masses), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Cdouble}, Csize_t,), frame, masses, count))

percolith_frame_set_atom_ids(frame, ids, count) =
    check(ccall(@symbol(percolith_frame_set_atom_ids), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Int64}, Csize_t,), frame, ids, count))

percolith_frame_set_fixed(frame, fixed, count) =
    check(ccall(@symbol(percolith_frame_set_fixed), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Bool}, Csize_t,), frame, fixed, count))

percolith_frame_set_cell(frame, cell) =
    check(ccall(@symbol(percolith_frame_set_cell), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{percolith_cell_t},), frame, cell))

percolith_frame_set_timestep(frame, step) =
    check(ccall(@symbol(percolith_frame_set_timestep), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Int64},), frame, step))

percolith_frame_free(frame) =
    ccall(@symbol(percolith_frame_free), Cvoid, (Ptr{percolith_frame_t},), frame)

percolith_version() =
    ccall(@symbol(percolith_version), Ptr{Cchar}, ())

percolith_con_spec_version() =
    ccall(@symbol(percolith_con_spec_version), UInt32, ())

percolith_format_count() =
    ccall(@symbol(percolith_format_count), Csize_t, ())

percolith_format_name(index, name) =
    check(ccall(@symbol(percolith_format_name), percolith_status_t, (Csize_t, Ptr{Ptr{Cchar}},), index, name))

percolith_format_writable(index, writable) =
    check(ccall(@symbol(percolith_format_writable), percolith_status_t, (Csize_t, Ptr{Bool},), index, writable))

percolith_set_threads(count) =
    check(ccall(@symbol(percolith_set_threads), percolith_status_t, (Csize_t,), count))

percolith_string_free(string) =
    ccall(@symbol(percolith_string_free), Cvoid, (Ptr{Cchar},), string)

percolith_element_symbol(number) =
    ccall(@symbol(percolith_element_symbol), Ptr{Cchar}, (UInt8,), number)

percolith_frame_get_double(frame, key, value) =
    check(ccall(@symbol(percolith_frame_get_double), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{Cdouble},), frame, key, value))

percolith_frame_get_int(frame, key, value) =
    check(ccall(@symbol(percolith_frame_get_int), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{Int64},), frame, key, value))

percolith_frame_get_bool(frame, key, value) =
    check(ccall(@symbol(percolith_frame_get_bool), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{Bool},), frame, key, value))

percolith_frame_get_string(frame, key, value) =
    check(ccall(@symbol(percolith_frame_get_string), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{Ptr{Cchar}},), frame, key, value))

percolith_frame_get_json(frame, key, json) =
    check(ccall(@symbol(percolith_frame_get_json), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Ptr{Ptr{Cchar}},), frame, key, json))

percolith_frame_set_double(frame, key, value) =
    check(ccall(@symbol(percolith_frame_set_double), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Cdouble,), frame, key, value))

percolith_frame_set_int(frame, key, value) =
    check(ccall(@symbol(percolith_frame_set_int), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Int64,), frame, key, value))

percolith_frame_set_bool(frame, key, value) =
    check(ccall(@symbol(percolith_frame_set_bool), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Bool,), frame, key, value))

percolith_frame_set_string(frame, key, value) =
    check(ccall(@symbol(percolith_frame_set_string), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Cstring,), frame, key, value))

percolith_frame_set_json(frame, key, json) =
    check(ccall(@symbol(percolith_frame_set_json), percolith_status_t, (Ptr{percolith_frame_t}, Cstring, Cstring,), frame, key, json))

percolith_frame_metadata_json(frame, json) =
    check(ccall(@symbol(percolith_frame_metadata_json), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{Cchar}},), frame, json))

percolith_frame_set_metadata_json(frame, json) =
    check(ccall(@symbol(percolith_frame_set_metadata_json), percolith_status_t, (Ptr{percolith_frame_t}, Cstring,), frame, json))

percolith_frame_spec_version(frame, version) =
    check(ccall(@symbol(percolith_frame_spec_version), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{UInt32},), frame, version))

percolith_frame_header_line(frame, index, text) =
    check(ccall(@symbol(percolith_frame_header_line), percolith_status_t, (Ptr{percolith_frame_t}, Csize_t, Ptr{Ptr{Cchar}},), frame, index, text))

percolith_frame_set_header_line(frame, index, text) =
    check(ccall(@symbol(percolith_frame_set_header_line), percolith_status_t, (Ptr{percolith_frame_t}, Csize_t, Cstring,), frame, index, text))

percolith_neighbors_find(frame, cutoff, neighbors) =
    check(ccall(@symbol(percolith_neighbors_find), percolith_status_t, (Ptr{percolith_frame_t}, Cdouble, Ptr{Ptr{percolith_neighbors_t}},), frame, cutoff, neighbors))

percolith_neighbors_find_by_type(frame, cutoffs, count, neighbors) =
    check(ccall(@symbol(percolith_neighbors_find_by_type), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{percolith_cutoff_t}, Csize_t, Ptr{Ptr{percolith_neighbors_t}},), frame, cutoffs, count, neighbors))

percolith_neighbors_pairs(neighbors, pairs) =
    check(ccall(@symbol(percolith_neighbors_pairs), percolith_status_t, (Ptr{percolith_neighbors_t}, Ptr{percolith_pairs_t},), neighbors, pairs))

percolith_neighbors_free(neighbors) =
    ccall(@symbol(percolith_neighbors_free), Cvoid, (Ptr{percolith_neighbors_t},), neighbors)

percolith_pattern_from_json(json, pattern) =
    check(ccall(@symbol(percolith_pattern_from_json), percolith_status_t, (Cstring, Ptr{Ptr{percolith_pattern_t}},), json, pattern))

percolith_pattern_search(pattern, frame, unique, matches) =
    check(ccall(@symbol(percolith_pattern_search), percolith_status_t, (Ptr{percolith_pattern_t}, Ptr{percolith_frame_t}, Bool, Ptr{Ptr{percolith_matches_t}},), pattern, frame, unique, matches))

percolith_pattern_rule(pattern, row_a, row_b, label, min_size, rule) =
    check(ccall(@symbol(percolith_pattern_rule), percolith_status_t, (Ptr{percolith_pattern_t}, Csize_t, Csize_t, Cstring, UInt32, Ptr{Ptr{percolith_rule_t}},), pattern, row_a, row_b, label, min_size, rule))

percolith_pattern_free(pattern) =
    ccall(@symbol(percolith_pattern_free), Cvoid, (Ptr{percolith_pattern_t},), pattern)

percolith_matches_table(matches, table) =
    check(ccall(@symbol(percolith_matches_table), percolith_status_t, (Ptr{percolith_matches_t}, Ptr{percolith_match_table_t},), matches, table))

percolith_matches_value_name(matches, index, name) =
    check(ccall(@symbol(percolith_matches_value_name), percolith_status_t, (Ptr{percolith_matches_t}, Csize_t, Ptr{Ptr{Cchar}},), matches, index, name))

percolith_matches_free(matches) =
    ccall(@symbol(percolith_matches_free), Cvoid, (Ptr{percolith_matches_t},), matches)

percolith_frame_to_plain(frame, plain) =
    check(ccall(@symbol(percolith_frame_to_plain), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{percolith_plain_frame_t}},), frame, plain))

percolith_plain_frame_free(plain) =
    ccall(@symbol(percolith_plain_frame_free), Cvoid, (Ptr{percolith_plain_frame_t},), plain)

percolith_analyze(trajectory, plan, results) =
    check(ccall(@symbol(percolith_analyze), percolith_status_t, (Ptr{percolith_trajectory_t}, Cstring, Ptr{Ptr{percolith_results_t}},), trajectory, plan, results))

percolith_analyze_frames(frames, count, plan, results) =
    check(ccall(@symbol(percolith_analyze_frames), percolith_status_t, (Ptr{Ptr{percolith_frame_t}}, Csize_t, Cstring, Ptr{Ptr{percolith_results_t}},), frames, count, plan, results))

percolith_plan_check(plan, spelt_out) =
    check(ccall(@symbol(percolith_plan_check), percolith_status_t, (Cstring, Ptr{Ptr{Cchar}},), plan, spelt_out))

percolith_catalog(name, table) =
    check(ccall(@symbol(percolith_catalog), percolith_status_t, (Cstring, Ptr{Ptr{percolith_table_t}},), name, table))

percolith_rule_distance(a, b, cutoff, rule) =
    check(ccall(@symbol(percolith_rule_distance), percolith_status_t, (Cstring, Cstring, Cdouble, Ptr{Ptr{percolith_rule_t}},), a, b, cutoff, rule))

percolith_rule_bond(a, bridge, b, cutoff, rule) =
    check(ccall(@symbol(percolith_rule_bond), percolith_status_t, (Cstring, Cstring, Cstring, Cdouble, Ptr{Ptr{percolith_rule_t}},), a, bridge, b, cutoff, rule))

percolith_rule_from_json(json, rule) =
    check(ccall(@symbol(percolith_rule_from_json), percolith_status_t, (Cstring, Ptr{Ptr{percolith_rule_t}},), json, rule))

percolith_rule_len(rule, len) =
    check(ccall(@symbol(percolith_rule_len), percolith_status_t, (Ptr{percolith_rule_t}, Ptr{Csize_t},), rule, len))

percolith_rule_label(rule, index, label) =
    check(ccall(@symbol(percolith_rule_label), percolith_status_t, (Ptr{percolith_rule_t}, Csize_t, Ptr{Ptr{Cchar}},), rule, index, label))

percolith_rule_free(rule) =
    ccall(@symbol(percolith_rule_free), Cvoid, (Ptr{percolith_rule_t},), rule)

percolith_run(trajectory, rule, options, results) =
    check(ccall(@symbol(percolith_run), percolith_status_t, (Ptr{percolith_trajectory_t}, Ptr{percolith_rule_t}, Ptr{percolith_run_options_t}, Ptr{Ptr{percolith_results_t}},), trajectory, rule, options, results))

percolith_results_frame_count(results, count) =
    check(ccall(@symbol(percolith_results_frame_count), percolith_status_t, (Ptr{percolith_results_t}, Ptr{Csize_t},), results, count))

percolith_results_frames(results, frames) =
    check(ccall(@symbol(percolith_results_frames), percolith_status_t, (Ptr{percolith_results_t}, Ptr{Ptr{Csize_t}},), results, frames))

percolith_results_warnings(results, warnings) =
    check(ccall(@symbol(percolith_results_warnings), percolith_status_t, (Ptr{percolith_results_t}, Ptr{Ptr{Cchar}},), results, warnings))

percolith_results_statistics(results, label, name, statistics) =
    check(ccall(@symbol(percolith_results_statistics), percolith_status_t, (Ptr{percolith_results_t}, Cstring, Cstring, Ptr{percolith_statistics_t},), results, label, name, statistics))

percolith_results_series(results, label, name, values, count) =
    check(ccall(@symbol(percolith_results_series), percolith_status_t, (Ptr{percolith_results_t}, Cstring, Cstring, Ptr{Cdouble}, Csize_t,), results, label, name, values, count))

percolith_results_distribution_len(results, label, len) =
    check(ccall(@symbol(percolith_results_distribution_len), percolith_status_t, (Ptr{percolith_results_t}, Cstring, Ptr{Csize_t},), results, label, len))

percolith_results_distribution(results, label, classes, count) =
    check(ccall(@symbol(percolith_results_distribution), percolith_status_t, (Ptr{percolith_results_t}, Cstring, Ptr{percolith_size_class_t}, Csize_t,), results, label, classes, count))

percolith_results_free(results) =
    ccall(@symbol(percolith_results_free), Cvoid, (Ptr{percolith_results_t},), results)

percolith_mask_parse(text, imaged, mask) =
    check(ccall(@symbol(percolith_mask_parse), percolith_status_t, (Cstring, Bool, Ptr{Ptr{percolith_mask_t}},), text, imaged, mask))

percolith_mask_select(mask, frame, selected, count) =
    check(ccall(@symbol(percolith_mask_select), percolith_status_t, (Ptr{percolith_mask_t}, Ptr{percolith_frame_t}, Ptr{Bool}, Csize_t,), mask, frame, selected, count))

percolith_mask_free(mask) =
    ccall(@symbol(percolith_mask_free), Cvoid, (Ptr{percolith_mask_t},), mask)

percolith_last_error() =
    ccall(@symbol(percolith_last_error), Ptr{Cchar}, ())

percolith_results_table_count(results, count) =
    check(ccall(@symbol(percolith_results_table_count), percolith_status_t, (Ptr{percolith_results_t}, Ptr{Csize_t},), results, count))

percolith_results_table_name(results, index, name) =
    check(ccall(@symbol(percolith_results_table_name), percolith_status_t, (Ptr{percolith_results_t}, Csize_t, Ptr{Ptr{Cchar}},), results, index, name))

percolith_results_table(results, name, table) =
    check(ccall(@symbol(percolith_results_table), percolith_status_t, (Ptr{percolith_results_t}, Cstring, Ptr{Ptr{percolith_table_t}},), results, name, table))

percolith_table_len(table, len) =
    check(ccall(@symbol(percolith_table_len), percolith_status_t, (Ptr{percolith_table_t}, Ptr{Csize_t},), table, len))

percolith_table_column_count(table, count) =
    check(ccall(@symbol(percolith_table_column_count), percolith_status_t, (Ptr{percolith_table_t}, Ptr{Csize_t},), table, count))

percolith_table_column_name(table, index, name) =
    check(ccall(@symbol(percolith_table_column_name), percolith_status_t, (Ptr{percolith_table_t}, Csize_t, Ptr{Ptr{Cchar}},), table, index, name))

percolith_table_column(table, name, column) =
    check(ccall(@symbol(percolith_table_column), percolith_status_t, (Ptr{percolith_table_t}, Cstring, Ptr{percolith_column_t},), table, name, column))

percolith_table_numbers(table, name, values, count) =
    check(ccall(@symbol(percolith_table_numbers), percolith_status_t, (Ptr{percolith_table_t}, Cstring, Ptr{Cdouble}, Csize_t,), table, name, values, count))

percolith_table_text(table, name, row, text) =
    check(ccall(@symbol(percolith_table_text), percolith_status_t, (Ptr{percolith_table_t}, Cstring, Csize_t, Ptr{Ptr{Cchar}},), table, name, row, text))

percolith_table_csv(table, csv) =
    check(ccall(@symbol(percolith_table_csv), percolith_status_t, (Ptr{percolith_table_t}, Ptr{Ptr{Cchar}},), table, csv))

percolith_table_free(table) =
    ccall(@symbol(percolith_table_free), Cvoid, (Ptr{percolith_table_t},), table)

percolith_topology_new(frame, topology) =
    check(ccall(@symbol(percolith_topology_new), percolith_status_t, (Ptr{percolith_frame_t}, Ptr{Ptr{percolith_topology_t}},), frame, topology))

percolith_topology_atom_count(topology, count) =
    check(ccall(@symbol(percolith_topology_atom_count), percolith_status_t, (Ptr{percolith_topology_t}, Ptr{Csize_t},), topology, count))

percolith_topology_atom_name(topology, atom, name) =
    check(ccall(@symbol(percolith_topology_atom_name), percolith_status_t, (Ptr{percolith_topology_t}, Csize_t, Ptr{Ptr{Cchar}},), topology, atom, name))

percolith_topology_residue_count(topology, count) =
    check(ccall(@symbol(percolith_topology_residue_count), percolith_status_t, (Ptr{percolith_topology_t}, Ptr{Csize_t},), topology, count))

percolith_topology_residue(topology, index, residue) =
    check(ccall(@symbol(percolith_topology_residue), percolith_status_t, (Ptr{percolith_topology_t}, Csize_t, Ptr{percolith_residue_t},), topology, index, residue))

percolith_topology_residue_name(topology, index, name) =
    check(ccall(@symbol(percolith_topology_residue_name), percolith_status_t, (Ptr{percolith_topology_t}, Csize_t, Ptr{Ptr{Cchar}},), topology, index, name))

percolith_topology_bond_count(topology, count) =
    check(ccall(@symbol(percolith_topology_bond_count), percolith_status_t, (Ptr{percolith_topology_t}, Ptr{Csize_t},), topology, count))

percolith_topology_bonds(topology, bonds) =
    check(ccall(@symbol(percolith_topology_bonds), percolith_status_t, (Ptr{percolith_topology_t}, Ptr{Ptr{UInt32}},), topology, bonds))

percolith_topology_molecules(topology, molecules, count) =
    check(ccall(@symbol(percolith_topology_molecules), percolith_status_t, (Ptr{percolith_topology_t}, Ptr{UInt32}, Csize_t,), topology, molecules, count))

percolith_topology_free(topology) =
    ccall(@symbol(percolith_topology_free), Cvoid, (Ptr{percolith_topology_t},), topology)

percolith_trajectory_open(path, trajectory) =
    check(ccall(@symbol(percolith_trajectory_open), percolith_status_t, (Cstring, Ptr{Ptr{percolith_trajectory_t}},), path, trajectory))

percolith_trajectory_open_with(paths, count, options, trajectory) =
    check(ccall(@symbol(percolith_trajectory_open_with), percolith_status_t, (Ptr{Ptr{Cchar}}, Csize_t, Cstring, Ptr{Ptr{percolith_trajectory_t}},), paths, count, options, trajectory))

percolith_trajectory_from_bytes(bytes, len, options, trajectory) =
    check(ccall(@symbol(percolith_trajectory_from_bytes), percolith_status_t, (Ptr{Cvoid}, Csize_t, Cstring, Ptr{Ptr{percolith_trajectory_t}},), bytes, len, options, trajectory))

percolith_trajectory_len(trajectory, len) =
    check(ccall(@symbol(percolith_trajectory_len), percolith_status_t, (Ptr{percolith_trajectory_t}, Ptr{Csize_t},), trajectory, len))

percolith_trajectory_format(trajectory, name) =
    check(ccall(@symbol(percolith_trajectory_format), percolith_status_t, (Ptr{percolith_trajectory_t}, Ptr{Ptr{Cchar}},), trajectory, name))

percolith_trajectory_warnings(trajectory, warnings) =
    check(ccall(@symbol(percolith_trajectory_warnings), percolith_status_t, (Ptr{percolith_trajectory_t}, Ptr{Ptr{Cchar}},), trajectory, warnings))

percolith_trajectory_read(trajectory, index, frame) =
    check(ccall(@symbol(percolith_trajectory_read), percolith_status_t, (Ptr{percolith_trajectory_t}, Csize_t, Ptr{Ptr{percolith_frame_t}},), trajectory, index, frame))

percolith_trajectory_read_all(trajectory, count, frames) =
    check(ccall(@symbol(percolith_trajectory_read_all), percolith_status_t, (Ptr{percolith_trajectory_t}, Csize_t, Ptr{Ptr{percolith_frame_t}},), trajectory, count, frames))

percolith_trajectory_free(trajectory) =
    ccall(@symbol(percolith_trajectory_free), Cvoid, (Ptr{percolith_trajectory_t},), trajectory)

percolith_writer_open(path, options, writer) =
    check(ccall(@symbol(percolith_writer_open), percolith_status_t, (Cstring, Cstring, Ptr{Ptr{percolith_writer_t}},), path, options, writer))

percolith_writer_write(writer, frame) =
    check(ccall(@symbol(percolith_writer_write), percolith_status_t, (Ptr{percolith_writer_t}, Ptr{percolith_frame_t},), writer, frame))

percolith_writer_finish(writer, warnings) =
    check(ccall(@symbol(percolith_writer_finish), percolith_status_t, (Ptr{percolith_writer_t}, Ptr{Ptr{Cchar}},), writer, warnings))

percolith_writer_free(writer) =
    ccall(@symbol(percolith_writer_free), Cvoid, (Ptr{percolith_writer_t},), writer)
