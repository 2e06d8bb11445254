#include "client/read/selection.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "registry/criteria.h"

/* A shell's glob, where ? is exactly one character and % is itself, as a CIR pattern. */
static const char *as_pattern(Arena *arena, const char *typed, bool is_regex) {
    Buffer pattern = {0};
    for (const char *at = typed; *at && !is_regex; at++) {
        if (*at == '*' || *at == '?') {
            buffer_add(&pattern, *at == '*' ? ".*" : ".");
            continue;
        }
        at += *at == '\\' && at[1] && strchr("*?\\", at[1]);
        buffer_add(&pattern, strchr(".*+?\\", *at) ? "\\" : "");
        buffer_add_char(&pattern, *at);
    }
    return is_regex ? typed : text_take(arena, &pattern);
}

static Operand operand_named(Arena *arena, Bytes typed) {
    static const char prefix[] = "property:";
    typed = text_trim(typed);
    const char *name = arena_copy(arena, typed.data, typed.length), *field = field_meant_by(name);
    if (text_starts_with(name, prefix))
        return (Operand){.property.text = name + strlen(prefix)};
    return field ? (Operand){.field.text = field} : (Operand){.property.text = name};
}

/* Equality is of text, so that 0042 is not 42. An ordering is of whatever its value looks like. */
static void set_value(Arena *arena, Criterion *test, const char *typed, bool is_regex) {
    Bytes trimmed = text_trim(bytes_of(typed));
    const char *value = test->value.text = arena_copy(arena, trimmed.data, trimmed.length);
    ConditionKind kind = criterion_operator(test);
    if (kind == CONDITION_MATCHES)
        test->value.text = as_pattern(arena, value, is_regex);
    else if (kind >= CONDITION_LESS)
        test->operand.as.text = value_is_number(value)              ? "number"
                                : moment_parse(value, &(Moment){0}) ? "time"
                                                                    : NULL;
}

/* An identifier is stored with single blanks, whatever its file had, and so is a name unless it came in
 * ws-cir. */
static void allow_single_blanks(Arena *arena, Criterion *test) {
    char *collapsed = arena_text(arena, test->value.text);
    ConditionKind kind = criterion_operator(test);
    if (!test->operand.field.text || !collapsed || text_collapse(collapsed) == strlen(test->value.text) ||
        text_equal(test->operand.field.text, "Description") ||
        (kind != CONDITION_EQUAL && kind != CONDITION_MATCHES))
        return;
    Criterion typed = *test;
    *test = (Criterion){.next = typed.next, .kind = CRITERION_OR};
    criteria_add(arena, &test->children, typed);
    criteria_add(arena, &test->children, typed)->value.text = collapsed;
}

static bool add_where(Arena *arena, Criterion **criteria, const char *typed, bool is_regex, Error *error) {
    static const char *const operators[][2] = {{"!=", "notEqual"}, {"<=", "atMost"}, {">=", "atLeast"},
                                               {"==", "equal"},    {"=", "equal"},   {"<", "less"},
                                               {">", "greater"},   {"~", "like"},    {"", "present"}};
    bool is_negated = typed[0] == '!';
    const char *name = typed + is_negated, *rest = name + strcspn(name, "!=<>~");
    size_t which = 0;
    while (!text_starts_with(rest, operators[which][0]))
        which++;
    if (text_trim((Bytes){name, (size_t)(rest - name)}).length == 0 ||
        (operators[which][0][0] == '\0' && *rest))
        return fail(error, ERROR_USAGE, "--where: expected a condition such as 'Power>50', found \"%s\"",
                    typed);
    if (is_negated)
        criteria = &criteria_add(arena, criteria, (Criterion){.kind = CRITERION_NOT})->children;
    Criterion *test =
        criteria_add(arena, criteria,
                     (Criterion){.operand = operand_named(arena, (Bytes){name, (size_t)(rest - name)}),
                                 .is.text = operators[which][1]});
    if (*rest)
        set_value(arena, test, rest + strlen(operators[which][0]), is_regex);
    allow_single_blanks(arena, test);
    return true;
}

/* A property may hold numbers or words: the numbers sort by value, and then the words. */
static SortKey **add_sort(Arena *arena, SortKey **tail, const char *typed) {
    SortKey key = {.operand = operand_named(arena, bytes_of(typed + (typed[0] == '-'))),
                   .order.text = typed[0] == '-' ? "descending" : NULL};
    for (int as_text = key.operand.field.text != NULL; as_text <= 1; as_text++, tail = &(*tail)->next) {
        key.operand.as.text = as_text ? NULL : "number";
        *tail = ARENA_NEW(arena, SortKey);
        **tail = key;
    }
    return tail;
}

/* With no source, to any other entry. */
static void add_linked(Arena *arena, Criterion **criteria, const char *source) {
    criteria_add(arena, criteria, (Criterion){.kind = CRITERION_LINKED, .value.text = source});
}

static void add_unlinked(Arena *arena, Criterion **criteria, const char *source) {
    add_linked(arena, &criteria_add(arena, criteria, (Criterion){.kind = CRITERION_NOT})->children, source);
}

Bod *selection_request(Arena *arena, const Selection *chosen, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    const char *const patterns[][2] = {{"RegistryID", chosen->registry},
                                       {"CategoryID", chosen->category},
                                       {"CategorySourceID", chosen->category_source},
                                       {"IDInSource", chosen->id},
                                       {"SourceID", chosen->source},
                                       {"Name", chosen->name},
                                       {"CIRID", chosen->cirid}};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (patterns[i][1])
            allow_single_blanks(arena, criteria_add_test(arena, &query->criteria, patterns[i][0], "like",
                                                         as_pattern(arena, patterns[i][1], chosen->regex)));
    for (size_t i = 0; i < chosen->where.count; i++)
        if (!add_where(arena, &query->criteria, chosen->where.items[i], chosen->regex, error))
            return NULL;
    if (chosen->unlinked)
        add_unlinked(arena, &query->criteria, NULL);
    for (size_t i = 0; i < chosen->lacking.count; i++)
        add_unlinked(arena, &query->criteria, chosen->lacking.items[i]);
    if (chosen->linked)
        add_linked(arena, &query->criteria, NULL);
    for (size_t i = 0; i < chosen->linked_to.count; i++)
        add_linked(arena, &query->criteria, chosen->linked_to.items[i]);
    SortKey **tail = &query->sort_keys;
    for (size_t i = 0; i < chosen->sort.count; i++)
        tail = add_sort(arena, tail, chosen->sort.items[i]);
    query->search.text = chosen->search;
    query->count.text = chosen->limit ? text_of_number(arena, chosen->limit) : NULL;
    request->request.options.as_of = chosen->as_of;
    return request;
}

bool selection_count(Client *client, Arena *arena, Bod *request, int64_t *count, Error *error) {
    EntryQuery *query = &request->request.entry_query;
    *query = (EntryQuery){.criteria = query->criteria, .aggregates = ARENA_NEW(arena, Aggregate)};
    query->aggregates->function.text = "count";
    const Bod *reply = ask(client, arena, request, error);
    return reply && text_parse_count(reply->reply.found.aggregates->value.text, count);
}
