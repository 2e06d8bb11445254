#include "store/query/scan.h"

#include "base/text.h"

static const char *add_bounds(Sql *sql, const KeyRange *ranges, bool high) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (const KeyRange *range = ranges; range; range = range->next)
        params_text(sql->params, high ? range->high : range->low);
    params_close(sql->params);
    return sql_last_placeholder(sql, "text[]");
}

void sql_add_key_ranges(Sql *sql, const KeyRange *ranges) {
    const char *lows = add_bounds(sql, ranges, false);
    const char *highs = add_bounds(sql, ranges, true);
    sql_add(sql, "unnest(%s, %s) r (low, high), ", lows, highs);
}

void sql_add_categories(Sql *sql, const Condition *condition, const PageWindow *window) {
    sql_add(sql, "(SELECT * FROM %s c WHERE c.live AND ", sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_REFERENCE_URI);
    if (window->path)
        sql_add(sql, " AND c.path >= %s", window->path);
    sql_add(sql, " ORDER BY c.path OFFSET 0) c");
}

/* One lower bound only: of two, the index would start from the one, and pass over rows up to the other. */
void sql_add_page_start(Sql *sql, const PageWindow *window, const char *lowest) {
    if (window->path)
        sql_add(sql,
                "e.id >= greatest(%s COLLATE \"C\", CASE WHEN c.path = %s THEN %s END) AND "
                "(c.path, e.id, e.source) > (%s, %s, %s) AND ",
                text_or(lowest, "''"), window->path, window->id, window->path, window->id, window->source);
    else if (lowest)
        sql_add(sql, "e.id >= %s AND ", lowest);
}

void sql_add_window_clauses(Sql *sql, const PageWindow *window) {
    if (window->path)
        sql_add(sql, " WHERE (path, id, source) > (%s, %s, %s)", window->path, window->id, window->source);
    if (window->limit)
        sql_add(sql, " ORDER BY path, id, source LIMIT %s", window->limit);
}

/* Category by category, reading each one's entries in key order and no more than a page of them. */
void sql_add_id_scan(Sql *sql, const Condition *condition, const KeyRange *ids, const PageWindow *window) {
    sql_add(sql, SELECT_ROW);
    sql_add_categories(sql, condition, window);
    sql_add(sql, ", LATERAL (SELECT e.* FROM ");
    if (ids)
        sql_add_key_ranges(sql, ids);
    sql_add(sql, "LATERAL (SELECT * FROM %s e WHERE e.category_key = c.key AND %s", sql_table(sql, "entry"),
            ids ? "e.id < r.high AND " : "");
    sql_add_page_start(sql, window, ids ? "r.low" : NULL);
    sql_add_condition(sql, condition, SUBJECT_UNIT);
    sql_add(sql, " ORDER BY e.id, e.source LIMIT %s) e OFFSET 0) e", text_or(window->limit, "ALL"));
}

void sql_add_scan(Sql *sql, const Condition *condition, const PageWindow *window) {
    sql_add_id_scan(sql, condition, NULL, window);
}

void sql_add_probed(Sql *sql, const char *probe, const Condition *condition) {
    sql_add(sql,
            "LATERAL (SELECT * FROM %s e WHERE %s OFFSET 0) e, "
            "LATERAL (SELECT * FROM %s c WHERE c.key = e.category_key OFFSET 0) c WHERE ",
            sql_table(sql, "entry"), probe, sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}
