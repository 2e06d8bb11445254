/* page.h: a list's response, a page at a time. */
#pragma once

#include "gateway/api/request.h"

typedef struct {
    int64_t limit;
    const char *next;
} PageParameters;

// clang-format off
#define PAGE_PARAMETERS(start, usual) \
    {"limit", "N", OPTION_MEMBER_AT(OPTION_COUNT, start, PageParameters, limit), \
     "at most this many on a page, up to 2000", usual, 0}, \
    {"next", "MARK", OPTION_MEMBER_AT(OPTION_TEXT, start, PageParameters, next), \
     "the page before gave this; keep the other parameters as they were", NULL, 0}
// clang-format on

int64_t page_size(const PageParameters *page);

/* Connects, and asks for one page of a list that the processor pages. NULL on failure. */
const Bod *page_fetch(ApiRequest *api, Bod *request, const PageParameters *page, Error *error);

/* The page's items go between these two. `next` is the mark of the following page, and `position` the journal
 * position that was read. Either may be NULL. */
JsonWriter *page_begin_response(ApiRequest *api);
void page_end_response(ApiRequest *api, const char *next, const char *position);
