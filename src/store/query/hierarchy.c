#include "store/query/hierarchy.h"

#include <stdlib.h>

#include "base/text.h"
#include "store/query/conditions.h"
#include "store/session/details.h"

/* What a node counts against the budget, besides its texts. */
enum { NODE_COST = 200 };

static void add_scope(Sql *sql, const Query *query, const Condition *narrowed, const char *source) {
    sql_add(sql, "ROW(ARRAY(SELECT c.key FROM category c WHERE ");
    sql_add_condition(
        sql, condition_and(sql->arena, condition_and(sql->arena, query->where, query->readable), narrowed),
        SUBJECT_UNIT);
    sql_add(sql, " ORDER BY c.path), %s, position)::hierarchy_scope", source);
}

static int64_t deepest_level(const HierarchyQuery *asked) {
    if (text_equal(asked->find.text, "roots"))
        return 0;
    if (text_equal(asked->find.text, "children"))
        return 1;
    if (asked->depth.text)
        return strtoll(asked->depth.text, NULL, 10);
    return INT32_MAX;
}

static void add_walk(Sql *sql, const Query *query, int64_t page_size) {
    const HierarchyQuery *asked = &query->request->hierarchy;
    int shallowest = text_equal(asked->find.text, "children") ? 1 : 0;
    sql_add(sql, "walk_hierarchy(scope, %s, %d, ", sql_bind_text(sql, asked->subject.id.text), shallowest);
    sql_add(sql, "%s, shown, ", sql_bind_number(sql, deepest_level(asked)));
    sql_add(sql, "nullif(string_to_array(%s, E'\\t'), '{}'), ", sql_bind_text(sql, query->after.path));
    sql_add(sql, "%s)", sql_bind_number(sql, page_size));
}

/* A path is short, so a page of it is simply cut from the whole. */
static void add_nodes(Sql *sql, const Query *query, int64_t page_size) {
    const HierarchyQuery *asked = &query->request->hierarchy;
    bool is_path = text_equal(asked->find.text, "path");
    if (!is_path && !asked->steps) {
        add_walk(sql, query, page_size);
        return;
    }
    sql_add(
        sql,
        "LATERAL (SELECT row_number() OVER () AS n, depth, node, parent, has_children, anomalies, walk_path "
        "FROM (SELECT * FROM %s(scope, %s) ",
        is_path ? "path_of_node" : "nodes_at_path",
        is_path ? sql_bind_text(sql, asked->subject.id.text) : sql_bind_texts(sql, asked->steps));
    sql_add(sql, "WHERE node_exists(shown, node) OFFSET %s) p)", sql_bind_number(sql, query->after.ordinal));
}

static void read_anomalies(Arena *arena, const char *text, Anomaly **tail) {
    json_t *json = text ? json_loads(text, 0, NULL) : NULL;
    for (size_t i = 0; i < json_array_size(json); i++) {
        *tail = ARENA_NEW(arena, Anomaly);
        (*tail)->kind.text = details_copy_string(arena, json_array_get(json_array_get(json, i), 0));
        (*tail)->id.text = details_copy_string(arena, json_array_get(json_array_get(json, i), 1));
        tail = &(*tail)->next;
    }
    json_decref(json);
}

static Node *read_node(Arena *arena, Row *row, const char *source) {
    Node *node = ARENA_NEW(arena, Node);
    node->depth.text = text_of_number(arena, row_number(row));
    node->parent.text = row_copy_text(row, arena);
    node->has_children.text = row_number(row) ? "true" : "false";
    read_anomalies(arena, row_text(row), &node->anomalies);
    node->category.text = row_copy_text(row, arena);
    node->category_source.text = row_copy_text(row, arena);
    const char *id = row_copy_text(row, arena);
    node->entry = details_read_entry_columns(arena, row, id, source);
    return node;
}

static void read_hierarchy(Call *call, const PGresult *result) {
    const Query *query = call->query;
    Found *found = &call->found;
    *found = (Found){.position = row_number(&(Row){result, 0, 0})};
    Node **tail = &found->nodes;
    const char *walk_path = "";
    for (int number = 0; number < PQntuples(result) && !PQgetisnull(result, number, 1); number++) {
        Row row = {result, number, 1};
        int64_t node_number = row_number(&row);
        if (query->page_size && node_number > query->page_size) {
            found->next_page = page_cursor_format(
                call->arena,
                &(PageCursor){found->position, query->after.ordinal + query->page_size, walk_path, "", ""});
            break;
        }
        walk_path = text_or(row_text(&row), "");
        *tail = read_node(call->arena, &row, query->request->hierarchy.subject.source.text);
        tail = &(*tail)->next;
    }
}

static void add_node_rows(Sql *sql, const Query *query, size_t budget) {
    sql_add(
        sql,
        "SELECT h.n, h.walk_path, h.depth, h.parent, h.has_children, h.anomalies::text, c.id AS category, "
        "c.source AS category_source, "
        "e.id, e.cirid::text, e.owner, e.name, e.inactive::text, %s AS details FROM ",
        sql_details(sql, "e.", true));
    add_nodes(sql, query, query->page_size ? query->page_size : (int64_t)(budget / NODE_COST));
    sql_add(sql, " h, LATERAL (SELECT * FROM entries_of_node(shown, h.node) OFFSET 0) e, "
                 "LATERAL (SELECT * FROM category c WHERE c.key = e.category_key OFFSET 0) c");
}

Call *hierarchy_call(Arena *arena, const Query *query, size_t budget) {
    const Identifier *subject = &query->request->hierarchy.subject;
    const Condition *shown_categories = condition_and(
        arena, condition_pattern(arena, SUBJECT_CATEGORY, subject->category.text, WILDCARDS_NONE),
        condition_pattern(arena, SUBJECT_CATEGORY_SOURCE, subject->category_source.text, WILDCARDS_NONE));
    const char *row_size =
        arena_printf(arena, "%d + octet_length(concat(id, owner, name, details, anomalies))", NODE_COST);
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena, .decode = read_hierarchy, .query = query, .is_large = true};
    Sql sql = sql_start(call);
    const char *source = sql_bind_text(&sql, subject->source.text);
    sql_add(&sql, "WITH ");
    sql_add_moment(&sql, query->as_of);
    sql_add(&sql, " SELECT position, found.* FROM (SELECT position, ");
    add_scope(&sql, query, NULL, source);
    sql_add(&sql, " AS scope, ");
    add_scope(&sql, query, shown_categories, source);
    sql_add(&sql, " AS shown FROM moment OFFSET 0) m LEFT JOIN LATERAL (");
    sql_add_within_budget(&sql, add_node_rows, query, row_size, budget);
    sql_add(&sql, ") found ON true");
    sql_finish(&sql, call);
    return call;
}
