#include "store/query/query.h"

#include "base/text.h"
#include "store/query/aggregate.h"
#include "store/query/counts.h"
#include "store/query/hierarchy.h"
#include "store/query/history.h"
#include "store/query/indexed.h"
#include "store/query/search.h"
#include "store/query/selection.h"
#include "store/session/details.h"
#include "store/session/rows.h"

enum {
    LOOKUP_BUDGET = 256 * 1024,
    /* A budget is twice a reply's limit: JSON escapes can double a text, so only that much is sure not to
     * fit. On that scale, this is less than the tags of the smallest entry. */
    ROW_COST = 80,
};

#define ROW_SIZE                                                                                             \
    "80 + octet_length(concat(registry, category, category_source, reference_uri, id, source, owner, name, " \
    "registry_details, "                                                                                     \
    "category_details, details))"

static void add_sorted(Sql *sql, const Query *query, const SortKey *keys, int64_t rows) {
    sql_add(sql, "SELECT e.* FROM (");
    sql_add_sort_candidates(sql, query, rows + query->offset);
    sql_add(sql, ") e, " CATEGORY_OF_SELECTED " ORDER BY ");
    for (; keys; keys = keys->next)
        sql_add(sql, "(SELECT v FROM (%s) o WHERE v IS NOT NULL LIMIT 1) %s NULLS LAST, ",
                sql_operand_values(sql, &keys->operand),
                text_equal(keys->order.text, "descending") ? "DESC" : "ASC");
    sql_add(sql, "e.path, e.id, e.source");
}

/* One row more than a page, which tells whether there is another. */
static void add_page(Sql *sql, const Query *query, size_t budget) {
    const SortKey *keys = query->request->entry_query.sort_keys;
    int64_t rows = (int64_t)(budget / ROW_COST) + 1;
    rows = query->page_size && query->page_size < rows ? query->page_size + 1 : rows;
    rows = query->count >= 0 && query->count < rows ? query->count : rows;
    if (keys) {
        add_sorted(sql, query, keys, rows);
        sql_add(sql, " LIMIT %s", sql_bind_number(sql, rows));
    } else {
        sql_add(sql, "SELECT * FROM (");
        (query->search ? sql_add_search : sql_add_selection)(sql, query,
                                                             sql_bind_number(sql, rows + query->offset));
        sql_add(sql, ") s");
    }
    if (query->offset > 0)
        sql_add(sql, " OFFSET %s", sql_bind_number(sql, query->offset));
}

static const char *entry_details(Sql *sql, const EntryQuery *asked) {
    if (!asked->selected && !text_equal(asked->properties.text, "none"))
        return sql_details(sql, "", true);
    return arena_printf(sql->arena, "details(descriptions, attributes, only_properties(properties, %s))",
                        sql_bind_texts(sql, asked->selected));
}

/* A container's columns are NULL in all its rows but the first. */
static void add_rows(Sql *sql, const Query *query, size_t budget) {
    sql_open_budget(sql, ROW_SIZE);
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
    sql_close_budget(sql, budget);
}

/* The last of each level, which the next row continues. */
typedef struct {
    Arena *arena;
    Found *found;
    Registry *registry;
    Category *category;
    Entry *entry;
} ResultTree;

static void read_registry(ResultTree *tree, Row *row) {
    const char *id = row_copy_text(row, tree->arena), *details = row_text(row);
    if (!id)
        return;
    Registry *registry = ARENA_NEW(tree->arena, Registry);
    registry->id.text = id;
    details_read_registry(tree->arena, details, registry);
    *(tree->registry ? &tree->registry->next : &tree->found->registries) = registry;
    *tree = (ResultTree){tree->arena, tree->found, registry, NULL, NULL};
}

static void read_category(ResultTree *tree, Row *row, bool in_extension) {
    Category read = {.id.text = row_copy_text(row, tree->arena)};
    read.source.text = row_copy_text(row, tree->arena);
    const char *reference_uri = row_copy_text(row, tree->arena), *details = row_text(row);
    read.reference_uri.text = in_extension ? reference_uri : NULL;
    if (!read.id.text || !tree->registry)
        return;
    Category *category = ARENA_NEW(tree->arena, Category);
    *category = read;
    details_read_category(tree->arena, details, category);
    *(tree->category ? &tree->category->next : &tree->registry->categories) = category;
    tree->category = category;
    tree->entry = NULL;
}

static void read_entry(ResultTree *tree, Row *row) {
    const char *id = row_copy_text(row, tree->arena);
    if (!id || id[0] == '\0' || !tree->category)
        return;
    Entry *entry = details_read_entry_columns(tree->arena, row, id, row_copy_text(row, tree->arena));
    *(tree->entry ? &tree->entry->next : &tree->category->entries) = entry;
    tree->entry = entry;
}

static const char *mark_after(const ResultTree *tree, int64_t rows_so_far) {
    PageMark mark = {tree->found->position, rows_so_far, tree->registry->id.text, "", ""};
    if (tree->category)
        mark.path = arena_printf(tree->arena, "%s\t%s\t%s", mark.path, tree->category->id.text,
                                 tree->category->source.text);
    if (tree->entry) {
        mark.id = tree->entry->id.text;
        mark.source = tree->entry->source.text;
    }
    return page_mark_format(tree->arena, &mark);
}

static void read_found(Call *call, const PGresult *result) {
    const Query *query = call->query;
    call->found = (Found){0};
    ResultTree tree = {.arena = call->arena, .found = &call->found};
    for (int number = 0; number < PQntuples(result); number++) {
        if (tree.registry && number == query->page_size) {
            call->found.next_page = mark_after(&tree, query->after.ordinal + number);
            break;
        }
        Row row = {result, number, 0};
        if (query->wants_position)
            call->found.position = row_number(&row);
        read_registry(&tree, &row);
        read_category(&tree, &row, query->request->service == SERVICE_GET_ENTRIES);
        read_entry(&tree, &row);
    }
}

Call *query_call(Arena *arena, const Query *query, size_t reply_limit, bool expect_large) {
    if (query->request->service == SERVICE_GET_HISTORY)
        return history_call(arena, query, 2 * reply_limit);
    if (query->request->service == SERVICE_GET_HIERARCHY)
        return hierarchy_call(arena, query, 2 * reply_limit);
    if (query->request->service == SERVICE_GET_COUNTS)
        return counts_call(arena, query);
    if (query->request->entry_query.aggregates)
        return aggregate_call(arena, query);
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena, .decode = read_found, .query = query};
    call->is_large = expect_large || !selection_is_lookup(arena, query);
    call->may_bundle = !call->is_large;
    size_t budget = call->is_large || 2 * reply_limit < LOOKUP_BUDGET ? 2 * reply_limit : LOOKUP_BUDGET;

    Sql sql = sql_start(call);
    if (query->wants_position) {
        sql_add(&sql, "WITH ");
        sql_add_moment(&sql, query->as_of);
        sql_add(&sql, " SELECT * FROM moment LEFT JOIN (");
    }
    add_rows(&sql, query, budget);
    if (query->wants_position)
        sql_add(&sql, ") found ON true");
    sql_finish(&sql, call);
    return call;
}
