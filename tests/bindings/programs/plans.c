/* Plans and tables on a chain of three atoms, and all that can be wrong with them. */

#include <percolith.h>

#include "check.h"

#define REFUSED(call, words) FAILS(call, PERCOLITH_INVALID_ARGUMENT, words)

static percolith_frame_t *chain(const char *symbol, double spacing) {
    const char *symbols[] = {symbol, symbol, symbol};
    const double positions[] = {0, 0, 0, spacing, 0, 0, 2 * spacing, 0, 0};
    percolith_frame_t *frame;
    OK(percolith_frame_new(3, symbols, positions, NULL, &frame));
    return frame;
}

static void tables(const percolith_frame_t *const *frames) {
    percolith_results_t *results;
    percolith_table_t *table, *missing;
    percolith_column_t column;
    double values[2];
    char *text;

    OK(percolith_analyze_frames(frames, 2, "{\"rule\": 3.5, \"analyses\": [\"coordination\"]}", &results));
    OK(percolith_results_series(results, "all", "degree", values, 2));
    CHECK(values[0] == 4.0 / 3 && values[1] == 0);
    GIVES("", percolith_results_warnings, results);
    GIVES("coordination_distribution", percolith_results_table_name, results, 3);
    FAILS(percolith_results_table_name(results, 4, &text), PERCOLITH_OUT_OF_RANGE, "table 4");
    REFUSED(percolith_results_table(results, "sumary", &missing), "did you mean \"summary\"");
    CHECK(missing == NULL);
    REFUSED(percolith_results_table(results, "tracks", &missing), "summary, frames, cutoffs, coord");
    OK(percolith_results_table(results, "frames", &table));
    percolith_results_free(results);

    GIVES("frame,timestep,time,connectivity,coordination,degree\n"
          "0,,,all,1.3333333333333333,1.3333333333333333\n1,,,all,0.0,0.0\n",
          percolith_table_csv, table);
    OK(percolith_table_numbers(table, "frame", values, 2));
    CHECK(values[0] == 0 && values[1] == 1);
    OK(percolith_table_numbers(table, "time", values, 2));
    CHECK(isnan(values[0]));
    REFUSED(percolith_table_numbers(table, "frame", values, 1), "2 rows");
    REFUSED(percolith_table_numbers(table, "connectivity", values, 2), "is text");
    REFUSED(percolith_table_text(table, "frame", 0, &text), "is not text");
    REFUSED(percolith_table_column(table, "degre", &column), "did you mean \"degree\"");
    FAILS(percolith_table_text(table, "connectivity", 2, &text), PERCOLITH_OUT_OF_RANGE, "row 2");
    FAILS(percolith_table_column_name(table, 6, &text), PERCOLITH_OUT_OF_RANGE, "column 6");
    percolith_table_free(table);
}

static void faults(const percolith_frame_t *const *frames) {
    static const char *const plans[][2] = {
        {"{\"rule\": 3.5", "the plan: EOF while parsing an object at line 1"},
        {"Si-O-Si", "the plan: must be a JSON object"},
        {"[3.5]", "the plan: must be a JSON object"},
        {"{}", "a rule must be"},
        {"{\"rule\": 3.5, \"analysis\": []}", "unknown field `analysis`"},
        {"{\"rule\": 3.5, \"analyses\": [\"cordination\"]}", "did you mean \"coordination\""},
        {"{\"rule\": 3.5, \"analyses\": {\"coordination\": {\"peratom\": true}}}", "\"per_atom\"?"},
        {"{\"rule\": {\"kind\": \"bond\"}}", "did you mean \"bonds\""},
        {"{\"rule\": -1}", "cutoff"},
        {"{\"rule\": \"Si-Si\", \"cutoff\": 3}", "Si"},
        {"{\"rule\": 3.5, \"select\": \"@Si\"}", "selects no atom"},
        {"{\"rule\": 3.5, \"frames\": {\"start\": 2}}", "none of the 2 frames"},
    };
    const percolith_frame_t *gap[] = {frames[0], NULL};
    percolith_results_t *results;
    percolith_table_t *table;
    char *text;

    for (size_t index = 0; index < sizeof plans / sizeof *plans; ++index) {
        REFUSED(percolith_analyze_frames(frames, 2, plans[index][0], &results), plans[index][1]);
        CHECK(results == NULL);
    }
    REFUSED(percolith_analyze_frames(frames, 0, "{\"rule\": 3.5}", &results), "the 0 frames");
    FAILS(percolith_analyze_frames(gap, 2, "{\"rule\": 3.5}", &results), PERCOLITH_NULL_POINTER, "frames[i]");
    REFUSED(percolith_catalog("analysis", &table), "did you mean \"analyses\"");
    REFUSED(percolith_plan_check(plans[5][0], &text), plans[5][1]);
    OK(percolith_plan_check("{\"rule\": \"Si-O-Si\"}", &text));
    CHECK(strstr(text, "[\"Si\",\"O\",\"auto\"]") && strstr(text, "\"min_cluster_size\":2"));
    percolith_string_free(text);
}

static void warnings(void) {
    percolith_frame_t *beads = chain("1", 3);
    const percolith_frame_t *frames[] = {beads};
    percolith_results_t *results;
    char *text;

    OK(percolith_analyze_frames(frames, 1, "{\"rule\": 3.5, \"molecules\": true}", &results));
    OK(percolith_results_warnings(results, &text));
    CHECK(strstr(text, "\"1\" is no element"));
    percolith_string_free(text);
    percolith_results_free(results);
    percolith_frame_free(beads);
}

int main(void) {
    percolith_frame_t *linked = chain("Ar", 3), *apart = chain("Ar", 4);
    const percolith_frame_t *frames[] = {linked, apart};
    tables(frames);
    faults(frames);
    warnings();
    percolith_frame_free(linked);
    percolith_frame_free(apart);
    return 0;
}
