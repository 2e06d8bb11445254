#include "store/query/indexed.h"

#include "base/text.h"
#include "registry/criteria.h"
#include "store/query/index_ranges.h"
#include "store/query/selection.h"

enum {
    MOST_AFFECTED = 30000, /* changes that the standings may lag by, and still be used */
    MOST_ROWS_SORTED = 30000,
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
        params_int32(sql->params, range->need);
    params_close(sql->params);
    sql_add(sql, "(SELECT pos, term_ranges(%s, ", sql_last_placeholder(sql, "integer[]"));
    sql_add(sql, "%s, ", add_range_texts(sql, ranges, false));
    sql_add(sql, "%s) AS ranges, index_segments(ARRAY(SELECT c.key FROM ",
            add_range_texts(sql, ranges, true));
    sql_add_categories(sql, condition, &(PageWindow){0});
    sql_add(sql, "), pos) AS segments FROM (SELECT %s OFFSET 0) read (pos) OFFSET 0) way",
            sql_position_read(sql));
}

/* Only as many of the candidates are looked up as it takes to fill the window. */
static void add_candidates(Sql *sql, const char *candidates, const Condition *condition,
                           const PageWindow *window) {
    sql_add(sql,
            "(" SELECT_ROW "(SELECT k.* FROM way, LATERAL %s k, LATERAL (SELECT c.path FROM category c "
            "WHERE c.key = k.category_key OFFSET 0) c WHERE way.uses_index",
            candidates);
    if (window->path)
        sql_add(sql, " AND (c.path, k.id, k.source) > (%s, %s, %s)", window->path, window->id,
                window->source);
    sql_add(sql, " ORDER BY c.path, k.id COLLATE \"C\", k.source COLLATE \"C\" OFFSET 0) k, ");
    sql_add_probed(sql, IS_CANDIDATE, condition);
    sql_add(sql, " LIMIT %s)", text_or(window->limit, "ALL"));
}

static void open_other_way(Sql *sql) {
    sql_add(sql, " UNION ALL SELECT * FROM (SELECT * FROM (");
}

static void close_other_way(Sql *sql, const PageWindow *window) {
    sql_close_window(sql, window);
    sql_add(sql, " OFFSET 0) other WHERE NOT (SELECT uses_index FROM way))");
}

/* What a condition demands that an entry's group has, or that it lacks. */
typedef struct {
    FieldList *sources;
    bool of_any; /* another entry, whatever its source */
} Partners;

typedef struct {
    Partners had, lacked;
    const char *own_source;
} Standing;

static void demand(Arena *arena, const Condition *linked, Partners *partners) {
    FieldList *source = ARENA_NEW(arena, FieldList);
    *source = (FieldList){partners->sources, {.text = linked->value}};
    partners->sources = linked->value ? source : partners->sources;
    partners->of_any |= !linked->value;
}

static void find_standing(Arena *arena, const Condition *condition, Standing *standing) {
    const Condition *child = condition->children;
    if (condition->kind == CONDITION_ALL) {
        for (; child; child = child->next)
            find_standing(arena, child, standing);
    } else if (condition->kind == CONDITION_EQUAL && condition->subject == SUBJECT_SOURCE &&
               condition->comparison == COMPARE_TEXT) {
        standing->own_source = condition->value;
    } else if (condition->kind == CONDITION_LINKED) {
        demand(arena, condition, &standing->had);
    } else if (condition->kind == CONDITION_NOT_ALL && child && !child->next &&
               child->kind == CONDITION_LINKED) {
        demand(arena, child, &standing->lacked);
    }
}

static void add_partners(Sql *sql, const Partners *partners) {
    sql_add(sql, "%s, %s, ", sql_bind_texts(sql, partners->sources), partners->of_any ? "true" : "false");
}

static void add_members(Sql *sql, const Standing *standing, const Condition *condition,
                        const PageWindow *window) {
    sql_add(sql, "WITH fitting AS MATERIALIZED (SELECT s.key FROM (SELECT ");
    sql_add_registries(sql, sql->readable);
    sql_add(sql, " OFFSET 0) r (readable), standings_fitting(%s, ", sql_bind_text(sql, standing->own_source));
    add_partners(sql, &standing->had);
    add_partners(sql, &standing->lacked);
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
    sql_add(sql, " LIMIT %s) e WHERE (SELECT uses_index FROM way) AND EXISTS (SELECT FROM fitting)",
            text_or(window->limit, "ALL"));
}

