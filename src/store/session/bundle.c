#include "store/session/bundle.h"

#include <stdlib.h>

#include "base/invariant.h"
#include "base/memory.h"
#include "store/session/rows.h"

/* Gives a placeholder's cast, such as "::text". Every placeholder is followed by its type, and nothing else
 * in a query has a dollar sign. */
static Bytes cast_of(const char *sql, int number) {
    char *end = NULL;
    while (strtol(strchr(sql, '$') + 1, &end, 10) != number)
        sql = end;
    size_t colons = strlen("::");
    return (Bytes){end, colons + strspn(end + colons, "abcdefghijklmnopqrstuvwxyz[]")};
}

static void add_values(Buffer *sql, const Call *call) {
    int count = call->params.count;
    for (int row = 0; row < BUNDLE_SIZE; row++) {
        buffer_printf(sql, "%s(%d", row ? ", " : "", row);
        for (int column = 1; column <= count; column++) {
            Bytes type = cast_of(call->sql, column);
            buffer_printf(sql, ", $%d%.*s", row * count + column, (int)type.length, type.data);
        }
        buffer_add_char(sql, ')');
    }
}

void bundle_write_sql(const Call *call, Buffer *sql) {
    buffer_add(sql, "SELECT answer.*, asked.place FROM (SELECT * FROM (VALUES ");
    add_values(sql, call);
    buffer_add(sql, ") asked (place");
    for (int column = 1; column <= call->params.count; column++)
        buffer_printf(sql, ", p%d", column);
    buffer_printf(sql, ") LIMIT $%d::bigint) asked, LATERAL (SELECT * FROM (",
                  BUNDLE_SIZE * call->params.count + 1);
    for (const char *at = call->sql; *at; at++) {
        if (*at == '$')
            buffer_add(sql, "asked.p");
        else
            buffer_add_char(sql, *at);
    }
    buffer_add(sql, ") one OFFSET 0) answer");
}

void bundle_write_params(const Call *first, Params *params) {
    int placeholders = BUNDLE_SIZE * first->params.count;
    int64_t count = 0;
    for (const Call *call = first; call; call = call->next_in_bundle) {
        params_add_all(params, &call->params);
        count++;
    }
    while (params->count < placeholders)
        params_text(params, NULL);
    params_int64(params, count);
}

/* Copies all but the last column, which says whose row it is. */
static void append_row(PGresult *to, const PGresult *from, int row) {
    enum { NULL_LENGTH = -1 };
    int new_row = PQntuples(to);
    for (int column = 0; column < PQnfields(from) - 1; column++) {
        Bytes value = row_bytes(&(Row){from, row, column});
        INVARIANT(PQsetvalue(to, new_row, column, (char *)value.data,
                             value.data ? (int)value.length : NULL_LENGTH));
    }
}

void bundle_decode(Call *first, const PGresult *result) {
    int place_column = PQnfields(result) - 1;
    int row = 0;
    int64_t place = 0;
    for (Call *call = first; call; call = call->next_in_bundle) {
        PGresult *own = memory_require(PQcopyResult(result, PG_COPYRES_ATTRS));
        while (row < PQntuples(result) && row_number(&(Row){result, row, place_column}) == place) {
            append_row(own, result, row);
            row++;
        }
        call->decode(call, own);
        call->done = true;
        PQclear(own);
        place++;
    }
}
