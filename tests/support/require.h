// Stops a test, benchmark or demo whose own set-up has failed.
#ifndef KATACHI_TESTS_SUPPORT_REQUIRE_H
#define KATACHI_TESTS_SUPPORT_REQUIRE_H

#include <stdio.h>
#include <stdlib.h>

#define KT_REQUIRE(condition)                                                                                \
    ((condition) ? (void)0                                                                                   \
                 : (fprintf(stderr, "%s:%d: %s is false\n", __FILE__, __LINE__, #condition), abort()))

#endif
