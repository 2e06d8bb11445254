/* bundle.h: look-ups that differ only in their parameters, asked as one statement. Private to store/.
 *
 * Most of a look-up's time goes on setting its statement up, and a bundle does that once. */
#pragma once

#include <libpq-fe.h>

#include "store/session/call.h"

enum { BUNDLE_SIZE = 16 };

/* The statement for any bundle of calls like this one. */
void bundle_write_sql(const Call *call, Buffer *sql);

/* The calls are linked through `next_in_bundle`. */
void bundle_write_params(const Call *first, Params *params);

/* Gives each call its own rows. */
void bundle_decode(Call *first, const PGresult *result);
