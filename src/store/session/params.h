/* params.h: a statement's parameters, in PostgreSQL's binary form. No value is ever spliced into SQL. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/ids.h"

/* A zeroed Params is empty. Values added while an array or record is open become its members. */
typedef struct {
    Buffer bytes;
    int count;
    int depth;
    struct ParamsLevel {
        size_t start, count_at;
        int32_t count;
        bool is_record;
    } open[4];
} Params;

/* A NULL pointer is SQL's NULL. */
void params_text(Params *params, const char *text);
void params_bytes(Params *params, Bytes bytes);
void params_uuid(Params *params, const Uuid *id);
void params_digest(Params *params, const Digest *digest);
void params_optional_int64(Params *params, const int64_t *number);
void params_time(Params *params, const Moment *moment);
void params_bool(Params *params, const bool *flag);
void params_int16(Params *params, int16_t number);
void params_int32(Params *params, int32_t number);
void params_int64(Params *params, int64_t number);

/* Starts a text value, whose JSON the caller appends to the returned buffer. If that adds nothing, the
 * value is NULL. */
Buffer *params_open_json(Params *params);
void params_close_json(Params *params);

typedef enum {
    ARRAY_OF_TEXT,
    ARRAY_OF_UUID,
    ARRAY_OF_INT16,
    ARRAY_OF_INT32,
    ARRAY_OF_INT64,
    ARRAY_OF_RECORDS
} ArrayType;

void params_open_array(Params *params, ArrayType type);
void params_null_array(Params *params, ArrayType type);
void params_open_record(Params *params);
void params_close(Params *params);

/* Adds copies of all of another statement's. */
void params_add_all(Params *params, const Params *others);

struct pg_conn;

/* Queues the prepared statement `name`, or if that is NULL `sql`, asking for a binary result. */
bool params_send(const Params *params, struct pg_conn *connection, const char *name, const char *sql);

void params_free(Params *params);
