/* paging.h: a list's response, a page at a time. */
#pragma once

#include "gateway/api/route.h"

typedef struct {
    int64_t limit;
    const char *next;
} PageWanted;

// clang-format off
#define PAGE_PARAMETERS(start, usual) \
    {"limit", "N", OPTION_COUNT, (start) + offsetof(PageWanted, limit), \
     "at most this many on a page, up to 2000", usual, 0}, \
    {"next", "MARK", OPTION_TEXT, (start) + offsetof(PageWanted, next), \
     "the page before gave this; keep the other parameters as they were", NULL, 0}
// clang-format on

int64_t page_size(const PageWanted *page);

/* For a list that the processor pages. NULL on failure, as when `request` is NULL. */
const Bod *page_ask(Call *call, Bod *request, const PageWanted *page, Error *error);

/* Between these go the rows. `next` and `position` may be NULL. */
Buffer *list_begin(Call *call);
bool list_end(Buffer *json, const char *next, const char *position);