static void add_by_standing(Sql *sql, const Condition *condition, const PageWindow *window) {
    Standing standing = {0};
    find_standing(sql->arena, condition, &standing);
    if (!standing.had.sources && !standing.had.of_any && !standing.lacked.sources &&
        !standing.lacked.of_any) {
        sql_add_scan(sql, condition, window);
        return;
    }
    sql_add(sql,
            "(WITH way AS MATERIALIZED (SELECT *, has_few_changes(pos, standings, %d) AS uses_index "
            "FROM (SELECT %s AS pos, standings FROM index_cursor OFFSET 0) read), "
            "affected AS MATERIALIZED (SELECT a.* FROM way, LATERAL (SELECT * FROM affected_entries(way.pos, "
            "way.standings) OFFSET 0) a WHERE way.uses_index) ",
            MOST_AFFECTED, sql_position_read(sql));
    add_candidates(sql, "(SELECT * FROM affected)", condition, window);
    sql_add(sql, " UNION ALL (SELECT * FROM (");
    add_members(sql, &standing, condition, window);
    sql_close_window(sql, window);
    sql_add(sql, ")");
    open_other_way(sql);
    sql_add_scan(sql, condition, window);
    close_other_way(sql, window);
}

/* A scan tells sources apart without reading the entries, so they alone are no reason to use the index. */
static bool is_about_properties(const TermRange *ranges) {
    while (ranges && ranges->first[0] == 's')
        ranges = ranges->next;
    return ranges != NULL;
}

void sql_add_indexed(Sql *sql, const Condition *condition, const PageWindow *window) {
    const TermRange *ranges = terms_of_condition(sql->arena, condition, true);
    if (!condition) {
        sql_add_scan(sql, condition, window);
    } else if (!is_about_properties(ranges)) {
        add_by_standing(sql, condition, window);
    } else {
        sql_add(sql,
                "(WITH way AS MATERIALIZED (SELECT *, has_few_candidates(segments, ranges, pos, %s) AS "
                "uses_index FROM ",
                text_or(window->limit, "NULL"));
        sql_add_access_path(sql, condition, ranges);
        sql_add(sql, ") ");
        add_candidates(sql, "(SELECT * FROM candidates(way.segments, way.ranges, way.pos) OFFSET 0)",
                       condition, window);
        open_other_way(sql);
        add_by_standing(sql, condition, window);
        close_other_way(sql, window);
    }
}

static const char *terms_of_order(Arena *arena, const Query *query, int64_t rows) {
    const Operand *operand = &query->request->entry_query.sort_keys->operand;
    bool is_of_use = operand_subject(operand) == SUBJECT_VALUE &&
                     operand_comparison(operand) == COMPARE_NUMBER && rows <= MOST_ROWS_SORTED &&
                     !query->with_equivalents &&
                     index_ranges_for(arena, query->where).breadth == BREADTH_SCAN;
    return is_of_use ? terms_of_first_numbers(arena, operand->property.text) : NULL;
}

/* The index gives all the entries whose number is beyond some bound. If enough of those meet the condition,
 * no other indexed entry can be among the first. */
void sql_add_sort_candidates(Sql *sql, const Query *query, int64_t rows) {
    const char *prefix = terms_of_order(sql->arena, query, rows);
    if (!prefix) {
        sql_add_unordered_selection(sql, query);
        return;
    }
    const Condition *condition = condition_both(sql->arena, query->where, query->readable);
    const char *wanted = sql_bind_number(sql, rows);
    sql_add(sql,
            "WITH way AS MATERIALIZED (SELECT pos, segments, extreme_terms(segments, %s, %s, 4 * %s + 300) "
            "AS ranges FROM ",
            sql_bind_text(sql, prefix),
            text_equal(query->request->entry_query.sort_keys->order.text, "descending") ? "true" : "false",
            wanted);
    sql_add_access_path(sql, condition, NULL);
    sql_add(sql, "), top AS MATERIALIZED (SELECT " CATEGORY_COLUMNS ", " ENTRY_COLUMNS ", k.is_indexed FROM "
                 "(SELECT * FROM way WHERE has_few_candidates(segments, ranges, pos, NULL) OFFSET 0) way, "
                 "LATERAL (SELECT * FROM candidates(way.segments, way.ranges, way.pos) OFFSET 0) k, ");
    sql_add_probed(sql, IS_CANDIDATE, condition);
    sql_add(
        sql,
        "), enough AS MATERIALIZED (SELECT count(*) >= %s AS found FROM top WHERE is_indexed) "
        "SELECT * FROM top WHERE (SELECT found FROM enough) UNION ALL SELECT *, false FROM (SELECT * FROM (",
        wanted);
    sql_add_unordered_selection(sql, query);
    sql_add(sql, ") s OFFSET 0) s WHERE NOT (SELECT found FROM enough)");
}
