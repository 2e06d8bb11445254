/* rows.h: reading a binary result, column after column. Private to store/. */
#pragma once

#include <libpq-fe.h>

#include "base/arena.h"
#include "base/clock.h"
#include "base/ids.h"

/* 2000-01-01, from which the server counts. */
#define POSTGRES_EPOCH ((Moment)946684800 * 1000000)

typedef struct {
    const PGresult *result;
    int row;
    int column; /* each reader moves on by one */
} Row;

/* These two point into the result, and give a NULL pointer for SQL's NULL. */
Bytes row_bytes(Row *row);
const char *row_text(Row *row);

const char *row_copy(Row *row, Arena *arena);

/* Any integer, or a boolean; NULL is 0. */
int64_t row_number(Row *row);
Moment row_time(Row *row);
Uuid row_uuid(Row *row);

/* Zeros, if the value is not of a digest's length. */
Digest row_digest(Row *row);
