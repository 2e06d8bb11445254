/* unknown_identifiers.h: identifiers that a file gives for a system that is loaded and does not have them. */
#pragma once

#include "client/read/lookup.h"
#include "import/check/check.h"

enum { MOST_LACKING_LISTED = 15 };

/* Zero it first. */
typedef struct {
    struct Lacked {
        int64_t line;
        const char *id, *gist, *hint;
    } listed[MOST_LACKING_LISTED];
    size_t listed_count;
    int64_t count; /* of mentions */
} Lacking;

/* In the order of the identifiers. `elsewhere` is an entry that has it in another category, or NULL. */
void lacking_note(Lacking *lacking, Arena *arena, int64_t line, const char *id, const Located *elsewhere);

/* Warns of the first, each with the entry that it may be a way of writing. */
bool lacking_tell(Lacking *lacking, FileCheck *check, Client *client, const Identifier *system, Error *error);
