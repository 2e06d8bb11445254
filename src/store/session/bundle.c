#include "store/session/bundle.h"

#include <stdlib.h>

#include "base/memory.h"
#include "store/session/rows.h"

/* Every placeholder is followed by its type, and nothing else in a query has a dollar sign. */
static Bytes type_of(const char *sql, int number) {
    char *end = NULL;
    while (strtol(strchr(sql, '$') + 1, &end, 10) != number)
        sql = end;
    return (Bytes){end, 2 + strspn(end + 2, "abcdefghijklmnopqrstuvwxyz[]")};
}

static void add_values(Buffer *sql, const Call *call) {
    int count = call->params.count;
    for (int row = 0; row < BUNDLE_SIZE; row++) {
        buffer_printf(sql, "%s(%d", row ? ", " : "", row);
        for (int column = 1; column <= count; column++) {
            Bytes type = type_of(call->sql, column);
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
    int64_t count = 0, places = BUNDLE_SIZE * first->params.count;
    for (const Call *call = first; call; call = call->next_in_bundle, count++)
        params_add_all(params, &call->params);
    while (params->count < places)
        params_text(params, NULL);
    params_int64(params, count);
}

void bundle_decode(Call *first, const PGresult *result) {
    int last_column = PQnfields(result) - 1, row = 0;
    for (int64_t place = 0; first; first = first->next_in_bundle, place++) {
        PGresult *own = memory_require(PQcopyResult(result, PG_COPYRES_ATTRS));
        for (int own_row = 0;
             row < PQntuples(result) && row_number(&(Row){result, row, last_column}) == place;
             row++, own_row++) {
            for (int column = 0; column < last_column; column++) {
                Bytes value = row_bytes(&(Row){result, row, column});
                memory_require(
                    PQsetvalue(own, own_row, column, (char *)value.data, value.data ? (int)value.length : -1)
                        ? own
                        : NULL);
            }
        }
        first->decode(first, own);
        first->done = true;
        PQclear(own);
    }
}
