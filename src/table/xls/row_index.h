/* row_index.h: where the cell records of each row of a sheet are. A file may have them in any order. */
#pragma once

#include "table/xls/record.h"

typedef struct {
    size_t row_count;
    /* For each row from 0, its first place in `offsets`; and then the end of the last. */
    uint32_t *row_starts;
    uint32_t *offsets; /* of the records in the stream; those of one row keep their order */
} RowIndex;

/* Of the sheet whose BOF is at `offset`. False, with nothing to free, if that sheet is not whole. */
bool row_index_build(RowIndex *index, Bytes stream, size_t offset);
void row_index_free(RowIndex *index);
