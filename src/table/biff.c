#include "table/biff.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "table/compound_file.h"

enum {
    RECORD_FORMULA = 0x0006,
    RECORD_END = 0x000A,
    RECORD_DATE_MODE = 0x0022,
    RECORD_PASSWORD = 0x002F,
    RECORD_CONTINUE = 0x003C,
    RECORD_SHEET = 0x0085,
    RECORD_PACKED_NUMBERS = 0x00BD,
    RECORD_STYLE = 0x00E0,
    RECORD_MERGED = 0x00E5,
    RECORD_SHARED_TEXT = 0x00FD,
    RECORD_NUMBER = 0x0203,
    RECORD_TEXT = 0x0204,
    RECORD_BOOLEAN_OR_ERROR = 0x0205,
    RECORD_FORMULA_TEXT = 0x0207,
    RECORD_PACKED_NUMBER = 0x027E,
    RECORD_FORMAT = 0x041E,
    RECORD_BEGIN = 0x0809,
};

enum { EXCEL_97 = 0x0600, MOST_SHEETS = 2000, CELL_VALUE = 6 };

typedef struct {
    unsigned type;
    Bytes data;
    Bytes rest;
    int depth; /* a chart is a part within its sheet's */
} Record;

/* The next of the part that was begun first; false at that part's end. */
static bool next_record(Record *record) {
    do {
        size_t length = little_endian(record->rest, 2, 2);
        if (record->rest.length < length + 4)
            return false;
        record->type = (unsigned)little_endian(record->rest, 0, 2);
        record->data = (Bytes){record->rest.data + 4, length};
        record->rest = (Bytes){record->data.data + length, record->rest.length - length - 4};
        record->depth += (record->type == RECORD_BEGIN) - (record->type == RECORD_END);
    } while (record->depth > 1);
    return record->depth == 1;
}

static uint32_t word_at(const Record *record, size_t offset) {
    return (uint32_t)little_endian(record->data, offset, 2);
}

/* A count of `count_size` bytes at `offset`, and then the characters, which may go on in further records. */
static char *text_at(Arena *arena, Record record, size_t offset, size_t count_size) {
    Buffer text = {0};
    uint32_t high = 0;
    size_t count = little_endian(record.data, offset, count_size);
    for (offset += count_size;; offset = 0) {
        size_t size = 1 + (little_endian(record.data, offset++, 1) & 1);
        for (; count > 0 && offset + size <= record.data.length; count--, offset += size)
            text_add_utf16(&text, (uint32_t)little_endian(record.data, offset, size), &high);
        if (count == 0 || !next_record(&record) || record.type != RECORD_CONTINUE)
            return text_take(arena, &text);
    }
}

static Record first_of(const Biff *biff, size_t offset) {
    return (Record){.rest = offset < biff->stream.length
                                ? (Bytes){biff->stream.data + offset, biff->stream.length - offset}
                                : (Bytes){0}};
}

static void add_sheet(Biff *biff, const Record *record) {
    BiffSheet sheet = {{.name = text_at(&biff->arena, *record, 6, 1), .is_hidden = word_at(record, 4) & 3},
                       little_endian(record->data, 0, 4)};
    for (Record cell = first_of(biff, sheet.offset); next_record(&cell);)
        sheet.summary.size += cell.type == RECORD_SHARED_TEXT || cell.type == RECORD_TEXT ||
                              cell.type == RECORD_NUMBER || cell.type == RECORD_PACKED_NUMBER ||
                              cell.type == RECORD_FORMULA;
    buffer_append(&biff->sheets, &sheet, sizeof sheet);
}

bool biff_open(Biff *biff, Bytes stream) {
    biff->stream = stream;
    Record record = first_of(biff, 0);
    if (!next_record(&record) || word_at(&record, 0) != EXCEL_97)
        return false;
    while (next_record(&record) && !(biff->is_encrypted = record.type == RECORD_PASSWORD)) {
        if (record.type == RECORD_DATE_MODE)
            biff->formats.counts_from_1904 = word_at(&record, 0) == 1;
        else if (record.type == RECORD_FORMAT)
            cell_formats_define(&biff->formats, word_at(&record, 0), text_at(&biff->arena, record, 2, 2));
        else if (record.type == RECORD_STYLE)
            cell_formats_add_style(&biff->formats, word_at(&record, 2));
        else if (record.type == RECORD_SHEET && biff->sheets.length / sizeof(BiffSheet) < MOST_SHEETS)
            add_sheet(biff, &record);
    }
    return true;
}

