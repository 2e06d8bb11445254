#include "store/query/matches.h"

#include "base/text.h"
#include "store/query/index_ranges.h"
#include "store/query/indexed.h"

static const char *add_bounds(Sql *sql, const KeyRange *ranges, bool high) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (const KeyRange *range = ranges; range; range = range->next)
        params_text(sql->params, high ? range->high : range->low);
    params_close(sql->params);
    return sql_last_placeholder(sql, "text[]");
}

static void add_ranges(Sql *sql, const KeyRange *ranges) {
    const char *lows = add_bounds(sql, ranges, false);
    sql_add(sql, "unnest(%s, %s) r (low, high), ", lows, add_bounds(sql, ranges, true));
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

void sql_close_window(Sql *sql, const PageWindow *window) {
    sql_add(sql, ") s");
    if (window->path)
        sql_add(sql, " WHERE (path, id, source) > (%s, %s, %s)", window->path, window->id, window->source);
    if (window->limit)
        sql_add(sql, " ORDER BY path, id, source LIMIT %s", window->limit);
}

/* Category by category, reading each one's entries in key order and no more than a page of them. */
static void add_by_category(Sql *sql, const Condition *condition, const KeyRange *ids,
                            const PageWindow *window) {
    sql_add(sql, SELECT_ROW);
    sql_add_categories(sql, condition, window);
    sql_add(sql, ", LATERAL (SELECT e.* FROM ");
    if (ids)
        add_ranges(sql, ids);
    sql_add(sql, "LATERAL (SELECT * FROM %s e WHERE e.category_key = c.key AND %s", sql_table(sql, "entry"),
            ids ? "e.id < r.high AND " : "");
    sql_add_page_start(sql, window, ids ? "r.low" : NULL);
    sql_add_condition(sql, condition, SUBJECT_UNIT);
    sql_add(sql, " ORDER BY e.id, e.source LIMIT %s) e OFFSET 0) e", text_or(window->limit, "ALL"));
}

void sql_add_scan(Sql *sql, const Condition *condition, const PageWindow *window) {
    add_by_category(sql, condition, NULL, window);
}

void sql_add_probed(Sql *sql, const char *probe, const Condition *condition) {
    sql_add(sql,
            "LATERAL (SELECT * FROM %s e WHERE %s OFFSET 0) e, "
            "LATERAL (SELECT * FROM %s c WHERE c.key = e.category_key OFFSET 0) c WHERE ",
            sql_table(sql, "entry"), probe, sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}

static void add_by_cirid(Sql *sql, const Condition *condition, const KeyRange *cirids) {
    params_open_array(sql->params, ARRAY_OF_UUID);
    Uuid id;
    for (; cirids; cirids = cirids->next)
        if (id_parse(cirids->low, &id))
            params_uuid(sql->params, &id);
    params_close(sql->params);
    sql_add(sql, SELECT_ROW "unnest(%s) w (cirid), ", sql_last_placeholder(sql, "uuid[]"));
    sql_add_probed(sql, "e.cirid = w.cirid", condition);
}

static void add_by_name(Sql *sql, const Condition *condition, const KeyRange *names) {
    sql_add(sql, SELECT_ROW);
    add_ranges(sql, names);
    sql_add_probed(sql, "e.name IS NOT NULL AND left(e.name, 100) >= r.low AND left(e.name, 100) < r.high",
                   condition);
}

static const char *add_key_parts(Sql *sql, const Identifier *keys, int part) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (const Identifier *key = keys; key; key = key->next)
        params_text(sql->params, part == 0   ? identifier_path(sql->arena, key)
                                 : part == 1 ? key->id.text
                                             : key->source.text);
    params_close(sql->params);
    return sql_last_placeholder(sql, "text[]");
}

static void add_by_key(Sql *sql, const Condition *condition, const Identifier *keys) {
    const char *paths = add_key_parts(sql, keys, 0), *ids = add_key_parts(sql, keys, 1);
    sql_add(sql,
            SELECT_ROW "unnest(%s, %s, %s) w (path, id, source), "
                       "LATERAL (SELECT * FROM %s c WHERE c.path = w.path OFFSET 0) c, "
                       "LATERAL (SELECT * FROM %s e WHERE e.category_key = c.key AND e.id = w.id "
                       "AND e.source = w.source OFFSET 0) e WHERE ",
            paths, ids, add_key_parts(sql, keys, 2), sql_table(sql, "category"), sql_table(sql, "entry"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}

void sql_add_matches(Sql *sql, const Query *query, const PageWindow *window) {
    const Condition *condition = condition_both(sql->arena, query->where, query->readable);
    if (query->named) {
        add_by_key(sql, condition, query->named);
        return;
    }
    IndexRanges chosen = index_ranges_for(sql->arena, query->where);
    if (chosen.breadth == BREADTH_SCAN)
        sql_add_indexed(sql, condition, window);
    const char *separator = "";
    for (EntryIndex index = 0; index < INDEX_COUNT; index++) {
        if (!chosen.ranges[index])
            continue;
        sql_add(sql, "%s", separator);
        separator = " UNION ALL ";
        if (index == INDEX_CIRID)
            add_by_cirid(sql, condition, chosen.ranges[index]);
        else if (index == INDEX_ID)
            add_by_category(sql, condition, chosen.ranges[index], window);
        else
            add_by_name(sql, condition, chosen.ranges[index]);
    }
}
