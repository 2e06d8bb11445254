#include "store/selection.h"

#include "store/index_ranges.h"

#define CATEGORY_COLUMNS                                                                                     \
    "c.path, c.registry, c.id AS category, c.source AS category_source, c.reference_uri, "                   \
    "c.descriptions AS category_descriptions, c.attributes AS category_attributes"
#define ENTRY_COLUMNS                                                                                        \
    "e.id, e.source, e.cirid, e.owner, e.name, e.inactive, e.descriptions, e.attributes, e.properties"
#define NO_ENTRY "'', '', NULL, NULL, NULL, NULL, NULL, NULL, NULL"
#define SELECT_ROW "SELECT " CATEGORY_COLUMNS ", " ENTRY_COLUMNS " FROM "

/* The placeholders of a page mark, and of the most rows that are wanted. */
typedef struct {
    const char *path, *id, *source;
    const char *limit;
} Window;

static const char *add_bounds(Sql *sql, const Range *ranges, bool high) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (const Range *range = ranges; range; range = range->next)
        params_text(sql->params, high ? range->high : range->low);
    params_close(sql->params);
    return sql_last(sql, "text[]");
}

static void add_ranges(Sql *sql, const Range *ranges) {
    const char *lows = add_bounds(sql, ranges, false);
    sql_add(sql, "unnest(%s, %s) r (low, high), ", lows, add_bounds(sql, ranges, true));
}

/* Category by category, reading each one's entries in key order and no more than a page of them. */
static void add_by_category(Sql *sql, const Condition *condition, const Range *ids, const Window *window) {
    sql_add(sql, SELECT_ROW "(SELECT * FROM %s c WHERE c.live AND ", sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_REFERENCE_URI);
    if (window->path)
        sql_add(sql, " AND c.path >= %s", window->path);
    sql_add(sql, " ORDER BY c.path OFFSET 0) c, LATERAL (SELECT e.* FROM ");
    if (ids)
        add_ranges(sql, ids);
    sql_add(sql, "LATERAL (SELECT * FROM %s e WHERE e.category_key = c.key AND ", sql_table(sql, "entry"));
    const char *mark = !window->path ? NULL
                                     : arena_printf(sql->arena, "CASE WHEN c.path = %s THEN %s ELSE '' END",
                                                    window->path, window->id);
    /* One lower bound only: of two, the index would start from the one, and pass over rows up to the other.
     */
    if (ids && mark)
        sql_add(sql, "e.id >= greatest(r.low COLLATE \"C\", %s) AND e.id < r.high AND ", mark);
    else if (ids)
        sql_add(sql, "e.id >= r.low AND e.id < r.high AND ");
    else if (mark)
        sql_add(sql, "e.id >= %s AND ", mark);
    if (mark)
        sql_add(sql, "(c.path, e.id, e.source) > (%s, %s, %s) AND ", window->path, window->id,
                window->source);
    sql_add_condition(sql, condition, SUBJECT_UNIT);
    sql_add(sql, " ORDER BY e.id, e.source LIMIT %s) e OFFSET 0) e", window->limit);
}

