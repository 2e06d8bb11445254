#include "store/query/selection.h"

#include "store/query/index_ranges.h"
#include "store/query/matches.h"

#define NO_ENTRY "'', '', NULL, NULL, NULL, NULL, NULL, NULL, NULL"

static void add_matches_and_equivalents(Sql *sql, const Query *query) {
    sql_add(sql, "WITH seed AS MATERIALIZED (");
    sql_add_matches(sql, query, &(PageWindow){0});
    sql_add(sql, ") SELECT * FROM seed UNION ALL " SELECT_ROW "(SELECT DISTINCT cirid FROM seed) w, ");
    sql_add_probed(sql, "e.cirid = w.cirid", condition_and(sql->arena, query->targets, query->readable));
}

static void add_empty_containers(Sql *sql, const Query *query) {
    if (query->empty_categories) {
        sql_add(sql, " UNION ALL SELECT " CATEGORY_COLUMNS ", " NO_ENTRY " FROM %s c WHERE c.live AND ",
                sql_table(sql, "category"));
        sql_add_condition(sql, condition_and(sql->arena, query->empty_categories, query->readable),
                          SUBJECT_UNIT);
        sql_add(sql, " AND (SELECT true FROM %s e WHERE e.category_key = c.key LIMIT 1) IS NULL",
                sql_table(sql, "entry"));
    }
    if (query->empty_registries) {
        sql_add(sql,
                " UNION ALL SELECT c.registry, c.registry, '', '', NULL, NULL, NULL, " NO_ENTRY
                " FROM (SELECT r.id AS registry FROM %s r) c WHERE ",
                sql_table(sql, "registry"));
        sql_add_condition(sql, condition_and(sql->arena, query->empty_registries, query->readable),
                          SUBJECT_UNIT);
        sql_add(sql, " AND (SELECT true FROM %s k WHERE k.registry = c.registry AND k.live LIMIT 1) IS NULL",
                sql_table(sql, "category"));
    }
}

static void add_distinct_entries(Sql *sql, const Query *query, const PageWindow *window) {
    sql_add(sql, "SELECT DISTINCT ON (path, id, source) * FROM (");
    if (query->with_equivalents)
        add_matches_and_equivalents(sql, query);
    else
        sql_add_matches(sql, query, window);
    sql_add(sql, ") s");
    sql_add_window_clauses(sql, window);
}

void sql_add_selection(Sql *sql, const Query *query, const char *limit) {
    PageWindow window = {.limit = limit};
    if (query->after.path) {
        window.path = sql_bind_text(sql, query->after.path);
        window.id = sql_bind_text(sql, query->after.id);
        window.source = sql_bind_text(sql, query->after.source);
    }
    if (!query->empty_categories && !query->empty_registries) {
        add_distinct_entries(sql, query, &window);
        return;
    }
    /* The entries are cut to a page first, which lets their scan stop early. */
    sql_add(sql, "SELECT * FROM ((");
    add_distinct_entries(sql, query, &window);
    sql_add(sql, ")");
    add_empty_containers(sql, query);
    sql_add(sql, ") s");
    sql_add_window_clauses(sql, &window);
}

void sql_add_unordered_selection(Sql *sql, const Query *query) {
    if (query->with_equivalents || index_ranges_for(sql->arena, query->where).breadth != BREADTH_SCAN)
        sql_add_selection(sql, query, NULL);
    else
        sql_add_matches(sql, query, &(PageWindow){0});
}

bool selection_is_lookup(Arena *arena, const Query *query) {
    return query->named ||
           (!query->search && index_ranges_for(arena, query->where).breadth == BREADTH_LOOKUP);
}
