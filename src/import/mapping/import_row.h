/* import_row.h: what one row of a table asks for. */
#pragma once

#include "import/mapping/mapping.h"

/* The most memory that the rows of one BOD may take, which is more than the BOD will have. */
enum { MOST_BATCH_BYTES = 3 << 20 };

/* Something to tell of a row. Its text may name a PARAMETER, so word it before it is shown. */
typedef struct {
    const char *text; /* NULL if there is nothing */
    size_t column;    /* or WHOLE_ROW */
} Remark;

typedef struct ImportRow {
    struct ImportRow *next;
    TableRow raw;
    Remark problem; /* why it cannot be loaded, and what to do; then nothing below is complete */
    Remark warning;
    Identifier *keys;       /* its entry's; in a cross-reference, one for each identifier */
    Identifier *partners;   /* what other systems call it, by the mapping's links */
    Entry *entry;           /* NULL in a cross-reference */
    const char *link_value; /* with link_by, unless the cell is blank */
    bool is_repeat;         /* it says nothing of its entry that an earlier row has not */
    bool joins_previous;    /* it is a further member of the Link of the row before */
} ImportRow;

/* A row that cannot be loaded gets a problem. The cells of `raw` must last as long as `arena`. */
ImportRow *import_row_parse(const Mapping *mapping, Arena *arena, TableRow raw);

/* Unless it has a problem already. */
void import_row_refuse(ImportRow *row, size_t column, const char *why);

/* By their first keys. */
bool import_rows_share_category(const ImportRow *a, const ImportRow *b);
