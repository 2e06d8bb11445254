#include "store/session/params.h"

#include <endian.h>
#include <libpq-fe.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "store/session/rows.h"

enum {
    OID_BOOL = 16,
    OID_BYTEA = 17,
    OID_INT8 = 20,
    OID_INT2 = 21,
    OID_INT4 = 23,
    OID_TEXT = 25,
    OID_INT2_ARRAY = 1005,
    OID_INT4_ARRAY = 1007,
    OID_TEXT_ARRAY = 1009,
    OID_INT8_ARRAY = 1016,
    OID_TIMESTAMPTZ = 1184,
    OID_UUID = 2950,
    OID_UUID_ARRAY = 2951,
    /* Our own types have other OIDs in every database. From version 14 the server takes any that is not a
     * built-in one to mean the type it expects. */
    OID_OURS = 16384,
    NULL_LENGTH = -1,
    BINARY_FORMAT = 1,
};

static const struct {
    int32_t element, array;
} array_oids[] = {{OID_TEXT, OID_TEXT_ARRAY}, {OID_UUID, OID_UUID_ARRAY}, {OID_INT2, OID_INT2_ARRAY},
                  {OID_INT4, OID_INT4_ARRAY}, {OID_INT8, OID_INT8_ARRAY}, {OID_OURS, OID_OURS}};

static void add_int32(Params *params, int32_t number) {
    uint32_t wire = htobe32((uint32_t)number);
    buffer_append(&params->bytes, &wire, sizeof wire);
}

static void patch_int32(Params *params, size_t at, int32_t number) {
    uint32_t wire = htobe32((uint32_t)number);
    memcpy(params->bytes.data + at, &wire, sizeof wire);
}

/* Every value is its length and then its bytes; in a record its type comes first. */
static void start_value(Params *params, int32_t oid, int32_t length) {
    struct ParamsLevel *level = params->depth ? &params->open[params->depth - 1] : NULL;
    if (level)
        level->count++;
    else
        params->count++;
    if (level && level->is_record)
        add_int32(params, oid);
    add_int32(params, length);
}

static void add_value(Params *params, int32_t oid, const void *bytes, size_t length) {
    start_value(params, oid, bytes ? (int32_t)length : NULL_LENGTH);
    if (bytes)
        buffer_append(&params->bytes, bytes, length);
}

void params_text(Params *params, const char *text) {
    add_value(params, OID_TEXT, text, bytes_of(text).length);
}

void params_bytes(Params *params, Bytes bytes) {
    add_value(params, OID_BYTEA, bytes.data, bytes.length);
}

void params_uuid(Params *params, const Uuid *id) {
    add_value(params, OID_UUID, id, sizeof *id);
}

void params_time(Params *params, const Moment *moment) {
    uint64_t wire = moment ? htobe64((uint64_t)(*moment - POSTGRES_EPOCH)) : 0;
    add_value(params, OID_TIMESTAMPTZ, moment ? &wire : NULL, sizeof wire);
}

void params_bool(Params *params, const bool *flag) {
    uint8_t wire = flag && *flag;
    add_value(params, OID_BOOL, flag ? &wire : NULL, sizeof wire);
}

void params_int16(Params *params, int16_t number) {
    add_value(params, OID_INT2, &(uint16_t){htobe16((uint16_t)number)}, sizeof number);
}

void params_int32(Params *params, int32_t number) {
    start_value(params, OID_INT4, sizeof number);
    add_int32(params, number);
}

void params_optional_int64(Params *params, const int64_t *number) {
    uint64_t wire = number ? htobe64((uint64_t)*number) : 0;
    add_value(params, OID_INT8, number ? &wire : NULL, sizeof wire);
}

void params_int64(Params *params, int64_t number) {
    params_optional_int64(params, &number);
}

void params_digest(Params *params, const Digest *digest) {
    add_value(params, OID_BYTEA, digest, sizeof *digest);
}

static struct ParamsLevel *open_level(Params *params, int32_t oid) {
    start_value(params, oid, 0);
    params->open[params->depth] = (struct ParamsLevel){.start = params->bytes.length};
    return &params->open[params->depth++];
}

static void patch_length(Params *params, const struct ParamsLevel *level) {
    size_t length = params->bytes.length - level->start;
    patch_int32(params, level->start - sizeof(int32_t), length ? (int32_t)length : NULL_LENGTH);
}

Buffer *params_open_json(Params *params) {
    open_level(params, OID_TEXT);
    return &params->bytes;
}

void params_close_json(Params *params) {
    patch_length(params, &params->open[--params->depth]);
}

void params_open_array(Params *params, ArrayType type) {
    struct ParamsLevel *level = open_level(params, array_oids[type].array);
    add_int32(params, 1); /* dimensions */
    add_int32(params, 0); /* flags */
    add_int32(params, array_oids[type].element);
    level->count_at = params->bytes.length;
    add_int32(params, 0);
    add_int32(params, 1); /* the first index */
}

void params_null_array(Params *params, ArrayType type) {
    add_value(params, array_oids[type].array, NULL, 0);
}

void params_open_record(Params *params) {
    struct ParamsLevel *level = open_level(params, OID_OURS);
    level->is_record = true;
    level->count_at = params->bytes.length;
    add_int32(params, 0);
}

void params_close(Params *params) {
    const struct ParamsLevel *level = &params->open[--params->depth];
    patch_int32(params, level->count_at, level->count);
    patch_length(params, level);
}

void params_add_all(Params *params, const Params *others) {
    buffer_append(&params->bytes, others->bytes.data, others->bytes.length);
    params->count += others->count;
}

bool params_send(const Params *params, PGconn *connection, const char *name, const char *sql) {
    size_t count = (size_t)params->count;
    const char **values = memory_zeroed(count * sizeof *values);
    int *lengths = memory_zeroed(2 * count * sizeof *lengths);
    int *formats = lengths + count;
    const char *at = params->bytes.data;
    for (size_t i = 0; i < count; i++) {
        uint32_t wire;
        memcpy(&wire, at, sizeof wire);
        at += sizeof wire;
        bool is_null = (int32_t)be32toh(wire) == NULL_LENGTH;
        values[i] = is_null ? NULL : at;
        lengths[i] = is_null ? 0 : (int)be32toh(wire);
        formats[i] = BINARY_FORMAT;
        at += lengths[i];
    }
    bool sent =
        name ? PQsendQueryPrepared(connection, name, params->count, values, lengths, formats, BINARY_FORMAT)
             : PQsendQueryParams(connection, sql, params->count, NULL, values, lengths, formats,
                                 BINARY_FORMAT);
    free(values);
    free(lengths);
    return sent;
}

void params_free(Params *params) {
    buffer_free(&params->bytes);
    *params = (Params){0};
}
