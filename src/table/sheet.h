/* sheet.h: a file to import, with what each of its columns means, and its rows as entries or links. */
#pragma once

#include "registry/extensions.h"
#include "table/framing.h"
#include "table/slot.h"

/* The lists are NULL-terminated, or NULL. */
typedef struct {
    const char *path, *encoding;
    Framing framing;
    Identifier
        home; /* registry, category and its source win over columns; `source` is for rows that have none */
    const char *const *maps; /* each TARGET=COLUMN */
    const char *const *ignored;
    const char *split; /* what separates the values, or identifiers, in one cell; or NULL */
    bool is_cross_reference;
    const char *link_by;
} SheetSettings;

/* A column can have several. */
typedef struct Use {
    struct Use *next;
    size_t column;
    Slot slot;          /* in the long layout */
    const char *system; /* in a cross-reference */
} Use;

typedef struct {
    SheetSettings settings;
    Arena arena;
    TextFile file;
    Use *uses;
    size_t link_column;
    size_t first_column; /* past those of a file of rejects */
} Sheet;

/* Close it even if this fails. */
bool sheet_open(Sheet *sheet, const SheetSettings *settings, Error *error);
void sheet_close(Sheet *sheet);

/* Two lines for the user: how the file is read, and what its columns are taken for. */
const char *sheet_describe_framing(Sheet *sheet);
const char *sheet_describe_columns(Sheet *sheet);

/* A reader at the first row below the header. */
void sheet_start(const Sheet *sheet, CsvReader *reader);
