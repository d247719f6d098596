/* Assertions for the C and C++ tests. */

#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(...)                                                                                 \
    do {                                                                                           \
        if (!(__VA_ARGS__)) {                                                                      \
            fprintf(stderr, "%s:%d: %s (last error: %s)\n", __FILE__, __LINE__, #__VA_ARGS__,      \
                    percolith_last_error());                                                       \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

#define OK(call) CHECK((call) == PERCOLITH_OK)
#define NEAR(value, expected) CHECK(fabs((value) - (expected)) < 1e-9)

/* The call fails with `status` and a message that has `words` in it. */
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(percolith_last_error(), words))

/* The function gives the string `expected` after the other arguments. */
#define GIVES(expected, function, ...)                                                             \
    do {                                                                                           \
        char *given;                                                                               \
        OK(function(__VA_ARGS__, &given));                                                         \
        CHECK(strcmp(given, expected) == 0);                                                       \
        percolith_string_free(given);                                                              \
    } while (0)

#endif
