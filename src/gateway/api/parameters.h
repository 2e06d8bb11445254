/* parameters.h: a request's query and JSON body, read by its route's table. */
#pragma once

#include "gateway/api/request.h"

/* Fills in the request's values, keys and assignments. */
bool parameters_read(ApiRequest *api, const HttpField *query, Bytes body, Error *error);

/* How this route's users know a parameter: as "header_row" if the route has it, and otherwise as the command
 * line's flag. */
Wording route_wording(const Route *route);

/* A text with its parameters spelled out in that way. */
const char *route_word_text(Arena *arena, const Route *route, const char *text);
