/* header_row.h: what one row shows of being a header, with the marks that vendors' exports put on theirs. */
#pragma once

#include "base/arena.h"
#include "table/interface/row.h"

/* Each is the character that such a header starts with. */
typedef enum {
    HEADER_MARK_NONE = '\0',
    HEADER_MARK_INTOUCH = ':',
    HEADER_MARK_IFIX_BRACKETS = '[',
    HEADER_MARK_IFIX_EXCLAMATION = '!',
} HeaderMark;

HeaderMark row_header_mark(const TableRow *row);

/* Takes iFIX's marks off both ends, and the blank names off the last. */
void row_trim_header(Arena *arena, TableRow *row);

/* Whether it is a line of dashes, as a printed list has above and below its header. */
bool row_is_rule(const TableRow *row);

/* Whether a cell has this name, but for case and spacing. */
bool row_names_column(const TableRow *row, const char *column);
