/* A counting sort, which takes linear time and four bytes for a record. */
#include "table/xls/row_index.h"

#include <stdlib.h>

#include "base/memory.h"

static bool next_cell(Substream *substream, size_t *row) {
    while (substream_next(substream)) {
        *row = uint16_at(substream->record.data, 0);
        if (record_is_cell(&substream->record))
            return true;
    }
    return false;
}

/* False if the sheet is not whole. */
static bool count_rows(Substream sheet, size_t *row_count) {
    for (size_t row; next_cell(&sheet, &row);)
        if (row >= *row_count)
            *row_count = row + 1;
    return substream_is_whole(&sheet);
}

static void find_row_starts(RowIndex *index, Substream sheet) {
    index->row_starts = memory_zeroed((index->row_count + 1) * sizeof *index->row_starts);
    for (size_t row; next_cell(&sheet, &row);)
        index->row_starts[row + 1]++;
    for (size_t row = 0; row < index->row_count; row++)
        index->row_starts[row + 1] += index->row_starts[row];
}

static void place_records(RowIndex *index, Substream sheet) {
    index->offsets = memory_zeroed(index->row_starts[index->row_count] * sizeof *index->offsets);
    uint32_t *placed_counts = memory_zeroed(index->row_count * sizeof *placed_counts);
    for (size_t row; next_cell(&sheet, &row);) {
        index->offsets[index->row_starts[row] + placed_counts[row]] = (uint32_t)sheet.record.offset;
        placed_counts[row]++;
    }
    free(placed_counts);
}

bool row_index_build(RowIndex *index, Bytes stream, size_t offset) {
    *index = (RowIndex){0};
    Substream sheet;
    if (!substream_open(&sheet, stream, offset) || !count_rows(sheet, &index->row_count))
        return false;
    find_row_starts(index, sheet);
    place_records(index, sheet);
    return true;
}

void row_index_free(RowIndex *index) {
    free(index->row_starts);
    free(index->offsets);
}
