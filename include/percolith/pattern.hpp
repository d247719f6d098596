// The Z-matrix search.

#pragma once

#include "clusters.hpp"

namespace percolith {

/// The matches of a pattern in one frame, sorted by their atoms.
class Matches : public detail::Handle<percolith_matches_t, percolith_matches_free> {
public:
    using Handle::Handle;

    /// The number of matches.
    std::size_t size() const { return table().len; }

    /// The atom of each row of the pattern.
    Span<std::uint32_t> atoms(std::size_t match) const & {
        const auto all = table_with(match);
        return {all.atoms + match * all.rows, all.rows};
    }

    /// The periodic image of each of those atoms.
    Span<Shift> shifts(std::size_t match) const & {
        const auto all = table_with(match);
        return detail::rows<Shift>(all.shifts + 3 * match * all.rows, all.rows);
    }

    /// The distances in Å and angles in degrees that `value_names` names.
    Span<double> values(std::size_t match) const & {
        const auto all = table_with(match);
        return {all.values + match * all.value_count, all.value_count};
    }

    void atoms(std::size_t) const && = delete;
    void shifts(std::size_t) const && = delete;
    void values(std::size_t) const && = delete;

    std::vector<std::string> value_names() const {
        return detail::texts(table().value_count, percolith_matches_value_name, get());
    }

private:
    percolith_match_table_t table() const {
        return detail::get<percolith_match_table_t>(percolith_matches_table, get());
    }

    percolith_match_table_t table_with(std::size_t match) const {
        const auto all = table();
        if (match < all.len) return all;
        throw Error(PERCOLITH_OUT_OF_RANGE, "match " + std::to_string(match) +
                                                " is out of range: there are " +
                                                std::to_string(all.len));
    }
};

/// A Z-matrix: a pattern of atoms.
class Pattern : public detail::Handle<percolith_pattern_t, percolith_pattern_free> {
public:
    /// `json` is a list of rows, as for `percolith_pattern_from_json`.
    explicit Pattern(const std::string &json)
        : Handle(detail::get<percolith_pattern_t *>(percolith_pattern_from_json, json.c_str())) {}

    /// With `unique`, one match for each set of atoms.
    Matches search(const Frame &frame, bool unique = false) const {
        return Matches(
            detail::get<percolith_matches_t *>(percolith_pattern_search, get(), frame.get(), unique));
    }

    /// The rule that links the atoms of two rows of each match.
    Rule rule(std::size_t row_a, std::size_t row_b, const std::string &label,
              std::uint32_t min_size = 2) const {
        return Rule(detail::get<percolith_rule_t *>(percolith_pattern_rule, get(), row_a, row_b,
                                                    label.c_str(), min_size));
    }
};

} // namespace percolith
