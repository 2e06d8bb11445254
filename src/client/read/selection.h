/* selection.h: the entries that a person asks for, in the words of the command line. */
#pragma once

#include "base/text_list.h"
#include "client/request/requests.h"

typedef struct {
    const char *registry, *category, *category_source, *id, *source, *name, *cirid;
    const char *search;
    TextList where, sort, lacking, linked_to;
    bool regex, unlinked, linked;
    int64_t limit;
    AsOf as_of;
} Selection;

/* The GetEntries for them, or NULL. */
Bod *selection_request(Arena *arena, const Selection *chosen, Error *error);

bool selection_count(Client *client, Arena *arena, Bod *request, int64_t *count, Error *error);
