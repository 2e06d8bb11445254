/* line_ranges.h: which lines of a file some of its batches held. */
#pragma once

#include "import/load/row_batch.h"

/* Stretches of lines, as "2-4001, 6002-8001". */
typedef struct {
    Buffer closed;       /* the stretches before the last, as text */
    int64_t first, last; /* the last stretch; 0 if there is none */
    int64_t last_batch;
} LineRanges;

/* Batches are numbered as they were sent, and those that follow each other make one stretch. */
void line_ranges_add(LineRanges *ranges, const RowBatch *batch, int64_t number);
const char *line_ranges_format(Arena *arena, const LineRanges *ranges);
void line_ranges_free(LineRanges *ranges);
