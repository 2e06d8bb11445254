#include "store/query/aggregate.h"

#include "base/text.h"
#include "registry/criteria.h"
#include "store/query/selection.h"
#include "store/session/rows.h"

static const char *aggregate_of_values(const char *function) {
    if (text_equal(function, "sum"))
        return "coalesce(sum(v), 0)";
    if (text_equal(function, "average"))
        return "round(avg(v), 15)";
    if (text_equal(function, "minimum"))
        return "min(v)";
    return "max(v)";
}

static const char *expression_of(Arena *arena, const char *function, Comparison comparison) {
    if (text_equal(function, "count"))
        return "count(v)";
    const char *call = aggregate_of_values(function);
    if (comparison == COMPARE_TIME)
        return arena_printf(arena, "to_char(%s, 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"')", call);
    if (comparison == COMPARE_NUMBER)
        return arena_printf(arena, "trim_scale(%s)", call);
    return call;
}

static void add_aggregate(Sql *sql, const Aggregate *aggregate) {
    const char *function = aggregate->function.text;
    Operand operand = aggregate->operand;
    if (text_equal(function, "sum") || text_equal(function, "average"))
        operand.as.text = "number";
    const char *values =
        operand.field.text || operand.property.text ? sql_operand_values(sql, &operand) : "SELECT 1 AS v";
    sql_add(sql, ", (SELECT %s::text FROM found e, " CATEGORY_OF_SELECTED ", LATERAL (%s) o)",
            expression_of(sql->arena, function, operand_comparison(&operand)), values);
}

static void read_aggregates(Call *call, const PGresult *result) {
    Row row = {result, 0, 0};
    call->found = (Found){.position = row_number(&row)};
    Aggregate **tail = &call->found.aggregates;
    for (const Aggregate *asked = call->query->request->entry_query.aggregates; asked; asked = asked->next) {
        *tail = ARENA_NEW(call->arena, Aggregate);
        **tail = (Aggregate){.function = asked->function,
                             .operand = asked->operand,
                             .value.text = row_copy_text(&row, call->arena)};
        tail = &(*tail)->next;
    }
}

Call *aggregate_call(Arena *arena, const Query *query) {
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena, .decode = read_aggregates, .query = query, .is_large = true};
    Sql sql = sql_start(call);
    sql_add(&sql, "WITH ");
    sql_add_moment(&sql, query->as_of);
    sql_add(&sql, ", found AS NOT MATERIALIZED (");
    sql_add_unordered_selection(&sql, query);
    sql_add(&sql, ") SELECT position");
    for (const Aggregate *aggregate = query->request->entry_query.aggregates; aggregate;
         aggregate = aggregate->next)
        add_aggregate(&sql, aggregate);
    sql_add(&sql, " FROM moment");
    sql_finish(&sql, call);
    return call;
}