void biff_free(Biff *biff) {
    cell_formats_free(&biff->formats);
    buffer_free(&biff->sheets);
    arena_free(&biff->arena);
}

static double double_of(uint64_t bits) {
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

/* Thirty bits of a whole number or of a double, perhaps in hundredths. */
static double unpacked(uint32_t bits) {
    double number = bits & 2 ? (double)((int32_t)(bits & ~3U)) / 4 : double_of((uint64_t)(bits & ~3U) << 32);
    return bits & 1 ? number / 100 : number;
}

static void add_cell(Buffer *cells, const Record *record, size_t further, char *text, bool is_uncomputed) {
    BiffCell cell = {(uint16_t)word_at(record, 0), (uint16_t)(word_at(record, 2) + further), is_uncomputed,
                     text};
    buffer_append(cells, &cell, sizeof cell);
}

static void add_number(Biff *biff, Buffer *cells, const Record *record, size_t further, double number) {
    Buffer text = {0};
    cell_add_number(&text, &biff->formats, word_at(record, 4 + 6 * further), number);
    add_cell(cells, record, further, text_take(&biff->arena, &text), false);
}

static void add_boolean_or_error(Biff *biff, Buffer *cells, const Record *record, uint64_t code,
                                 bool is_error) {
    static const char *const errors[256] = {
        [0] = "#NULL!", [7] = "#DIV/0!", [15] = "#VALUE!", [23] = "#REF!", [29] = "#NAME?", [36] = "#NUM!"};
    const char *text = is_error ? text_or(errors[code & 0xFF], "#N/A") : code & 0xFF ? "true" : "false";
    add_cell(cells, record, 0, arena_text(&biff->arena, text), is_error);
}

/* Its value is a double, unless that ends in two bytes of ones. A text then follows in a record of its own.
 */
static void add_formula(Biff *biff, Buffer *cells, const Record *record) {
    enum { GIVES_TEXT, GIVES_BOOLEAN, GIVES_ERROR };
    uint64_t value = little_endian(record->data, CELL_VALUE, 8), kind = value & 0xFF;
    if (value >> 48 != 0xFFFF)
        add_number(biff, cells, record, 0, double_of(value));
    else if (kind == GIVES_BOOLEAN || kind == GIVES_ERROR)
        add_boolean_or_error(biff, cells, record, value >> 16, kind == GIVES_ERROR);
    else
        add_cell(cells, record, 0, NULL, false);
}

static void take_record(Biff *biff, Buffer *cells, const Record *record, Sheet *sheet) {
    if (record->type == RECORD_NUMBER)
        add_number(biff, cells, record, 0, double_of(little_endian(record->data, CELL_VALUE, 8)));
    else if (record->type == RECORD_FORMULA)
        add_formula(biff, cells, record);
    else if (record->type == RECORD_FORMULA_TEXT && cells->length > 0)
        ((BiffCell *)(void *)(cells->data + cells->length))[-1].text = text_at(&biff->arena, *record, 0, 2);
    else if (record->type == RECORD_BOOLEAN_OR_ERROR)
        add_boolean_or_error(biff, cells, record, word_at(record, CELL_VALUE),
                             word_at(record, CELL_VALUE) >> 8);
    else if (record->type == RECORD_PACKED_NUMBER || record->type == RECORD_PACKED_NUMBERS)
        for (size_t i = 0; CELL_VALUE + 6 * i + 4 <= record->data.length; i++)
            add_number(biff, cells, record, i,
                       unpacked((uint32_t)little_endian(record->data, CELL_VALUE + 6 * i, 4)));
    else if (record->type == RECORD_MERGED)
        for (size_t at = 2; at + 8 <= record->data.length; at += 8)
            sheet_add_merged(sheet, (CellRange){word_at(record, at) + 1, word_at(record, at + 4),
                                                word_at(record, at + 2) + 1, word_at(record, at + 6)});
}

static int compare_cells(const void *a, const void *b) {
    const BiffCell *left = a, *right = b;
    return left->row != right->row ? left->row - right->row : left->column - right->column;
}

void biff_read_sheet(Biff *biff, const BiffSheet *which, Buffer *cells, Sheet *sheet) {
    for (Record record = first_of(biff, which->offset); next_record(&record);)
        take_record(biff, cells, &record, sheet);
    if (cells->length > 0)
        qsort(cells->data, cells->length / sizeof(BiffCell), sizeof(BiffCell), compare_cells);
}
