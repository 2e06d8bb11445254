/* unknown_identifiers.h: identifiers that a file gives for a system that is loaded and does not have them. */
#pragma once

#include "client/read/lookup.h"
#include "import/check/file_check.h"

enum { MOST_UNKNOWN_LISTED = 15 };

typedef struct {
    int64_t line;
    const char *id, *comparison_key;
    const char *hint; /* the end of its warning, if the system has something like it */
} UnknownIdentifier;

/* Of one system. Zero it first. */
typedef struct {
    UnknownIdentifier listed[MOST_UNKNOWN_LISTED];
    size_t listed_count;
    int64_t mention_count;
} UnknownIdentifiers;

/* In the order of the identifiers. `elsewhere` is an entry that has it in another category, or NULL. */
void unknown_identifiers_add(UnknownIdentifiers *unknown, Arena *arena, int64_t line, const char *id,
                             const EntrySummary *elsewhere);

/* Warns of the first, each with the entry that it may be a way of writing. */
bool unknown_identifiers_warn(UnknownIdentifiers *unknown, FileCheck *check, Client *client,
                              const Identifier *system, Error *error);
