/* biff.h: what FreeXL leaves out of an Excel 97 workbook: the formats of its numbers, the stored values of
 * its formulas, its errors and merged cells, and which of its sheets are hidden. */
#pragma once

#include "table/cell_format.h"
#include "table/sheet.h"

typedef struct {
    SheetSummary summary;
    size_t offset;
} BiffSheet;

/* Zero it first. */
typedef struct {
    Arena arena;
    Bytes stream;
    bool is_encrypted;
    CellFormats formats;
    Buffer sheets;
} Biff;

/* False if the stream is of another version. */
bool biff_open(Biff *biff, Bytes stream);
void biff_free(Biff *biff);

typedef struct {
    uint16_t row, column; /* both from 0 */
    bool is_uncomputed;
    char *text;
} BiffCell;

/* Appends all the sheet's cells but its plain texts, in order, and adds its merged ranges to `sheet`. */
void biff_read_sheet(Biff *biff, const BiffSheet *which, Buffer *cells, Sheet *sheet);
