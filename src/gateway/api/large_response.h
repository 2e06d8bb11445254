/* large_response.h: a JSON response that comes in no pages, and so grows with the registry. Past a megabyte
 * it goes into a temporary file, and past http-max-body it is refused. */
#pragma once

#include "gateway/api/request.h"

typedef struct {
    ApiRequest *api;
    const char *advice; /* how to ask for less */
    JsonWriter json;    /* holds what is not yet in the file */
    FILE *file;         /* what came before; or NULL */
    size_t file_size;
} LargeResponse;

/* Opens its object, for the route to write the members. */
LargeResponse large_response_begin(ApiRequest *api, const char *advice);
void large_response_free(LargeResponse *response);

/* Call it after each item. It checks the size, and moves what has been written to the file if that is much.
 */
bool large_response_spill(LargeResponse *response, Error *error);

/* Fails if a response of that size would be refused. */
bool large_response_check_size(const LargeResponse *response, size_t bytes, Error *error);

/* Closes the object, and makes it the response. */
bool large_response_send(LargeResponse *response, Error *error);
