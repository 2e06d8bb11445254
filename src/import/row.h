/* row.h: what one row of a mapping asks for. */
#pragma once

#include "base/ids.h"
#include "import/mapping.h"

typedef struct ImportRow {
    struct ImportRow *next;
    CsvRow raw;
    const char *problem; /* why it cannot be loaded, and what to do; then nothing below is complete */
    const char *warning;
    Identifier *keys;       /* its entry's; in a cross-reference, one for each identifier */
    Entry *entry;           /* NULL in a cross-reference */
    const char *link_value; /* with link_by, unless the cell is blank */
    bool joins_previous;    /* it is a further member of the Link of the row before */
} ImportRow;

/* The next row; NULL at the end. Fails only if the file cannot be read any further. */
bool import_row_read(const Mapping *mapping, CsvReader *reader, Arena *arena, ImportRow **row, Error *error);

ImportRow *import_row_of(const Mapping *mapping, Arena *arena, CsvRow raw);

/* The same for two rows if, and only if, they say the same of their entry. */
DigestText import_row_fingerprint(const ImportRow *row);
