#include "store/session/rows.h"

#include <string.h>

#include "base/text.h"

Bytes row_bytes(Row *row) {
    int column = row->column++;
    if (PQgetisnull(row->result, row->row, column))
        return (Bytes){0};
    return (Bytes){PQgetvalue(row->result, row->row, column),
                   (size_t)PQgetlength(row->result, row->row, column)};
}

const char *row_text(Row *row) {
    return row_bytes(row).data;
}

const char *row_copy_text(Row *row, Arena *arena) {
    Bytes text = row_bytes(row);
    return text.data ? arena_copy(arena, text.data, text.length) : NULL;
}

int64_t row_number(Row *row) {
    Bytes bytes = row_bytes(row);
    bool is_negative = bytes.length > 0 && (signed char)bytes.data[0] < 0;
    uint64_t number = is_negative ? UINT64_MAX : 0;
    for (size_t i = 0; i < bytes.length; i++)
        number = number << 8 | (unsigned char)bytes.data[i];
    return (int64_t)number;
}

Moment row_time(Row *row) {
    return (Moment)((uint64_t)row_number(row) + POSTGRES_EPOCH); /* unsigned: "infinity" must not overflow */
}

static void read_fixed(Row *row, void *value, size_t size) {
    Bytes bytes = row_bytes(row);
    if (bytes.data && bytes.length == size)
        memcpy(value, bytes.data, size);
}

Uuid row_uuid(Row *row) {
    Uuid id = {0};
    read_fixed(row, id.bytes, sizeof id.bytes);
    return id;
}

Digest row_digest(Row *row) {
    Digest digest = {0};
    read_fixed(row, digest.bytes, sizeof digest.bytes);
    return digest;
}

static Field field_unless_empty(Row *row, Arena *arena) {
    const char *text = row_copy_text(row, arena);
    return (Field){.text = text && text[0] ? text : NULL};
}

Cause row_cause(Row *row, Arena *arena) {
    Cause cause = {.position.text = text_of_number(arena, row_number(row))};
    cause.time.text = arena_text(arena, moment_format(row_time(row)).text);
    cause.user = field_unless_empty(row, arena);
    cause.sender = field_unless_empty(row, arena);
    cause.bod = field_unless_empty(row, arena);
    cause.bod_id = field_unless_empty(row, arena);
    return cause;
}

Identifier row_subject(Row *row, Arena *arena) {
    Identifier subject = {.registry = field_unless_empty(row, arena)};
    subject.category = field_unless_empty(row, arena);
    subject.category_source = field_unless_empty(row, arena);
    subject.id = field_unless_empty(row, arena);
    subject.source = field_unless_empty(row, arena);
    return subject;
}
