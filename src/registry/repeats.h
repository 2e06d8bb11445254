/* repeats.h: finds equal keys in a sequence, in n log n time whatever the keys are. */
#pragma once

#include <stdint.h>

#include "base/array.h"

typedef struct {
    const char *name, *source;
    uint32_t scope, number;
} RepeatKey;

/* A zeroed Repeats is empty. Keys are numbered from 0 as they are added. */
typedef struct {
    ARRAY_OF(RepeatKey) keys;
    uint32_t *firsts;
} Repeats;

/* A key is a number and two strings, which must outlive the Repeats. */
void repeats_add(Repeats *repeats, size_t scope, const char *name, const char *source);

/* For each key, the number of the first that equals it. Valid until the next call, which starts on an
 * empty sequence again. */
const uint32_t *repeats_resolve(Repeats *repeats);

void repeats_free(Repeats *repeats);
