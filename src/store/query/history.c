#include "store/query/history.h"

#include "base/text.h"
#include "store/query/conditions.h"
#include "store/session/details.h"

/* A category's names never change and its row never goes, so the present one serves for all of its past. */
static void add_subjects(Sql *sql, const Query *query) {
    const Condition *condition = condition_and(sql->arena, query->where, query->readable);
    const char *cirid = query->request->history.cirid.text;
    sql_add(sql, "SELECT DISTINCT c.key, c.path, c.registry, c.id AS category, c.source AS category_source, "
                 "e.id, e.source FROM ");
    if (cirid) {
        sql_add(sql,
                "(SELECT * FROM entry_version e WHERE e.cirid = %s::uuid AND e.since + 0 <= (SELECT position "
                "FROM moment) OFFSET 0) e, "
                "LATERAL (SELECT * FROM category c WHERE c.key = e.category_key OFFSET 0) c WHERE ",
                sql_bind_text(sql, cirid));
    } else {
        sql_add(sql,
                "category c, LATERAL (SELECT * FROM entry_version e WHERE e.category_key = c.key AND e.id = "
                "%s OFFSET 0) e WHERE ",
                sql_bind_text(sql, query->request->history.subject.id.text));
    }
    sql_add_condition(sql, condition, SUBJECT_UNIT);
}

static AsOf bound_of(Field text) {
    AsOf bound = {0};
    if (!text.text || !as_of_parse(text.text, &bound))
        return (AsOf){0};
    return bound;
}

static bool is_newest_first(const Query *query) {
    return text_equal(query->request->history.newest_first.text, "true");
}

static bool is_by_command(const Query *query) {
    return text_equal(query->request->history.by_command.text, "true");
}

/* On the journal record `j`. */
static void add_cause_condition(Sql *sql, const Query *query) {
    const HistoryQuery *asked = &query->request->history;
    AsOf since = bound_of(asked->since);
    AsOf until = bound_of(asked->until);
    AsOf mark = {AS_OF_POSITION, query->after.ordinal};
    if (query->after.path && is_newest_first(query))
        until = mark;
    else if (query->after.path)
        since = mark;
    sql_add(sql, "j.position >= %s", sql_first_position(sql, since));
    sql_add(sql, " AND j.position <= least((SELECT position FROM moment), %s)",
            sql_last_position(sql, until));
    sql_add_equal_if_given(sql, "j.amqp_user", asked->user.text);
    sql_add_equal_if_given(sql, "j.sender", asked->sender.text);
    sql_add_equal_if_given(sql, "j.bod_id", asked->bod_id.text);
}

/* On `j`, and on the subject `s`. One command's changes are in key order, whichever way the commands are. */
static void add_page_condition(Sql *sql, const Query *query) {
    if (!query->after.path)
        return;
    if (is_by_command(query)) {
        sql_add(sql, " AND j.position <> %s", sql_bind_number(sql, query->after.ordinal));
        return;
    }
    sql_add(sql, " AND (j.position <> %s OR (s.path, s.id, s.source) > (",
            sql_bind_number(sql, query->after.ordinal));
    sql_add(sql, "%s COLLATE \"C\", ", sql_bind_text(sql, query->after.path));
    sql_add(sql, "%s COLLATE \"C\", ", sql_bind_text(sql, query->after.id));
    sql_add(sql, "%s COLLATE \"C\"))", sql_bind_text(sql, query->after.source));
}

/* On the versions before and after the change `h`. */
static void add_property_condition(Sql *sql, const Query *query) {
    const char *id = query->request->history.subject.property.text;
    if (!id)
        return;
    const char *property = sql_bind_text(sql, id);
    sql_add(sql,
            " AND property_named((h.before).properties, %s) IS DISTINCT FROM "
            "property_named((h.after).properties, %s)",
            property, property);
}

#define KEY_ORDER "s.path COLLATE \"C\", s.id COLLATE \"C\", s.source COLLATE \"C\""

static void add_changes_of_subjects(Sql *sql, const Query *query) {
    sql_add(sql, "SELECT s.*, NULL AS entries, h.* FROM (");
    add_subjects(sql, query);
    sql_add(sql, ") s, changes_of_entry(s.key, s.id, s.source) h, record_at(h.pos) j WHERE ");
    add_cause_condition(sql, query);
    add_page_condition(sql, query);
    add_property_condition(sql, query);
    sql_add(sql, " ORDER BY h.pos %s, " KEY_ORDER, is_newest_first(query) ? "DESC" : "ASC");
}

/* Command by command along the journal, so that a page reads no more of it than it shows. */
static void add_all_changes(Sql *sql, const Query *query) {
    sql_add(sql, "SELECT s.*, j.position AS pos, h.* FROM (SELECT j.position FROM journal_record j WHERE ");
    add_cause_condition(sql, query);
    sql_add(sql,
            " ORDER BY j.position %s OFFSET 0) j, LATERAL (SELECT s.*, %s AS entries FROM "
            "objects_changed_at(j.position) s, "
            "LATERAL (SELECT s.registry, s.category AS id, s.category_source AS source) c, "
            "LATERAL (SELECT s.id, s.source) e WHERE ",
            is_newest_first(query) ? "DESC" : "ASC",
            is_by_command(query) ? "count(*) FILTER (WHERE s.id <> '') OVER ()" : "NULL");
    sql_add_condition(sql, condition_and(sql->arena, query->where, query->readable), SUBJECT_UNIT);
    add_page_condition(sql, query);
    sql_add(sql, " ORDER BY %s",
            is_by_command(query) ? "s.id = '', " KEY_ORDER " LIMIT 1" : KEY_ORDER " OFFSET 0");
    sql_add(sql, ") s, versions_around_change(j.position, s.key, s.registry, s.id, s.source) h WHERE true");
    add_property_condition(sql, query);
}

