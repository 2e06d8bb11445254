#include "store/query/sql.h"

#include "base/text.h"

Sql sql_start(Call *call) {
    return (Sql){.arena = call->arena,
                 .params = &call->params,
                 .readable = call->query ? call->query->readable : NULL};
}

void sql_finish(Sql *sql, Call *call) {
    call->sql = text_take_buffer(call->arena, &sql->text);
}

void sql_add(Sql *sql, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&sql->text, format, arguments);
    va_end(arguments);
}

const char *sql_last_placeholder(Sql *sql, const char *type) {
    return arena_printf(sql->arena, "$%d::%s", sql->params->count, type);
}

const char *sql_bind_text(Sql *sql, const char *text) {
    params_text(sql->params, text);
    return sql_last_placeholder(sql, "text");
}

const char *sql_bind_texts(Sql *sql, const FieldList *texts) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (; texts; texts = texts->next)
        params_text(sql->params, texts->field.text);
    params_close(sql->params);
    return sql_last_placeholder(sql, "text[]");
}

const char *sql_bind_number(Sql *sql, int64_t number) {
    params_int64(sql->params, number);
    return sql_last_placeholder(sql, "bigint");
}

/* An expression for the journal position that `as_of` means. */
static const char *sql_position(Sql *sql, AsOf as_of) {
    if (as_of.kind == AS_OF_NOW)
        return "journal_head()";
    if (as_of.kind == AS_OF_POSITION)
        return arena_printf(sql->arena, "reached_position(%s)", sql_bind_number(sql, as_of.value));
    params_time(sql->params, &as_of.value);
    return arena_printf(sql->arena, "position_at(%s)", sql_last_placeholder(sql, "timestamptz"));
}

const char *sql_first_position(Sql *sql, AsOf as_of) {
    if (as_of.kind != AS_OF_TIME)
        return sql_bind_number(sql, as_of.value);
    return arena_printf(sql->arena, "(SELECT %s + 1)",
                        sql_position(sql, (AsOf){AS_OF_TIME, as_of.value - 1}));
}

const char *sql_last_position(Sql *sql, AsOf as_of) {
    if (as_of.kind == AS_OF_TIME)
        return arena_printf(sql->arena, "(SELECT %s)", sql_position(sql, as_of));
    return sql_bind_number(sql, as_of.kind == AS_OF_NOW ? INT64_MAX : as_of.value);
}

void sql_add_moment(Sql *sql, AsOf as_of) {
    sql_add(sql, "moment AS MATERIALIZED (SELECT %s AS position)", sql_position(sql, as_of));
    sql->in_past = as_of.kind != AS_OF_NOW;
}

const char *sql_position_read(const Sql *sql) {
    return sql->in_past ? "(SELECT position FROM moment)" : "journal_head()";
}

/* The "+ 0" keeps the planner off the indexes on positions. */
const char *sql_table(Sql *sql, const char *table) {
    if (!sql->in_past)
        return table;
    return arena_printf(sql->arena,
                        "(SELECT * FROM %s_version WHERE since + 0 <= (SELECT position FROM moment) "
                        "AND until + 0 > (SELECT position FROM moment))",
                        table);
}

const char *sql_details(Sql *sql, const char *alias, bool with_properties) {
    const char *properties = with_properties ? arena_printf(sql->arena, "%sproperties", alias) : "NULL";
    return arena_printf(sql->arena, "details_json(%sdescriptions, %sattributes, %s)", alias, alias,
                        properties);
}

void sql_add_within_budget(Sql *sql, SqlRowsWriter *add_rows, const Query *query, const char *row_size,
                           size_t budget) {
    sql_add(sql, "SELECT * FROM (SELECT *, sum(%s) OVER (ROWS UNBOUNDED PRECEDING) AS spent FROM (",
            row_size);
    add_rows(sql, query, budget);
    sql_add(sql, " OFFSET 0) sized) summed WHERE spent <= %s OR refuse_oversized_result()",
            sql_bind_number(sql, (int64_t)budget));
}

void sql_add_equal_if_given(Sql *sql, const char *column, const char *value) {
    if (value)
        sql_add(sql, " AND %s = %s", column, sql_bind_text(sql, value));
}
