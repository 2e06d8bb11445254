#include "store/query/query.h"

#include "base/text.h"
#include "store/query/aggregate.h"
#include "store/query/counts.h"
#include "store/query/entry_tree.h"
#include "store/query/hierarchy.h"
#include "store/query/history.h"
#include "store/query/search.h"
#include "store/query/selection.h"
#include "store/query/sorted.h"

enum {
    LOOKUP_BUDGET = 256 * 1024,
    /* A budget is twice a reply's limit: JSON escapes can double a text, so only that much is sure not to
     * fit. On that scale, this is less than the tags of the smallest entry. */
    ROW_COST = 80,
};

/* The number in it is ROW_COST. */
#define ROW_SIZE                                                                                             \
    "80 + octet_length(concat(registry, category, category_source, reference_uri, id, source, owner, name, " \
    "registry_details, "                                                                                     \
    "category_details, details))"

/* One row more than a page, which tells whether there is another. */
static void add_page(Sql *sql, const Query *query, size_t budget) {
    int64_t rows = (int64_t)(budget / ROW_COST) + 1;
    if (query->page_size && query->page_size < rows)
        rows = query->page_size + 1;
    if (query->count >= 0 && query->count < rows)
        rows = query->count;
    if (query->request->entry_query.sort_keys) {
        sql_add_sorted(sql, query, rows);
        sql_add(sql, " LIMIT %s", sql_bind_number(sql, rows));
    } else {
        const char *limit = sql_bind_number(sql, rows + query->offset);
        sql_add(sql, "SELECT * FROM (");
        if (query->search)
            sql_add_search(sql, query, limit);
        else
            sql_add_selection(sql, query, limit);
        sql_add(sql, ") s");
    }
    if (query->offset > 0)
        sql_add(sql, " OFFSET %s", sql_bind_number(sql, query->offset));
}

static const char *entry_details(Sql *sql, const EntryQuery *asked) {
    if (!asked->selected && !text_equal(asked->properties.text, "none"))
        return sql_details(sql, "", true);
    return arena_printf(sql->arena,
                        "details_json(descriptions, attributes, select_properties(properties, %s))",
                        sql_bind_texts(sql, asked->selected));
}

/* A container's columns are NULL in all its rows but the first. */
static void add_rows(Sql *sql, const Query *query, size_t budget) {
    sql_add(
        sql,
        "SELECT CASE WHEN new_registry THEN registry END AS registry, "
        "CASE WHEN new_registry THEN (SELECT %s FROM %s r WHERE r.id = s.registry) END AS registry_details, "
        "CASE WHEN new_category THEN category END AS category, "
        "CASE WHEN new_category THEN category_source END AS category_source, "
        "CASE WHEN new_category THEN reference_uri END AS reference_uri, "
        "CASE WHEN new_category THEN %s END AS category_details, "
        "id, source, cirid::text, owner, name, inactive::text, %s AS details "
        "FROM (SELECT *, registry IS DISTINCT FROM lag(registry) OVER w AS new_registry, "
        "category <> '' AND path IS DISTINCT FROM lag(path) OVER w AS new_category FROM (",
        sql_details(sql, "r.", false), sql_table(sql, "registry"), sql_details(sql, "category_", false),
        entry_details(sql, &query->request->entry_query));
    add_page(sql, query, budget);
    sql_add(sql, ") s WINDOW w AS (ROWS UNBOUNDED PRECEDING)) s");
}

static Call *entries_call(Arena *arena, const Query *query, size_t budget, bool expect_large) {
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena, .decode = entry_tree_decode, .query = query};
    call->is_large = expect_large || !selection_is_lookup(arena, query);
    call->may_bundle = !call->is_large;
    if (!call->is_large && budget > LOOKUP_BUDGET)
        budget = LOOKUP_BUDGET;

    Sql sql = sql_start(call);
    if (query->wants_position) {
        sql_add(&sql, "WITH ");
        sql_add_moment(&sql, query->as_of);
        sql_add(&sql, " SELECT * FROM moment LEFT JOIN (");
    }
    sql_add_within_budget(&sql, add_rows, query, ROW_SIZE, budget);
    if (query->wants_position)
        sql_add(&sql, ") found ON true");
    sql_finish(&sql, call);
    return call;
}

Call *query_call(Arena *arena, const Query *query, size_t reply_limit, bool expect_large) {
    size_t budget = 2 * reply_limit;
    if (query->request->service == SERVICE_GET_HISTORY)
        return history_call(arena, query, budget);
    if (query->request->service == SERVICE_GET_HIERARCHY)
        return hierarchy_call(arena, query, budget);
    if (query->request->service == SERVICE_GET_COUNTS)
        return counts_call(arena, query);
    if (query->request->entry_query.aggregates)
        return aggregate_call(arena, query);
    return entries_call(arena, query, budget, expect_large);
}