/* Continues a FROM list: the entries that `probe` finds, with their categories. */
static void add_probed(Sql *sql, const char *probe, const Condition *condition) {
    sql_add(sql,
            "LATERAL (SELECT * FROM %s e WHERE %s OFFSET 0) e, "
            "LATERAL (SELECT * FROM %s c WHERE c.key = e.category_key OFFSET 0) c WHERE ",
            sql_table(sql, "entry"), probe, sql_table(sql, "category"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}

static void add_by_cirid(Sql *sql, const Condition *condition, const Range *cirids) {
    params_open_array(sql->params, ARRAY_OF_UUID);
    Uuid id;
    for (; cirids; cirids = cirids->next)
        if (id_parse(cirids->low, &id))
            params_uuid(sql->params, &id);
    params_close(sql->params);
    sql_add(sql, SELECT_ROW "unnest(%s) w (cirid), ", sql_last(sql, "uuid[]"));
    add_probed(sql, "e.cirid = w.cirid", condition);
}

static void add_by_name(Sql *sql, const Condition *condition, const Range *names) {
    sql_add(sql, SELECT_ROW);
    add_ranges(sql, names);
    add_probed(sql, "e.name IS NOT NULL AND left(e.name, 100) >= r.low AND left(e.name, 100) < r.high",
               condition);
}

static const char *add_key_parts(Sql *sql, const Identifier *keys, int part) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (const Identifier *key = keys; key; key = key->next)
        params_text(sql->params, part == 0   ? identifier_path(sql->arena, key)
                                 : part == 1 ? key->id.text
                                             : key->source.text);
    params_close(sql->params);
    return sql_last(sql, "text[]");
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

/* May give an entry more than once. */
static void add_matches(Sql *sql, const Query *query, const Window *window) {
    const Condition *condition = condition_both(sql->arena, query->where, query->readable);
    if (query->named) {
        add_by_key(sql, condition, query->named);
        return;
    }
    IndexRanges chosen = index_ranges_for(sql->arena, query->where);
    if (chosen.breadth == BREADTH_SCAN)
        add_by_category(sql, condition, NULL, window);
    const char *separator = "";
    for (Index index = 0; index < INDEX_COUNT; index++) {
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

static void add_matches_and_equivalents(Sql *sql, const Query *query) {
    sql_add(sql, "WITH seed AS MATERIALIZED (");
    add_matches(sql, query, &(Window){.limit = "ALL"});
    sql_add(sql, ") SELECT * FROM seed UNION ALL " SELECT_ROW "(SELECT DISTINCT cirid FROM seed) w, ");
    add_probed(sql, "e.cirid = w.cirid", condition_both(sql->arena, query->targets, query->readable));
}

static void add_empty_containers(Sql *sql, const Query *query) {
    if (query->empty_categories) {
        sql_add(sql, " UNION ALL SELECT " CATEGORY_COLUMNS ", " NO_ENTRY " FROM %s c WHERE c.live AND ",
                sql_table(sql, "category"));
        sql_add_condition(sql, condition_both(sql->arena, query->empty_categories, query->readable),
                          SUBJECT_UNIT);
        sql_add(sql, " AND (SELECT true FROM %s e WHERE e.category_key = c.key LIMIT 1) IS NULL",
                sql_table(sql, "entry"));
    }
    if (query->empty_registries) {
        sql_add(sql,
                " UNION ALL SELECT c.registry, c.registry, '', '', NULL, NULL, NULL, " NO_ENTRY
                " FROM (SELECT r.id AS registry FROM %s r) c WHERE ",
                sql_table(sql, "registry"));
        sql_add_condition(sql, condition_both(sql->arena, query->empty_registries, query->readable),
                          SUBJECT_UNIT);
        sql_add(sql, " AND (SELECT true FROM %s k WHERE k.registry = c.registry AND k.live LIMIT 1) IS NULL",
                sql_table(sql, "category"));
    }
}

static void close_page(Sql *sql, const Window *window) {
    sql_add(sql, ") s");
    if (window->path)
        sql_add(sql, " WHERE (path, id, source) > (%s, %s, %s)", window->path, window->id, window->source);
    sql_add(sql, " ORDER BY path, id, source LIMIT %s", window->limit);
}

void sql_add_selection(Sql *sql, const Query *query, const char *limit) {
    Window window = {.limit = limit};
    if (query->after.path) {
        window.path = sql_text(sql, query->after.path);
        window.id = sql_text(sql, query->after.id);
        window.source = sql_text(sql, query->after.source);
    }
    /* The entries are cut to a page first, which lets their scan stop early. */
    bool with_containers = query->empty_categories || query->empty_registries;
    sql_add(sql, "%sSELECT DISTINCT ON (path, id, source) * FROM (",
            with_containers ? "SELECT * FROM ((" : "");
    if (query->with_equivalents)
        add_matches_and_equivalents(sql, query);
    else
        add_matches(sql, query, &window);
    close_page(sql, &window);
    if (with_containers) {
        sql_add(sql, ")");
        add_empty_containers(sql, query);
        close_page(sql, &window);
    }
}

void sql_add_unordered_selection(Sql *sql, const Query *query) {
    if (query->with_equivalents || index_ranges_for(sql->arena, query->where).breadth != BREADTH_SCAN)
        sql_add_selection(sql, query, "ALL");
    else
        add_matches(sql, query, &(Window){.limit = "ALL"}); /* a scan meets each entry once */
}

bool selection_is_lookup(Arena *arena, const Query *query) {
    return query->named || index_ranges_for(arena, query->where).breadth == BREADTH_LOOKUP;
}
