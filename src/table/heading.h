/* heading.h: the long layout's columns. Each holds one text of an entry, and its name says which:
 *
 *   FIELD[::N][::ATTRIBUTE]                        N only for Description
 *   PROPERTY[::N][::key|::unit][::ATTRIBUTE]       the Nth value, or its key or unit
 *   PROPERTY::dataType[::ATTRIBUTE], PROPERTY::id::ATTRIBUTE
 *   ::properties                                   the entry's properties in order, one a line
 *
 * A property whose name could be read as any of that is written as property:NAME, with % and :
 * percent-encoded; = may be too. */
#pragma once

#include <stdbool.h>

#include "registry/model.h"

/* The two columns that a file of rejects starts with, and that an import passes over. */
#define REJECTED_LINE "Rejected line"
#define REJECTED_BECAUSE "Rejected because"

/* In the order of an export's columns. */
typedef enum {
    HEADING_REGISTRY,
    HEADING_CATEGORY,
    HEADING_CATEGORY_SOURCE,
    HEADING_SOURCE,
    HEADING_ID,
    HEADING_CIRID,
    HEADING_OWNER,
    HEADING_NAME,
    HEADING_DESCRIPTION,
    HEADING_INACTIVE,
    HEADING_VALUE,
    HEADING_VALUE_KEY,
    HEADING_UNIT,
    HEADING_DATA_TYPE,
    HEADING_PROPERTY_ID,
    HEADING_ORDER,
} HeadingKind;

typedef struct {
    HeadingKind kind;
    const char *property;
    int number;            /* of the description or value, from 1 */
    const char *attribute; /* NULL for the text itself */
} Heading;

/* A heading that fits no other form is the name of a property. */
Heading heading_parse(Arena *arena, const char *written);
const char *heading_format(Arena *arena, const Heading *heading);

/* Calls `handler` for each text of the entry, but for its containers and its order. */
typedef void HeadingHandler(void *argument, const Heading *heading, const char *text);
void entry_visit_texts(const Entry *entry, HeadingHandler *handler, void *argument);

/* The Field that a heading below HEADING_CATEGORY_SOURCE and above HEADING_ORDER means, made if need be, with
 * all that must come before it. */
Field *entry_field(Arena *arena, Entry *entry, const Heading *heading);

/* Removes the descriptions and values that entry_field made and that were given no text. Returns a property
 * whose unit or key went with such a value, or NULL. */
const char *entry_drop_gaps(Entry *entry);

/* Whether an entry can have several texts of this kind, which ::N tells apart. */
bool heading_kind_is_numbered(HeadingKind kind);

bool heading_equal(const Heading *a, const Heading *b);

/* "true" or "false" for the ways in which people write them; otherwise NULL. */
const char *boolean_parse_loosely(const char *text);

/* In the wide layout: the heading of a system's identifiers, or SYSTEM::FIELD for what is told of them. */
const char *system_heading(Arena *arena, const char *system, HeadingKind kind);

/* Whether it is such a SYSTEM::FIELD. `system` may be NULL. */
bool heading_describes_system(const char *heading, const char *system);
