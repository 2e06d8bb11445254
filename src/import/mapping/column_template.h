/* column_template.h: where in a row a value comes from: a column, or a template such as
 * {SITE}/{Asset|after:WMT:} that is filled from several. docs/engineers/import.md has the rules. */
#pragma once

#include "table/header.h"

typedef struct {
    const char *name;           /* the column's heading, or the template as it was written */
    size_t column;              /* of a template, its last */
    struct TemplatePart *parts; /* NULL for a plain column */
} ColumnTemplate;

/* By its heading, where an exact one wins over one that differs in case or spacing; or as #3 for the third.
 * `parameter` is the one that named it, for the error. */
bool column_find(Arena *arena, const TableHeader *header, const char *parameter, const char *name,
                 size_t *column, Error *error);

bool column_template_parse(Arena *arena, const TableHeader *header, const char *parameter,
                           const char *written, ColumnTemplate *template, Error *error);
ColumnTemplate column_template_of(const TableHeader *header, size_t column);

/* The column that a header must have for this: of a template, its last; NULL for a number such as #3. For any
 * other column it is `written` itself. */
const char *column_template_key_column(Arena *arena, const char *written);

/* Sets the mark of each column that it reads. */
void column_template_mark_columns(const ColumnTemplate *template, bool *marks);

/* NULL if it is blank. A cell that lacks the text to cut at is taken whole, with a warning. */
const char *column_template_fill(Arena *arena, const ColumnTemplate *template, const TableRow *row,
                                 const char **warning);
