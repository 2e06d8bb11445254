/* mapping.h: a file to import, with what each of its columns means, and its rows as entries or links. */
#pragma once

#include "registry/extensions.h"
#include "table/header.h"
#include "table/heading.h"

/* The lists are NULL-terminated, or NULL. */
typedef struct {
    const char *path, *encoding;
    TableHeader header;
    Identifier
        home; /* registry, category and its source win over columns; `source` is for rows that have none */
    const char *const *maps; /* each TARGET=COLUMN */
    const char *const *ignored;
    const char *split; /* what separates the values, or identifiers, in one cell; or NULL */
    bool is_cross_reference;
    const char *link_by;
} MappingSettings;

/* A column can have several. */
typedef struct Use {
    struct Use *next;
    size_t column;
    Heading heading;    /* in the long layout */
    const char *system; /* in a cross-reference */
} Use;

typedef struct {
    MappingSettings settings;
    Arena arena;
    TextFile file;
    Use *uses;
    size_t link_column;
    size_t first_column; /* past those of a file of rejects */
} Mapping;

/* Close it even if this fails. */
bool mapping_open(Mapping *mapping, const MappingSettings *settings, Error *error);
void mapping_close(Mapping *mapping);

/* Two lines for the user: how the file is read, and what its columns are taken for. */
const char *mapping_describe_format(Mapping *mapping);
const char *mapping_describe_columns(Mapping *mapping);

/* A reader at the first row below the header. */
void mapping_start(const Mapping *mapping, CsvReader *reader);
