#include "client/read/selection.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "registry/criteria.h"

/* A shell's glob, where ? is exactly one character and % is itself, as a CIR pattern. */
static const char *as_pattern(Arena *arena, const char *typed, bool is_regex) {
    if (is_regex)
        return typed;
    Buffer pattern = {0};
    for (const char *at = typed; *at; at++) {
        if (*at == '*' || *at == '?') {
            buffer_add(&pattern, *at == '*' ? ".*" : ".");
            continue;
        }
        bool is_escape = at[0] == '\\' && at[1] && strchr("*?\\", at[1]);
        if (is_escape)
            at++;
        if (strchr(".*+?\\", *at))
            buffer_add_char(&pattern, '\\');
        buffer_add_char(&pattern, *at);
    }
    return text_take_buffer(arena, &pattern);
}

static Operand operand_named(Arena *arena, Bytes typed) {
    static const char prefix[] = "property:";
    typed = text_trim(typed);
    const char *name = arena_copy(arena, typed.data, typed.length);
    const char *field = field_name_resolve(name);
    if (text_starts_with(name, prefix))
        return (Operand){.property.text = name + strlen(prefix)};
    return field ? (Operand){.field.text = field} : (Operand){.property.text = name};
}

/* NULL for text. */
static const char *apparent_type(const char *value) {
    if (value_is_number(value))
        return "number";
    if (moment_parse(value, &(Moment){0}))
        return "time";
    return NULL;
}

/* Equality is of text, so that 0042 is not 42. An ordering is of whatever its value looks like. */
static void set_value(Arena *arena, Criterion *test, const char *typed, bool is_regex) {
    Bytes trimmed = text_trim(bytes_of(typed));
    const char *value = arena_copy(arena, trimmed.data, trimmed.length);
    test->value.text = value;
    ConditionKind kind = criterion_operator(test);
    if (kind == CONDITION_MATCHES)
        test->value.text = as_pattern(arena, value, is_regex);
    else if (kind >= CONDITION_LESS)
        test->operand.as.text = apparent_type(value);
}

/* An identifier is stored with single blanks, whatever its file had, and so is a name unless it came in
 * ws-cir. */
static void allow_single_blanks(Arena *arena, Criterion *test) {
    const char *field = test->operand.field.text;
    if (!field || text_equal(field, "Description") || !test->value.text)
        return;
    ConditionKind kind = criterion_operator(test);
    if (kind != CONDITION_EQUAL && kind != CONDITION_MATCHES)
        return;
    char *collapsed = arena_text(arena, test->value.text);
    if (text_collapse_spaces(collapsed) == strlen(test->value.text))
        return;
    Criterion typed = *test;
    *test = (Criterion){.next = typed.next, .kind = CRITERION_OR};
    criteria_add(arena, &test->children, typed);
    criteria_add(arena, &test->children, typed)->value.text = collapsed;
}

typedef struct {
    const char *symbol; /* as it is typed */
    const char *name;   /* as a BOD has it */
} WhereOperator;

/* The operator that `text` starts with; or NULL. No text at all tests for presence. */
static const WhereOperator *find_operator(const char *text) {
    static const WhereOperator present = {"", "present"};
    static const WhereOperator longest_first[] = {{"!=", "notEqual"}, {"<=", "atMost"}, {">=", "atLeast"},
                                                  {"==", "equal"},    {"=", "equal"},   {"<", "less"},
                                                  {">", "greater"},   {"~", "like"}};
    if (text[0] == '\0')
        return &present;
    for (size_t i = 0; i < COUNT_OF(longest_first); i++)
        if (text_starts_with(text, longest_first[i].symbol))
            return &longest_first[i];
    return NULL;
}

static bool add_where(Arena *arena, Criterion **criteria, const char *typed, bool is_regex, Error *error) {
    bool is_negated = typed[0] == '!';
    const char *start = is_negated ? typed + 1 : typed;
    Bytes name = {start, strcspn(start, "!=<>~")};
    const char *rest = start + name.length;
    const WhereOperator *comparison = find_operator(rest);
    if (!comparison || text_trim(name).length == 0)
        return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = "where"},
                         "expected a condition such as 'Power>50', found \"%s\"", typed);
    if (is_negated)
        criteria = &criteria_add(arena, criteria, (Criterion){.kind = CRITERION_NOT})->children;
    Criterion *test = criteria_add(
        arena, criteria, (Criterion){.operand = operand_named(arena, name), .is.text = comparison->name});
    if (*rest)
        set_value(arena, test, rest + strlen(comparison->symbol), is_regex);
    allow_single_blanks(arena, test);
    return true;
}

/* Returns the new tail. */
static SortKey **append_sort_key(Arena *arena, SortKey **tail, SortKey key) {
    *tail = ARENA_NEW(arena, SortKey);
    **tail = key;
    return &(*tail)->next;
}

/* A property may hold numbers or words: the numbers sort by value, and then the words. */
static SortKey **add_sort(Arena *arena, SortKey **tail, const char *typed) {
    bool is_descending = typed[0] == '-';
    const char *name = is_descending ? typed + 1 : typed;
    SortKey by_text = {.operand = operand_named(arena, bytes_of(name)),
                       .order.text = is_descending ? "descending" : NULL};
    if (!by_text.operand.field.text) {
        SortKey by_number = by_text;
        by_number.operand.as.text = "number";
        tail = append_sort_key(arena, tail, by_number);
    }
    return append_sort_key(arena, tail, by_text);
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
    const struct {
        const char *field, *typed;
    } patterns[] = {{"RegistryID", chosen->registry},
                    {"CategoryID", chosen->category},
                    {"CategorySourceID", chosen->category_source},
                    {"IDInSource", chosen->id},
                    {"SourceID", chosen->source},
                    {"Name", chosen->name},
                    {"CIRID", chosen->cirid}};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        if (!patterns[i].typed)
            continue;
        const char *pattern = as_pattern(arena, patterns[i].typed, chosen->regex);
        Criterion *test = criteria_add_test(arena, &query->criteria, patterns[i].field, "like", pattern);
        allow_single_blanks(arena, test);
    }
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
    const Bod *reply = request_run(client, arena, request, error);
    if (!reply)
        return false;
    return text_parse_count(reply->reply.found.aggregates->value.text, count);
}
