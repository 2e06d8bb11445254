/* entry_edit.h: NAME=VALUE, applied to an entry in memory. */
#pragma once

#include "base/error.h"
#include "base/text_list.h"
#include "table/heading.h"

typedef struct EntryEdit {
    struct EntryEdit *next;
    Heading heading;
    const char *value; /* NULL clears */
    bool is_whole;     /* it names no number, so the values that were there beyond the first go */
} EntryEdit;

/* A NAME that is given again is the next value of that property, or the next description. */
bool entry_edits_parse(Arena *arena, const TextList *assignments, EntryEdit **edits, Error *error);

/* Shares only its texts and attributes with the original. */
Entry *entry_copy(Arena *arena, const Entry *entry);

/* Fails if an edit gives a unit or the like to no value; all the others are applied even so. */
bool entry_apply(Arena *arena, Entry *entry, const EntryEdit *edits, Error *error);

/* What the edits touched of the entry that they have been applied to, as onDuplicate="patch" takes it. */
Entry *entry_patch(Arena *arena, const Entry *entry, const EntryEdit *edits);
