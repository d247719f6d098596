// Tables of named columns.

#pragma once

#include "base.hpp"

namespace percolith {

/// Named columns of one length. A column's name that the table lacks throws.
class Table : public detail::Handle<percolith_table_t, percolith_table_free> {
public:
    using Handle::Handle;

    /// The number of rows.
    std::size_t size() const { return count(percolith_table_len); }

    /// The names of the columns.
    std::vector<std::string> columns() const {
        return detail::texts(count(percolith_table_column_count), percolith_table_column_name, get());
    }

    /// `PERCOLITH_COLUMN_DOUBLE`, `PERCOLITH_COLUMN_INT64` or `PERCOLITH_COLUMN_TEXT`.
    std::int32_t kind(const std::string &name) const { return column(name).kind; }

    /// A column of numbers, whole or not.
    std::vector<double> numbers(const std::string &name) const {
        std::vector<double> all(size());
        detail::check(percolith_table_numbers(get(), name.c_str(), all.data(), all.size()));
        return all;
    }

    /// A column of whole numbers.
    std::vector<std::int64_t> integers(const std::string &name) const {
        const percolith_column_t found = column(name, PERCOLITH_COLUMN_INT64, "whole numbers");
        return detail::rows<std::int64_t>(found.values, found.rows).to_vector();
    }

    /// A column of text.
    std::vector<std::string> texts(const std::string &name) const {
        const percolith_column_t found = column(name, PERCOLITH_COLUMN_TEXT, "text");
        return detail::texts(found.rows, percolith_table_text, get(), name.c_str());
    }

    /// The whole table as comma-separated text.
    std::string csv() const { return detail::text(percolith_table_csv, get()); }

private:
    percolith_column_t column(const std::string &name) const {
        return detail::get<percolith_column_t>(percolith_table_column, get(), name.c_str());
    }

    percolith_column_t column(const std::string &name, std::int32_t wanted, const char *what) const {
        const percolith_column_t found = column(name);
        if (found.kind == wanted) return found;
        throw Error(PERCOLITH_INVALID_ARGUMENT, "the column \"" + name + "\" is not " + what);
    }
};

} // namespace percolith
