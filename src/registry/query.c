#include "registry/query.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "registry/criteria.h"

char *page_cursor_format(Arena *arena, const PageCursor *mark) {
    const char *plain = arena_printf(arena, "%" PRId64 "\n%" PRId64 "\n%s\n%s\n%s", mark->position,
                                     mark->ordinal, mark->path, mark->id, mark->source);
    Buffer hex = {0};
    text_add_hex(&hex, plain, strlen(plain));
    return text_take_buffer(arena, &hex);
}

bool page_cursor_parse(Arena *arena, const char *token, PageCursor *mark) {
    size_t length = strlen(token) / 2;
    char *plain = arena_alloc(arena, length + 1);
    if (!text_parse_hex(token, plain, length) || strlen(plain) != length || !text_is_xml(plain))
        return false;
    const char *position = strsep(&plain, "\n");
    const char *ordinal = strsep(&plain, "\n");
    mark->path = strsep(&plain, "\n");
    mark->id = strsep(&plain, "\n");
    mark->source = plain;
    if (!mark->source || !text_parse_count(position, &mark->position))
        return false;
    return text_parse_count(ordinal, &mark->ordinal) && mark->ordinal < INT64_MAX / 2;
}

typedef struct {
    Arena *arena;
    WildcardSyntax syntax;
} FilterTranslation;

static void add_pattern(FilterTranslation *translation, Condition *group, Subject subject, Field pattern) {
    condition_add(translation->arena, group,
                  condition_pattern(translation->arena, subject, pattern.text, translation->syntax));
}

static void add_entry_conditions(FilterTranslation *translation, Condition *all, const Filter *filter) {
    Arena *arena = translation->arena;
    Condition *property = condition_group(arena, CONDITION_ANY_PROPERTY);
    add_pattern(translation, property, SUBJECT_PROPERTY_ID, filter->property);
    add_pattern(translation, property, SUBJECT_DATA_TYPE, filter->data_type);
    condition_add(arena, all, property->children ? property : NULL);
    add_pattern(translation, all, SUBJECT_ID, filter->id);
    add_pattern(translation, all, SUBJECT_SOURCE, filter->source);
    add_pattern(translation, all, SUBJECT_CIRID, filter->cirid);
    add_pattern(translation, all, SUBJECT_OWNER, filter->owner);
    add_pattern(translation, all, SUBJECT_NAME, filter->name);
    add_pattern(translation, all, SUBJECT_INACTIVE, filter->inactive);
}

/* A filter lists empty containers down to the depth below which it has no condition. */
static void translate_filters(FilterTranslation *translation, const Filter *filters, Query *query) {
    static const Filter everything = {0};
    Arena *arena = translation->arena;
    Condition *entries = condition_group(arena, CONDITION_ANY);
    Condition *categories = condition_group(arena, CONDITION_ANY);
    Condition *registries = condition_group(arena, CONDITION_ANY);
    for (const Filter *filter = filters ? filters : &everything; filter; filter = filter->next) {
        Condition *all = condition_group(arena, CONDITION_ALL);
        add_pattern(translation, all, SUBJECT_REGISTRY, filter->registry);
        const Condition *on_registry = all->children;
        add_pattern(translation, all, SUBJECT_CATEGORY, filter->category);
        add_pattern(translation, all, SUBJECT_CATEGORY_SOURCE, filter->category_source);
        const Condition *on_category = all->children;
        add_entry_conditions(translation, all, filter);

        condition_add(arena, entries, all);
        if (all->children == on_category)
            condition_add(arena, categories, all);
        if (all->children == on_registry)
            condition_add(arena, registries, all);
    }
    query->where = entries;
    query->empty_categories = categories->children ? categories : NULL;
    query->empty_registries = registries->children ? registries : NULL;
}

static const Condition *translate_targets(FilterTranslation *translation, const FieldList *targets) {
    Condition *any = condition_group(translation->arena, CONDITION_ANY);
    for (const FieldList *target = targets; target; target = target->next)
        add_pattern(translation, any, SUBJECT_SOURCE, target->field);
    return targets ? any : NULL;
}

static const Condition *translate_subject(Arena *arena, const Identifier *subject) {
    FilterTranslation exact = {arena, WILDCARDS_NONE};
    Condition *all = condition_group(arena, CONDITION_ALL);
    add_pattern(&exact, all, SUBJECT_REGISTRY, subject->registry);
    add_pattern(&exact, all, SUBJECT_CATEGORY, subject->category);
    add_pattern(&exact, all, SUBJECT_CATEGORY_SOURCE, subject->category_source);
    add_pattern(&exact, all, SUBJECT_ID, subject->id);
    add_pattern(&exact, all, SUBJECT_SOURCE, subject->source);
    return all;
}

/* In key order a page starts after the last one's key. In any other it has to count its way there. */
static void translate_entry_query(FilterTranslation *translation, const EntryQuery *asked, Query *query) {
    query->where = criteria_condition(translation->arena, asked->criteria, translation->syntax);
    query->with_equivalents = text_equal(asked->equivalents.text, "true");
    if (asked->offset.text)
        query->offset = strtoll(asked->offset.text, NULL, 10);
    if (asked->count.text)
        query->count = strtoll(asked->count.text, NULL, 10);
    int64_t given = query->after.ordinal;
    if (query->count >= 0)
        query->count = query->count > given ? query->count - given : 0;
    query->search = asked->search.text;
    if (asked->sort_keys || query->search) {
        query->offset += given;
        query->after.path = NULL;
    } else if (query->after.path) {
        query->offset = 0;
    }
}

Query query_of_request(Arena *arena, const Request *request, const Condition *readable) {
    const Options *options = &request->options;
    FilterTranslation translation = {arena, options->wildcards};
    Query query = {
        .request = request,
        .readable = readable,
        .count = -1,
        .as_of = options->as_of,
        .wants_position = options->given,
        .page_size = options->page_size,
        .targets = translate_targets(&translation, request->targets),
    };
    if (options->after && page_cursor_parse(arena, options->after, &query.after))
        query.as_of = (AsOf){AS_OF_POSITION, query.after.position};

    if (request->service == SERVICE_GET_REGISTRY) {
        translate_filters(&translation, request->filters, &query);
    } else if (request->service == SERVICE_GET_EQUIVALENTS) {
        query.named = request->identifiers;
        query.with_equivalents = true;
    } else if (request->service == SERVICE_GET_ENTRIES) {
        translate_entry_query(&translation, &request->entry_query, &query);
    } else if (request->service == SERVICE_GET_HIERARCHY) {
        query.where =
            translate_subject(arena, &(Identifier){.registry = request->hierarchy.subject.registry});
    } else if (request->service == SERVICE_GET_COUNTS) {
        query.where = translate_subject(arena, &(Identifier){.registry = request->counted_registry});
    } else if (request->service == SERVICE_GET_HISTORY) {
        query.where = translate_subject(arena, &request->history.subject);
    } else {
        const Condition *cirid = condition_test(arena, CONDITION_EQUAL, SUBJECT_CIRID, request->cirid.text);
        query.where = condition_and(arena, cirid, query.targets);
    }
    return query;
}
