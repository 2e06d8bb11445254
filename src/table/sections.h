/* sections.h: the rows of data below a header. A later header starts a section, whose cells are moved under
 * the first header's columns of the same names. Rules and the titles of printed pages are passed over. */
#pragma once

#include "table/header.h"

/* Reads the whole table, and adds to the header the columns that only later sections have. */
bool sections_find(Arena *arena, TableHeader *header, Error *error);

typedef struct {
    const TableHeader *header;
    TableHeader first; /* with only its own columns */
    RowReader rows;
    Arena arena;     /* of the section */
    TableRow names;  /* the section's own header; of width 0 if the table has no sections */
    size_t *columns; /* for each of its names, the header's */
    bool lacks_key;
} SectionReader;

void section_reader_start(SectionReader *reader, const TableHeader *header);
void section_reader_free(SectionReader *reader);

/* The next row, in `arena`; at the end, one of width 0. */
bool section_reader_next(SectionReader *reader, Arena *arena, TableRow *row, Error *error);

/* The first name in the header that the last row was under. */
const char *section_name(const SectionReader *reader);