static void add_changes(Sql *sql, const Query *query) {
    const HistoryQuery *asked = &query->request->history;
    if (asked->subject.id.text || asked->cirid.text)
        add_changes_of_subjects(sql, query);
    else
        add_all_changes(sql, query);
    sql_add(sql, " LIMIT %s", query->page_size ? sql_bind_number(sql, query->page_size + 1) : "ALL");
}

static void add_side(Sql *sql, const char *side) {
    const char *row = arena_printf(sql->arena, "(%s).", side);
    sql_add(
        sql,
        ", %sid IS NOT NULL, %scirid::text, %sowner, %sname AS %s_name, %sinactive::text, %s AS %s_details",
        row, row, row, row, side, row, sql_details(sql, row, true), side);
}

static Entry *read_side(Row *row, Arena *arena, const Identifier *subject) {
    bool exists = row_number(row) != 0;
    Entry *entry = details_read_entry_columns(arena, row, subject->id.text, subject->source.text);
    return exists ? entry : NULL;
}

static Change *read_change(Row *row, Arena *arena, const char *only_property) {
    Change *change = ARENA_NEW(arena, Change);
    change->cause = row_cause(row, arena);
    change->subject = row_subject(row, arena);
    change->entries.text = arena_text(arena, row_text(row));
    const Entry *before = read_side(row, arena, &change->subject);
    Entry *after = read_side(row, arena, &change->subject);
    change_compare(arena, change, before, after, only_property);
    return change;
}

static void read_successors(Arena *arena, const char *text, Successor **tail) {
    json_t *json = json_loads(text_or(text, "[]"), 0, NULL);
    for (size_t i = 0; i < json_array_size(json); i++) {
        const json_t *item = json_array_get(json, i);
        *tail = ARENA_NEW(arena, Successor);
        (*tail)->cirid.text = details_copy_string(arena, json_array_get(item, 0));
        (*tail)->successor.text = details_copy_string(arena, json_array_get(item, 1));
        (*tail)->position.text = details_copy_string(arena, json_array_get(item, 2));
        tail = &(*tail)->next;
    }
    json_decref(json);
}

static const char *mark_after(Arena *arena, int64_t position, const Change *last) {
    const Identifier *key = &last->subject;
    PageCursor mark = {position, 0, key->category.text ? identifier_path(arena, key) : key->registry.text,
                       text_or(key->id.text, ""), text_or(key->source.text, "")};
    text_parse_count(last->cause.position.text, &mark.ordinal);
    return page_cursor_format(arena, &mark);
}

static void read_history(Call *call, const PGresult *result) {
    enum { FIRST_CHANGE_COLUMN = 2 };
    Row first = {result, 0, 0};
    Found *found = &call->found;
    *found = (Found){.position = row_number(&first)};
    read_successors(call->arena, row_text(&first), &found->successors);
    Change *last = NULL;
    for (int number = 0; number < PQntuples(result) && !PQgetisnull(result, number, FIRST_CHANGE_COLUMN);
         number++) {
        if (last && number == call->query->page_size) {
            found->next_page = mark_after(call->arena, found->position, last);
            break;
        }
        Change *change = read_change(&(Row){result, number, FIRST_CHANGE_COLUMN}, call->arena,
                                     call->query->request->history.subject.property.text);
        if (last)
            last->next = change;
        else
            found->changes = change;
        last = change;
    }
}

/* Both versions are sent, so the budget may refuse a reply that would just have fitted. */
#define CHANGE_SIZE "200 + octet_length(concat(before_name, before_details, after_name, after_details))"

static void add_change_rows(Sql *sql, const Query *query, size_t budget) {
    (void)budget;
    sql_add(sql, "SELECT " CAUSE_COLUMNS ", " SUBJECT_COLUMNS ", h.entries::text");
    add_side(sql, "before");
    add_side(sql, "after");
    sql_add(sql, " FROM (");
    add_changes(sql, query);
    sql_add(sql, ") h, record_at(h.pos) j");
}

Call *history_call(Arena *arena, const Query *query, size_t budget) {
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena, .decode = read_history, .query = query, .is_large = true};
    Sql sql = sql_start(call);
    sql_add(&sql, "WITH ");
    sql_add_moment(&sql, query->as_of);
    sql_add(&sql,
            " SELECT * FROM (SELECT position, cirid_successors(%s::uuid, position, ARRAY(SELECT c.key FROM "
            "category c WHERE ",
            sql_bind_text(&sql, query->request->history.cirid.text));
    sql_add_condition(&sql, query->readable, SUBJECT_UNIT);
    sql_add(&sql, ")) FROM moment OFFSET 0) m LEFT JOIN (");
    sql_add_within_budget(&sql, add_change_rows, query, CHANGE_SIZE, budget);
    sql_add(&sql, ") found ON true");
    sql_finish(&sql, call);
    return call;
}
