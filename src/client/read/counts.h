/* counts.h: how many entries each system has, and how many of them are linked to each other system. */
#pragma once

#include "client/request/requests.h"
#include "client/rows/rows.h"

typedef struct {
    const char *registry; /* NULL for all */
    AsOf as_of;
} CountScope;

bool counts_read(Client *client, Arena *arena, const CountScope *scope, const SourceTally **sources,
                 Error *error);

/* How many of a source's entries the other has a name for. */
int64_t count_linked_to(const SourceTally *source, const char *other);

extern const Column count_columns[];

/* With no `other`, the row for links to any entry. */
Cells count_row(Arena *arena, const SourceTally *source, const char *other);
