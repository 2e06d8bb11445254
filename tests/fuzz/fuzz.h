/* fuzz.h: what a libFuzzer target defines. It aborts where a property does not hold. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(property, detail)                                                                            \
    ((property) ? (void)0 : (fprintf(stderr, "not true: %s\n%s\n", #property, (detail)), abort()))
