#include "store/query/indexed.h"

#include "base/text.h"
#include "registry/criteria.h"

enum {
    MOST_AFFECTED = 30000, /* changes that the source sets may lag by, and still be used */
    SOURCE_TERM = 's',     /* the first letter of a term for an entry's source */
};

static const char *add_range_texts(Sql *sql, const TermRange *ranges, bool last) {
    params_open_array(sql->params, ARRAY_OF_TEXT);
    for (; ranges; ranges = ranges->next)
        params_text(sql->params, last ? ranges->last : ranges->first);
    params_close(sql->params);
    return sql_last_placeholder(sql, "text[]");
}

void sql_add_access_path(Sql *sql, const Condition *condition, const TermRange *ranges) {
    params_open_array(sql->params, ARRAY_OF_INT32);
    for (const TermRange *range = ranges; range; range = range->next)
        params_int32(sql->params, range->clause);
    params_close(sql->params);
    sql_add(sql, "(SELECT pos, term_ranges(%s, ", sql_last_placeholder(sql, "integer[]"));
    sql_add(sql, "%s, ", add_range_texts(sql, ranges, false));
    sql_add(sql, "%s) AS ranges, index_segments(ARRAY(SELECT c.key FROM ",
            add_range_texts(sql, ranges, true));
    sql_add_categories(sql, condition, &(PageWindow){0});
    sql_add(sql, "), pos) AS segments FROM (SELECT %s OFFSET 0) read (pos) OFFSET 0) access_path",
            sql_position_read(sql));
}

/* Only as many of the candidates are looked up as it takes to fill the window. */
static void add_candidates(Sql *sql, const char *candidates, const Condition *condition,
                           const PageWindow *window) {
    sql_add(sql,
            "(" SELECT_ROW
            "(SELECT k.* FROM access_path, LATERAL %s k, LATERAL (SELECT c.path FROM category c "
            "WHERE c.key = k.category_key OFFSET 0) c WHERE access_path.uses_index",
            candidates);
    if (window->path)
        sql_add(sql, " AND (c.path, k.id, k.source) > (%s, %s, %s)", window->path, window->id,
                window->source);
    sql_add(sql, " ORDER BY c.path, k.id COLLATE \"C\", k.source COLLATE \"C\" OFFSET 0) k, ");
    sql_add_probed(sql, IS_CANDIDATE, condition);
    sql_add(sql, " LIMIT %s)", text_or(window->limit, "ALL"));
}

typedef void AccessPathWriter(Sql *sql, const Condition *condition, const PageWindow *window);

/* Adds to a UNION ALL the rows of a path that runs only if the index is not used. */
static void add_fallback(Sql *sql, AccessPathWriter *add_path, const Condition *condition,
                         const PageWindow *window) {
    sql_add(sql, " UNION ALL SELECT * FROM (SELECT * FROM (");
    add_path(sql, condition, window);
    sql_add(sql, ") s");
    sql_add_window_clauses(sql, window);
    sql_add(sql, " OFFSET 0) other WHERE NOT (SELECT uses_index FROM access_path)");
}

/* What a condition demands that an entry's group has, or that it lacks. */
typedef struct {
    FieldList *sources;
    bool of_any; /* another entry, whatever its source */
} Partners;

/* Which source sets a condition allows. sql/functions/index/source_sets.sql says what those are. */
typedef struct {
    Partners required, excluded;
    const char *own_source;
} SourceSetFilter;

static void add_partner(Arena *arena, const Condition *linked, Partners *partners) {
    if (!linked->value) {
        partners->of_any = true;
        return;
    }
    FieldList *source = ARENA_NEW(arena, FieldList);
    *source = (FieldList){partners->sources, {.text = linked->value}};
    partners->sources = source;
}

static bool has_partners(const Partners *partners) {
    return partners->sources || partners->of_any;
}

static void collect_source_set_filter(Arena *arena, const Condition *condition, SourceSetFilter *filter) {
    const Condition *child = condition->children;
    if (condition->kind == CONDITION_ALL) {
        for (; child; child = child->next)
            collect_source_set_filter(arena, child, filter);
    } else if (condition->kind == CONDITION_EQUAL && condition->subject == SUBJECT_SOURCE &&
               condition->comparison == COMPARE_TEXT) {
        filter->own_source = condition->value;
    } else if (condition->kind == CONDITION_LINKED) {
        add_partner(arena, condition, &filter->required);
    } else if (condition->kind == CONDITION_NOT_ALL && child && !child->next &&
               child->kind == CONDITION_LINKED) {
        add_partner(arena, child, &filter->excluded);
    }
}

