/* rows.h: reading a binary result, column after column. Private to store/. */
#pragma once

#include <libpq-fe.h>

#include "base/arena.h"
#include "base/clock.h"
#include "base/ids.h"
#include "registry/change.h"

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

const char *row_copy_text(Row *row, Arena *arena);

/* Any integer, or a boolean; NULL is 0. */
int64_t row_number(Row *row);
Moment row_time(Row *row);
Uuid row_uuid(Row *row);

/* Zeros, if the value is not of a digest's length. */
Digest row_digest(Row *row);

/* The two below read these columns, in this order. An empty text is absent. */
#define CAUSE_COLUMNS "j.position, j.at, j.amqp_user, j.sender, j.bod, j.bod_id"
#define SUBJECT_COLUMNS "registry, category, category_source, id, source"

Cause row_cause(Row *row, Arena *arena);
Identifier row_subject(Row *row, Arena *arena);
