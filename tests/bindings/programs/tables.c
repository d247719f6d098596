/* tables PLAN FILE...: prints each column of the plan's results and of the catalog on a line, as
 * the table, the name, the kind and the values with tabs between them. It knows no analysis. */

#include <inttypes.h>
#include <percolith.h>

#include "check.h"

static void print_cell(const percolith_table_t *table, const char *name, percolith_column_t column,
                       size_t row) {
    char *text;
    if (column.kind == PERCOLITH_COLUMN_DOUBLE) {
        printf("\t%.17g", ((const double *)column.values)[row]);
    } else if (column.kind == PERCOLITH_COLUMN_INT64) {
        printf("\t%" PRId64, ((const int64_t *)column.values)[row]);
    } else {
        OK(percolith_table_text(table, name, row, &text));
        printf("\t%s", text);
        percolith_string_free(text);
    }
}

static void print_and_free(const char *title, percolith_table_t *table) {
    static const char *const kinds[] = {"floats", "integers", "flags", "texts"};
    size_t columns, rows;
    OK(percolith_table_column_count(table, &columns));
    OK(percolith_table_len(table, &rows));
    for (size_t index = 0; index < columns; ++index) {
        char *name;
        percolith_column_t column;
        OK(percolith_table_column_name(table, index, &name));
        OK(percolith_table_column(table, name, &column));
        CHECK(column.rows == rows && column.width == 1);
        printf("%s\t%s\t%s", title, name, kinds[column.kind]);
        for (size_t row = 0; row < rows; ++row) print_cell(table, name, column, row);
        putchar('\n');
        percolith_string_free(name);
    }
    percolith_table_free(table);
}

int main(int argc, char **argv) {
    static const char *const catalog[] = {"analyses", "options", "outputs", "rules"};
    percolith_trajectory_t *trajectory;
    percolith_results_t *results;
    percolith_table_t *table;
    size_t count;
    char *name;

    OK(percolith_trajectory_open_with((const char *const *)argv + 2, argc - 2, NULL, &trajectory));
    OK(percolith_analyze(trajectory, argv[1], &results));
    percolith_trajectory_free(trajectory);
    OK(percolith_results_table_count(results, &count));
    for (size_t index = 0; index < count; ++index) {
        OK(percolith_results_table_name(results, index, &name));
        OK(percolith_results_table(results, name, &table));
        print_and_free(name, table);
        percolith_string_free(name);
    }
    percolith_results_free(results);
    for (size_t index = 0; index < 4; ++index) {
        OK(percolith_catalog(catalog[index], &table));
        print_and_free(catalog[index], table);
    }
    return 0;
}
