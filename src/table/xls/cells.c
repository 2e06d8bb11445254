#include "table/xls/cells.h"

#include <inttypes.h>

#include "table/xls/cell_value.h"
#include "table/xls/row_index.h"

enum { XLS_COLUMNS = 256 };

/* A cell of a few bytes can name a long shared string, and be merged down every row. So a sheet may have this
 * much text, or this many times the size of its workbook if that is more. */
enum { TEXT_ALWAYS_ALLOWED = 32 << 20, MOST_EXPANSION = 100 };

/* Offsets in a MERGECELLS record, and in each of its ranges. */
enum {
    MERGECELLS_RANGES = 2,
    RANGE_TOP = 0,
    RANGE_BOTTOM = 2,
    RANGE_LEFT = 4,
    RANGE_RIGHT = 6,
    RANGE_SIZE = 8
};

typedef struct {
    XlsBook *book;
    Sheet *sheet;
    RowIndex index;
    CellValue value;
    int64_t text_size;
    int64_t text_limit;
    size_t next_merged;
    bool has_empty_formula;
    bool has_filled_formula;

    /* The row in hand. */
    int64_t line;
    size_t width;
    uint32_t record_offsets[XLS_COLUMNS]; /* 0 where it has no cell */
    size_t text_lengths[XLS_COLUMNS];
} CellReader;

static void add_merged_ranges(Sheet *sheet, Bytes data) {
    for (size_t at = MERGECELLS_RANGES; at + RANGE_SIZE <= data.length; at += RANGE_SIZE) {
        CellRange range = {
            .top = uint16_at(data, at + RANGE_TOP) + 1,
            .bottom = uint16_at(data, at + RANGE_BOTTOM) + 1,
            .left = uint16_at(data, at + RANGE_LEFT),
            .right = uint16_at(data, at + RANGE_RIGHT),
        };
        sheet_add_merged(sheet, range);
    }
}

/* Leaves them in the order of their top rows. */
static void read_merged_ranges(const XlsBook *book, size_t offset, Sheet *sheet) {
    Substream substream;
    substream_open(&substream, book->stream, offset);
    while (substream_next(&substream))
        if (substream.record.type == RECORD_MERGECELLS)
            add_merged_ranges(sheet, substream.record.data);
    sheet_sort_merged(sheet);
}

static bool fail_on_cell(const CellReader *reader, size_t column, const char *fault, Error *error) {
    const char *hint = "open the workbook, and save it as .xlsx";
    return fail_with(error, sheet_cell_refusal(reader->sheet, reader->line, column, hint), "%s", fault);
}

static int64_t text_limit_of(const XlsBook *book) {
    int64_t limit = (int64_t)book->stream.length * MOST_EXPANSION;
    if (limit < TEXT_ALWAYS_ALLOWED)
        return TEXT_ALWAYS_ALLOWED;
    return limit < MOST_UNPACKED_BYTES ? limit : MOST_UNPACKED_BYTES;
}

static bool count_text(CellReader *reader, size_t column, int64_t size, Error *error) {
    reader->text_size += size;
    if (reader->text_size <= reader->text_limit)
        return true;
    return fail_with(error, sheet_cell_refusal(reader->sheet, reader->line, column, "save the sheet as CSV"),
                     "the sheet's text is over the limit of %" PRId64 " MiB for an .xls of this size",
                     reader->text_limit >> 20);
}

/* Counts the copies of a text that the ranges which start in this row will make. */
static bool count_merged_text(CellReader *reader, Error *error) {
    const CellRange *ranges = reader->sheet->merged.items;
    size_t count = reader->sheet->merged.count;
    while (reader->next_merged < count && ranges[reader->next_merged].top <= reader->line) {
        const CellRange *range = &ranges[reader->next_merged++];
        if (range->left >= reader->width)
            continue;
        int64_t bottom =
            range->bottom < reader->index.row_count ? range->bottom : (int64_t)reader->index.row_count;
        int64_t size = (bottom - range->top + 1) * (int64_t)reader->text_lengths[range->left];
        if (!count_text(reader, range->left, size, error))
            return false;
    }
    return true;
}

/* Where several records fill one cell, the last counts. */
static bool find_row_records(CellReader *reader, size_t row, Error *error) {
    memset(reader->record_offsets, 0, reader->width * sizeof *reader->record_offsets);
    memset(reader->text_lengths, 0, reader->width * sizeof *reader->text_lengths);
    reader->width = 0;
    for (size_t i = reader->index.row_starts[row]; i < reader->index.row_starts[row + 1]; i++) {
        BiffRecord record = {0};
        record_at(reader->book->stream, reader->index.offsets[i], &record);
        size_t count = 0;
        size_t first = cell_record_columns(&record, &count);
        size_t end = first + count;
        if (end > XLS_COLUMNS)
            return fail_on_cell(reader, end - 1, "it is past the 256 columns that an .xls has", error);
        for (size_t column = first; column < end; column++)
            reader->record_offsets[column] = reader->index.offsets[i];
        if (end > reader->width)
            reader->width = end;
    }
    return true;
}

static bool add_cell(CellReader *reader, size_t column, Error *error) {
    BiffRecord record = {0};
    record_at(reader->book->stream, reader->record_offsets[column], &record);
    CellValue *value = &reader->value;
    const char *fault = cell_record_value(reader->book, record, column, value);
    if (fault)
        return fail_on_cell(reader, column, fault, error);
    if (value->is_formula && value->text.length > 0)
        reader->has_filled_formula = true;
    else if (value->is_formula && !value->is_uncomputed)
        reader->has_empty_formula = true;
    reader->text_lengths[column] = value->text.length;
    if (!count_text(reader, column, (int64_t)value->text.length, error))
        return false;
    return sheet_add_cell(reader->sheet, reader->line, column, value->text.data, value->is_uncomputed, error);
}

static bool add_row(CellReader *reader, size_t row, Error *error) {
    reader->line = (int64_t)row + 1;
    if (!find_row_records(reader, row, error))
        return false;
    for (size_t column = 0; column < reader->width; column++)
        if (reader->record_offsets[column] && !add_cell(reader, column, error))
            return false;
    return count_merged_text(reader, error);
}

bool xls_read_cells(XlsBook *book, size_t offset, Sheet *sheet, Error *error) {
    CellReader reader = {.book = book, .sheet = sheet, .text_limit = text_limit_of(book)};
    if (!row_index_build(&reader.index, book->stream, offset)) {
        const char *how =
            arena_printf(sheet->arena, "the records of sheet \"%s\" are incomplete", sheet->name);
        return workbook_fail_damaged(sheet, how, error);
    }
    read_merged_ranges(book, offset, sheet);
    bool was_added = true;
    for (size_t row = 0; was_added && row < reader.index.row_count; row++)
        was_added = add_row(&reader, row, error);
    /* A program that does not calculate, such as xlwt, stores an empty result for every formula. */
    if (reader.has_empty_formula && !reader.has_filled_formula)
        sheet_add_warning(sheet, "all its formulas are stored as empty; if they should have values, open the "
                                 "workbook and save it again");
    buffer_free(&reader.value.text);
    row_index_free(&reader.index);
    return was_added;
}