static void add_partners(Sql *sql, const Partners *partners) {
    sql_add(sql, "%s, %s, ", sql_bind_texts(sql, partners->sources), partners->of_any ? "true" : "false");
}

/* The entries whose source set in the index fits the filter, less those that may have changed since. */
static void add_members(Sql *sql, const SourceSetFilter *filter, const Condition *condition,
                        const PageWindow *window) {
    sql_add(sql, "WITH fitting AS MATERIALIZED (SELECT s.key FROM (SELECT ");
    sql_add_registries(sql, sql->readable);
    sql_add(sql, " OFFSET 0) r (readable), matching_source_sets(%s, ",
            sql_bind_text(sql, filter->own_source));
    add_partners(sql, &filter->required);
    add_partners(sql, &filter->excluded);
    sql_add(sql, "r.readable) s (key)) " SELECT_ROW);
    sql_add_categories(sql, condition, window);
    sql_add(sql,
            ", LATERAL (SELECT e.* FROM (SELECT * FROM index_member e WHERE e.category_key = c.key AND ");
    sql_add_page_start(sql, window, NULL);
    sql_add(
        sql,
        "(e.standing_key IN (SELECT key FROM fitting)) IS TRUE ORDER BY e.id, e.source OFFSET 0) k, "
        "LATERAL (SELECT * FROM %s e WHERE e.category_key = c.key AND e.id = k.id AND e.source = k.source "
        "OFFSET 0) e "
        "WHERE (k.category_key, k.id, k.source) NOT IN (SELECT category_key, id, source FROM affected) AND ",
        sql_table(sql, "entry"));
    sql_add_condition(sql, condition, SUBJECT_UNIT);
    sql_add(sql, " LIMIT %s) e WHERE (SELECT uses_index FROM access_path) AND EXISTS (SELECT FROM fitting)",
            text_or(window->limit, "ALL"));
}

/* Uses the source sets if the condition is about links, and otherwise scans. */
static void add_by_source_set(Sql *sql, const Condition *condition, const PageWindow *window) {
    SourceSetFilter filter = {0};
    collect_source_set_filter(sql->arena, condition, &filter);
    if (!has_partners(&filter.required) && !has_partners(&filter.excluded)) {
        sql_add_scan(sql, condition, window);
        return;
    }
    sql_add(sql,
            "(WITH access_path AS MATERIALIZED (SELECT *, has_few_changes(pos, standings, %d) AS uses_index "
            "FROM (SELECT %s AS pos, standings FROM index_cursor OFFSET 0) read), "
            "affected AS MATERIALIZED (SELECT a.* FROM access_path, LATERAL (SELECT * FROM "
            "affected_entries(access_path.pos, "
            "access_path.standings) OFFSET 0) a WHERE access_path.uses_index) ",
            MOST_AFFECTED, sql_position_read(sql));
    add_candidates(sql, "(SELECT * FROM affected)", condition, window);
    sql_add(sql, " UNION ALL (SELECT * FROM (");
    add_members(sql, &filter, condition, window);
    sql_add(sql, ") s");
    sql_add_window_clauses(sql, window);
    sql_add(sql, ")");
    add_fallback(sql, sql_add_scan, condition, window);
    sql_add(sql, ")");
}

/* A scan tells sources apart without reading the entries, so they alone are no reason to use the index. */
static bool is_about_properties(const TermRange *ranges) {
    while (ranges && ranges->first[0] == SOURCE_TERM)
        ranges = ranges->next;
    return ranges != NULL;
}

void sql_add_indexed(Sql *sql, const Condition *condition, const PageWindow *window) {
    const TermRange *ranges = term_ranges_of_condition(sql->arena, condition, true);
    if (!condition) {
        sql_add_scan(sql, condition, window);
    } else if (!is_about_properties(ranges)) {
        add_by_source_set(sql, condition, window);
    } else {
        sql_add(
            sql,
            "(WITH access_path AS MATERIALIZED (SELECT *, has_few_candidates(segments, ranges, pos, %s) AS "
            "uses_index FROM ",
            text_or(window->limit, "NULL"));
        sql_add_access_path(sql, condition, ranges);
        sql_add(sql, ") ");
        add_candidates(sql,
                       "(SELECT * FROM all_candidates(access_path.segments, access_path.ranges, "
                       "access_path.pos) OFFSET 0)",
                       condition, window);
        add_fallback(sql, add_by_source_set, condition, window);
        sql_add(sql, ")");
    }
}
