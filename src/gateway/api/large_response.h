/* large_response.h: a JSON answer that comes in no pages, and so grows with the registry. Past a megabyte it
 * goes into a temporary file, and past http-max-body it is refused. */
#pragma once

#include "gateway/api/request.h"

typedef struct {
    ApiRequest *api;
    const char *advice; /* how to ask for less */
    Buffer json;        /* its end, which the route appends to */
    FILE *file;         /* what came before; or NULL */
    size_t file_size;
} LargeResponse;

/* With the opening brace of an object. */
LargeResponse large_response_begin(ApiRequest *api, const char *advice);
void large_response_free(LargeResponse *handle);

/* Call it after each item. */
bool large_response_spill(LargeResponse *handle, Error *error);

/* Fails if an answer of that size would be refused. */
bool large_response_check_size(const LargeResponse *handle, size_t bytes, Error *error);

/* Closes the object, and makes it the response. */
bool large_response_send(LargeResponse *handle, Error *error);
