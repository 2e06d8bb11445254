/* cell_value.h: the value that a cell record of an .xls holds, as text. */
#pragma once

#include "table/xls/book.h"

typedef struct {
    Buffer text;
    bool is_formula;
    bool is_uncomputed; /* an error, or a formula with no stored value */
} CellValue;

/* The columns that a cell record fills: `*count` of them from the one returned. */
size_t cell_record_columns(const BiffRecord *record, size_t *count);

/* Replaces `value` by that of one of those columns. Returns NULL, or else what is wrong with the cell. */
const char *cell_record_value(XlsBook *book, BiffRecord record, size_t column, CellValue *value);
