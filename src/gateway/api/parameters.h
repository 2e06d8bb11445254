/* parameters.h: a request's query and JSON body, read by its route's table. */
#pragma once

#include "gateway/api/request.h"

/* Fills in the request's values, keys and assignments. */
bool parameters_read(ApiRequest *api, const HttpField *query, Bytes body, Error *error);

/* A text of the command line's, with the flags that the route has as parameters written as those. */
const char *parameters_reword(Arena *arena, const Route *route, const char *text);
