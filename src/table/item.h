/* item.h: what one row of a sheet asks for. */
#pragma once

#include "base/ids.h"
#include "table/sheet.h"

typedef struct Item {
    struct Item *next;
    CsvRow row;
    const char *problem; /* why it cannot be loaded, and what to do; then nothing below is complete */
    const char *warning;
    Identifier *keys;       /* its entry's; in a cross-reference, one for each identifier */
    Entry *entry;           /* NULL in a cross-reference */
    const char *link_value; /* with link_by, unless the cell is blank */
    bool joins_previous;    /* it is a further member of the Link of the item before */
} Item;

/* The next row; NULL at the end. Fails only if the file cannot be read any further. */
bool item_read(const Sheet *sheet, CsvReader *reader, Arena *arena, Item **item, Error *error);

Item *item_of_row(const Sheet *sheet, Arena *arena, CsvRow row);

/* The same for two rows if, and only if, they say the same of their entry. */
DigestText item_fingerprint(const Item *item);
