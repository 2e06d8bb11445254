/* mapping.h: what each of a table's columns means. */
#pragma once

#include "base/text_list.h"
#include "import/mapping/column_template.h"
#include "table/heading.h"

typedef struct {
    /* The registry, category and category source win over columns. The source is for rows that have none. */
    Identifier given_key;
    TextList maps;  /* each TARGET=COLUMN */
    TextList links; /* each SOURCE=COLUMN */
    TextList ignored, only;
    TextList rows; /* each COLUMN=VALUE or COLUMN!=VALUE */
    TextList sections;
    const char *split; /* what separates the values, or identifiers, in one cell; or NULL */
    bool is_cross_reference;
    const char *link_by, *parent_key;
} MappingSettings;

/* What a column is loaded as. One column can have several uses. */
typedef struct ColumnUse {
    struct ColumnUse *next;
    ColumnTemplate input;
    Heading heading;    /* in the long layout */
    const char *system; /* in a cross-reference, or a link */
    bool is_declared;   /* by the settings, and not by its heading */
} ColumnUse;

typedef struct RowFilter {
    struct RowFilter *next;
    size_t column;
    const char *value;
    bool is_negated;
} RowFilter;

typedef struct {
    MappingSettings settings;
    Arena arena;
    const Table *table;
    TableHeader header;
    ColumnUse *uses, *links;
    RowFilter *row_filters;
    ColumnTemplate link_by, parent_key;
    const ColumnUse *link_by_use; /* the property that the link column is kept as; or NULL */
    const ColumnUse *order_use;   /* that of the column ::properties; or NULL */
    size_t key_column;            /* or WHOLE_ROW */
    bool *is_read;                /* for each column */
    bool *is_ignored;             /* likewise: it may hold values although it has no name */
    size_t first_column;          /* past those of a file of rejects */
    bool lacks_settings;          /* opening it failed for want of what a guess could supply */
} Mapping;

/* Close it even if this fails. */
bool mapping_open(Mapping *mapping, const Table *table, const MappingSettings *settings, Error *error);
void mapping_close(Mapping *mapping);

/* The use for a field, or for a property's first value; or NULL. */
const ColumnUse *mapping_find_use(const Mapping *mapping, HeadingKind kind, const char *property);

/* Whether a TARGET=COLUMN is the one for the identifiers. */
bool map_is_of_key(const char *map);
