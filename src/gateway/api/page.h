/* page.h: a list's response, a page at a time. */
#pragma once

#include "gateway/api/request.h"

typedef struct {
    int64_t limit;
    const char *next;
} PageParameters;

// clang-format off
#define PAGE_PARAMETERS(start, usual) \
    {"limit", "N", OPTION_COUNT, (start) + offsetof(PageParameters, limit), \
     "at most this many on a page, up to 2000", usual, 0}, \
    {"next", "MARK", OPTION_TEXT, (start) + offsetof(PageParameters, next), \
     "the page before gave this; keep the other parameters as they were", NULL, 0}
// clang-format on

int64_t page_size(const PageParameters *page);

/* For a list that the processor pages. NULL on failure, as when `request` is NULL. */
const Bod *page_fetch(ApiRequest *api, Bod *request, const PageParameters *page, Error *error);

/* Between these go the rows. `next` and `position` may be NULL. */
Buffer *page_begin_response(ApiRequest *api);
bool page_end_response(Buffer *json, const char *next, const char *position);
