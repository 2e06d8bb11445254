/* book.h: what the sheets of an .xls share, and where each is. It reads BIFF8, which Excel writes since 97,
 * and BIFF5, of Excel 5 and 95. */
#pragma once

#include "table/workbook/cell_format.h"
#include "table/workbook/sheet.h"
#include "table/workbook/string_table.h"
#include "table/xls/decoder.h"
#include "table/xls/record.h"

typedef struct {
    uint16_t font;
    uint16_t format;
} XlsStyle;

typedef struct {
    const char *name;
    size_t offset;
    bool is_hidden;
    bool is_worksheet;
} XlsSheetEntry;

typedef struct {
    Arena arena;
    Bytes stream;
    bool is_biff8;
    CellFormats formats;
    StringTable strings;
    ARRAY_OF(XlsStyle) styles;
    ARRAY_OF(XlsSheetEntry) sheet_entries; /* of every kind of sheet, as the globals list them */

    /* For each worksheet. Chart sheets and macros are left out. */
    size_t sheet_count;
    SheetSummary *summaries;
    size_t *sheet_offsets;

    /* For the text of BIFF5. */
    uint16_t code_page;
    bool has_assumed_code_page; /* the workbook names none, and some text needed one */
    Buffer font_character_sets;
    XlsDecoder decoder;
    Buffer undecoded;
} XlsBook;

/* It borrows `stream`, and names `sheet` in errors. Close it even if this fails. */
bool xls_book_open(XlsBook *book, Bytes stream, const Sheet *sheet, Error *error);
void xls_book_close(XlsBook *book);

typedef enum { TEXT_WHOLE, TEXT_CUT_SHORT, TEXT_UNDECODABLE } TextOutcome;

#define NO_STYLE SIZE_MAX

/* Takes a string that starts with a length of `length_size` bytes, and appends it as UTF-8. In BIFF5 the font
 * of a cell's style may have another code page than the workbook. */
TextOutcome xls_book_take_text(XlsBook *book, BiffRecord *record, size_t length_size, size_t style,
                               Buffer *text);

/* The code page of a BIFF5 text in this style. */
uint16_t xls_book_code_page(const XlsBook *book, size_t style);
