/* slot.h: the long layout's columns. Each holds one text of an entry, and its name says which:
 *
 *   FIELD[::N][::ATTRIBUTE]                        N only for Description
 *   PROPERTY[::N][::key|::unit][::ATTRIBUTE]       the Nth value, or its key or unit
 *   PROPERTY::dataType[::ATTRIBUTE], PROPERTY::id::ATTRIBUTE
 *   ::properties                                   the entry's properties in order, one a line
 *
 * A property whose name could be read as any of that is written as property:NAME, with % and :
 * percent-encoded. */
#pragma once

#include <stdbool.h>

#include "registry/model.h"

/* The two columns that a file of rejects starts with, and that an import passes over. */
#define REJECTED_LINE "Rejected line"
#define REJECTED_BECAUSE "Rejected because"

/* In the order of an export's columns. */
typedef enum {
    SLOT_REGISTRY,
    SLOT_CATEGORY,
    SLOT_CATEGORY_SOURCE,
    SLOT_SOURCE,
    SLOT_ID,
    SLOT_CIRID,
    SLOT_OWNER,
    SLOT_NAME,
    SLOT_DESCRIPTION,
    SLOT_INACTIVE,
    SLOT_VALUE,
    SLOT_VALUE_KEY,
    SLOT_UNIT,
    SLOT_DATA_TYPE,
    SLOT_PROPERTY_ID,
    SLOT_ORDER,
} SlotKind;

typedef struct {
    SlotKind kind;
    const char *property;
    int number;            /* of the description or value, from 1 */
    const char *attribute; /* NULL for the text itself */
} Slot;

/* A heading that fits no other form is the name of a property. */
Slot slot_parse(Arena *arena, const char *heading);
const char *slot_format(Arena *arena, const Slot *slot);

/* Calls `handler` for each text of the entry, but for its containers and its order. */
typedef void SlotHandler(void *argument, const Slot *slot, const char *text);
void entry_slots(const Entry *entry, SlotHandler *handler, void *argument);

/* The Field that a slot below SLOT_CATEGORY_SOURCE and above SLOT_ORDER means, made if need be, with all that
 * must come before it. */
Field *entry_field(Arena *arena, Entry *entry, const Slot *slot);
