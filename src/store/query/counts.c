#include "store/query/counts.h"

#include "base/text.h"
#include "store/query/conditions.h"
#include "store/session/rows.h"

/* A source's own row comes before those of its partners. */
static void read_counts(Call *call, const PGresult *result) {
    call->found = (Found){.position = row_number(&(Row){result, 0, 0})};
    SourceTally **sources = &call->found.sources;
    SourceTally **partners = NULL;
    for (int number = 0; number < PQntuples(result) && !PQgetisnull(result, number, 1); number++) {
        Row row = {result, number, 1};
        SourceTally *tally = ARENA_NEW(call->arena, SourceTally);
        const char *source = row_copy_text(&row, call->arena);
        const char *other = row_copy_text(&row, call->arena);
        tally->source.text = text_or(other, source);
        tally->entries.text = text_of_number(call->arena, row_number(&row));
        if (other && partners) {
            *partners = tally;
            partners = &tally->next;
        } else {
            tally->linked.text = text_of_number(call->arena, row_number(&row));
            *sources = tally;
            sources = &tally->next;
            partners = &tally->partners;
        }
    }
}

Call *counts_call(Arena *arena, const Query *query) {
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena, .decode = read_counts, .query = query, .is_large = true};
    Sql sql = sql_start(call);
    sql_add(&sql, "WITH ");
    sql_add_moment(&sql, query->as_of);
    sql_add(&sql, " SELECT position, counts.* FROM (SELECT position, ");
    sql_add_registries(&sql, condition_and(arena, query->where, query->readable));
    sql_add(&sql, " AS counted, ");
    sql_add_registries(&sql, query->readable);
    sql_add(&sql, " AS readable FROM moment OFFSET 0) m "
                  "LEFT JOIN LATERAL (SELECT * FROM source_counts(position, counted, readable) OFFSET 0) "
                  "counts ON true");
    sql_finish(&sql, call);
    return call;
}
