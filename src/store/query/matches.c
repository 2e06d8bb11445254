#include "store/query/matches.h"

#include "store/query/indexed.h"

typedef enum { KEY_PATH, KEY_ID, KEY_SOURCE } KeyPart;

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

/* The expression is that of the index entry_by_name. */
static void add_by_name(Sql *sql, const Condition *condition, const KeyRange *names) {
    sql_add(sql, SELECT_ROW);
    sql_add_key_ranges(sql, names);
    sql_add_probed(sql,
                   "e.name IS NOT NULL AND left(e.name, indexed_name_length()) >= r.low AND left(e.name, "
                   "indexed_name_length()) < r.high",
                   condition);
}

static const char *add_key_parts(Sql *sql, const Identifier *keys, KeyPart part) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (const Identifier *key = keys; key; key = key->next) {
        if (part == KEY_PATH)
            params_text(sql->params, identifier_path(sql->arena, key));
        else if (part == KEY_ID)
            params_text(sql->params, key->id.text);
        else
            params_text(sql->params, key->source.text);
    }
    params_close(sql->params);
    return sql_last_placeholder(sql, "text[]");
}

static void add_by_key(Sql *sql, const Condition *condition, const Identifier *keys) {
    const char *paths = add_key_parts(sql, keys, KEY_PATH);
    const char *ids = add_key_parts(sql, keys, KEY_ID);
    const char *sources = add_key_parts(sql, keys, KEY_SOURCE);
    sql_add(sql,
            SELECT_ROW "unnest(%s, %s, %s) w (path, id, source), "
                       "LATERAL (SELECT * FROM %s c WHERE c.path = w.path OFFSET 0) c, "
                       "LATERAL (SELECT * FROM %s e WHERE e.category_key = c.key AND e.id = w.id "
                       "AND e.source = w.source OFFSET 0) e WHERE ",
            paths, ids, sources, sql_table(sql, "category"), sql_table(sql, "entry"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}

void sql_add_matches(Sql *sql, const Query *query, const PageWindow *window) {
    const Condition *condition = condition_and(sql->arena, query->where, query->readable);
    if (query->named) {
        add_by_key(sql, condition, query->named);
        return;
    }
    IndexRanges chosen = index_ranges_for(sql->arena, query->where);
    if (chosen.breadth == BREADTH_SCAN) {
        sql_add_indexed(sql, condition, window);
        return;
    }
    const char *separator = "";
    for (EntryIndex index = 0; index < INDEX_COUNT; index++) {
        if (!chosen.ranges[index])
            continue;
        sql_add(sql, "%s", separator);
        separator = " UNION ALL ";
        if (index == INDEX_CIRID)
            add_by_cirid(sql, condition, chosen.ranges[index]);
        else if (index == INDEX_ID)
            sql_add_id_scan(sql, condition, chosen.ranges[index], window);
        else
            add_by_name(sql, condition, chosen.ranges[index]);
    }
}
