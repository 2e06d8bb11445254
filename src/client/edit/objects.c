#include "client/edit/objects.h"

#include <stdlib.h>

#include "base/text.h"
#include "registry/criteria.h"
#include "table/heading.h"

/* A page's CIRIDs, and those that a test of another system's names finds, must fit a query's conditions. */
enum { PAGE_WITH_PARTNERS = 500, MOST_PARTNERS_TESTED = 400 };
enum { LARGEST_BATCH = 64 << 20, BYTES_A_TEXT = 50, MOST_KEPT = 512 << 20 };

/* It sorts after every identifier. */
#define LAST_IDENTIFIER "\xF4\x8F\xBF\xBF\xF4\x8F\xBF\xBF"

static const Bod *read_page_at_position(Objects *objects, Arena *arena, Bod *request, Error *error) {
    request->request.options.as_of = objects->as_of;
    const Bod *reply = request_run_page(objects->client, arena, request, error);
    if (reply)
        as_of_parse(reply->header.result.position.text, &objects->as_of);
    return reply;
}

static const Category *first_category(const Bod *reply) {
    return reply->reply.found.registries ? reply->reply.found.registries->categories : NULL;
}

/* Only GetRegistry shows a category that is empty. A second is looked for past the end of the first. */
bool objects_find_category(Objects *objects, Error *error) {
    Arena *arena = objects->arena;
    Identifier *home = &objects->home;
    Bod *request = request_new(arena, SERVICE_GET_REGISTRY);
    request->request.filters = &(Filter){.registry = home->registry, .category = home->category};
    request->request.options.wildcards = WILDCARDS_NONE;
    request->request.options.page_size = 1;
    const Bod *reply = read_page_at_position(objects, arena, request, error);
    const Category *first = reply ? first_category(reply) : NULL;
    home->category_source.text = first ? first->source.text : NULL;
    if (!first || !reply->header.result.next_page.text)
        return reply != NULL;
    request->request.options.after =
        page_cursor_format(arena, &(PageCursor){objects->as_of.value, 1, identifier_path(arena, home),
                                                LAST_IDENTIFIER, LAST_IDENTIFIER});
    reply = read_page_at_position(objects, arena, request, error);
    if (!reply)
        return false;
    if (!first_category(reply))
        return true;
    return fail_with_code(
        CODE_AMBIGUOUS, error, ERROR_REFUSED,
        "the registry has several categories named \"%s\", with the sources \"%s\" and \"%s\"",
        home->category.text, first->source.text, first_category(reply)->source.text);
}

static bool look_up_at_position(Objects *objects, Arena *arena, Bod *request, EntrySummary **found,
                                Error *error) {
    request->request.options.as_of = objects->as_of;
    return lookup_entries(objects->client, arena, request, found, error);
}

/* Makes a test of what another system calls an entry into one of the CIRIDs that those names have. */
static bool restate_system_test(Objects *objects, Criterion *test, Error *error) {
    Arena *arena = objects->arena;
    const char *system = operand_system(&test->operand);
    if (criterion_operator(test) == CONDITION_PRESENT) {
        *test = (Criterion){.next = test->next, .kind = CRITERION_LINKED, .value.text = system};
        return true;
    }
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    EntrySummary *partner;
    query->count.text = text_of_number(arena, MOST_PARTNERS_TESTED + 1);
    criteria_add(arena, &query->criteria, *test)->operand =
        (Operand){.field.text = "IDInSource", .as = test->operand.as};
    criteria_add_test(arena, &query->criteria, "SourceID", NULL, system);
    criteria_add(arena, &query->criteria,
                 (Criterion){.kind = CRITERION_LINKED, .value = objects->home.source});
    if (!look_up_at_position(objects, arena, request, &partner, error))
        return false;
    *test = (Criterion){.next = test->next, .kind = CRITERION_OR};
    int count = 0;
    for (; partner; partner = partner->next) {
        count++;
        if (count > MOST_PARTNERS_TESTED)
            return fail_with_code(CODE_UNSUPPORTED, error, ERROR_REFUSED,
                                  "a condition on what %s calls an object may fit %d of its names at most",
                                  system, MOST_PARTNERS_TESTED);
        if (partner->cirid)
            criteria_add_test(arena, &test->children, "CIRID", NULL, partner->cirid);
    }
    if (!test->children)
        criteria_add_test(arena, &test->children, "IDInSource", NULL, ""); /* which none has */
    return true;
}

static bool copy_criteria(Objects *objects, const Criterion *criteria, Criterion **tail, Error *error) {
    for (const Criterion *given = criteria; given; given = given->next) {
        Criterion *copy = ARENA_NEW(objects->arena, Criterion);
        *copy = *given;
        copy->next = NULL;
        *tail = copy;
        tail = &copy->next;
        if (copy->kind != CRITERION_TEST) {
            if (!copy_criteria(objects, given->children, &copy->children, error))
                return false;
        } else if (operand_system(&copy->operand)) {
            if (!restate_system_test(objects, copy, error))
                return false;
        }
    }
    return true;
}

Bod *objects_request(Objects *objects, const Criterion *criteria, Error *error) {
    Bod *request = request_new(objects->arena, SERVICE_GET_ENTRIES);
    if (!copy_criteria(objects, criteria, &request->request.entry_query.criteria, error))
        return NULL;
    criteria_add_key(objects->arena, &request->request.entry_query.criteria, &objects->home);
    return request;
}

const Aggregate *objects_aggregate(Objects *objects, Bod *request, Error *error) {
    request->request.options.as_of = objects->as_of;
    const Bod *reply = request_run(objects->client, objects->arena, request, error);
    return reply ? reply->reply.found.aggregates : NULL;
}

/* The entries of a page's groups, in the order of their CIRIDs. The `next` of each stays within its group. */
typedef struct {
    EntrySummary **all;
    size_t count;
} Groups;

static int compare_members(const void *a, const void *b) {
    const EntrySummary *one = *(EntrySummary *const *)a;
    const EntrySummary *other = *(EntrySummary *const *)b;
    int order = strcmp(one->cirid, other->cirid);
    if (order == 0)
        order = strcmp(one->key.source.text, other->key.source.text);
    if (order == 0)
        order = strcmp(one->key.id.text, other->key.id.text);
    return order;
}

static Groups sort_into_groups(Arena *arena, EntrySummary *members) {
    Groups groups = {0};
    for (const EntrySummary *member = members; member; member = member->next)
        groups.count++;
    groups.all = ARENA_ARRAY(arena, EntrySummary *, groups.count + 1);
    for (size_t i = 0; members; members = members->next)
        groups.all[i++] = members;
    qsort(groups.all, groups.count, sizeof(EntrySummary *), compare_members);
    for (EntrySummary **at = groups.all; *at; at++)
        at[0]->next = at[1] && text_equal(at[1]->cirid, at[0]->cirid) ? at[1] : NULL;
    return groups;
}

static bool read_groups(Objects *objects, Arena *arena, const Entry *entries, Groups *groups, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    Criterion *any =
        criteria_add(arena, &request->request.entry_query.criteria, (Criterion){.kind = CRITERION_OR});
    EntrySummary *members = NULL;
    for (; entries && objects->with_partners; entries = entries->next)
        if (entries->cirid.text)
            criteria_add_test(arena, &any->children, "CIRID", NULL, entries->cirid.text);
    if (any->children && !look_up_at_position(objects, arena, request, &members, error))
        return false;
    *groups = sort_into_groups(arena, members);
    return true;
}

static const EntrySummary *group_of(const Groups *groups, const char *cirid) {
    if (!cirid)
        return NULL;
    size_t low = 0;
    size_t high = groups->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(groups->all[middle]->cirid, cirid) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < groups->count && text_equal(groups->all[low]->cirid, cirid) ? groups->all[low] : NULL;
}

static bool take_page(Objects *objects, Arena *arena, const Bod *page, ObjectHandler *handler, void *argument,
                      Error *error) {
    const Category *category = first_category(page);
    const Entry *entries = category ? category->entries : NULL;
    Groups groups;
    if (!read_groups(objects, arena, entries, &groups, error))
        return false;
    for (const Entry *entry = entries; entry; entry = entry->next) {
        Object object = {.entry = entry, .partners = group_of(&groups, entry->cirid.text)};
        if (!handler(argument, &object, error))
            return false;
    }
    if (objects->arena->size > MOST_KEPT)
        return fail_with_code(CODE_TOO_LARGE, error, ERROR_REFUSED,
                              "these are too many objects for one request");
    return true;
}

bool objects_read(Objects *objects, Bod *request, ObjectHandler *handler, void *argument, Error *error) {
    Options *options = &request->request.options;
    options->page_size = objects->with_partners ? PAGE_WITH_PARTNERS : PAGE_SIZE;
    bool category_exists = objects->home.category_source.text != NULL;
    if (!category_exists)
        return true;
    bool going;
    do {
        Arena of_page = {0};
        Arena *arena = objects->keeps ? objects->arena : &of_page;
        const Bod *page = read_page_at_position(objects, arena, request, error);
        going = page && take_page(objects, arena, page, handler, argument, error);
        options->after = page ? arena_text(objects->arena, page->header.result.next_page.text) : NULL;
        arena_free(&of_page);
    } while (going && options->after);
    return going;
}

static void add_estimated_size(void *bytes, const Heading *heading, const char *text) {
    *(size_t *)bytes += BYTES_A_TEXT + strlen(text) + strlen(text_or(heading->property, ""));
}

bool entry_batch_add(EntryBatch *batch, Entry *entry, Error *error) {
    if (batch->last)
        batch->last->next = entry;
    else
        batch->first = entry;
    batch->last = entry;
    entry_visit_texts(entry, add_estimated_size, &batch->bytes);
    if (batch->bytes <= LARGEST_BATCH)
        return true;
    fail_with_code(CODE_TOO_LARGE, error, ERROR_REFUSED, "this is too much for one transaction");
    return error_add_hint(error, "send it in parts");
}

static bool send_process_registry(Objects *objects, const EntryBatch *batch, Options options, Effect *effect,
                                  Error *error) {
    const Identifier *home = &objects->home;
    Bod *request = request_new(objects->arena, SERVICE_CREATE_REGISTRY);
    Category category = {.id = home->category, .source = home->category_source, .entries = batch->first};
    request->request.registries = &(Registry){.id = home->registry, .categories = &category};
    request->request.create_cirid.text = "false";
    request->request.options = options;
    return command_run(objects->client, objects->arena, request, effect, error);
}

bool objects_create(Objects *objects, const EntryBatch *batch, Effect *effect, Error *error) {
    return send_process_registry(objects, batch, (Options){.given = true}, effect, error);
}

bool objects_patch(Objects *objects, const EntryBatch *batch, Effect *effect, Error *error) {
    Options options = {.given = true, .on_duplicate = ON_DUPLICATE_PATCH, .unchanged_since = objects->as_of};
    return send_process_registry(objects, batch, options, effect, error);
}

bool objects_delete(Objects *objects, const EntryBatch *batch, Effect *effect, Error *error) {
    Bod *request = request_new(objects->arena, SERVICE_DELETE_ENTRIES);
    Identifier **tail = &request->request.identifiers;
    for (const Entry *entry = batch->first; entry; entry = entry->next) {
        *tail = ARENA_NEW(objects->arena, Identifier);
        **tail = objects->home;
        (*tail)->id.text = entry->id.text;
        tail = &(*tail)->next;
    }
    request->header.confirmation_code.text = "Always";
    request->request.options.unchanged_since = objects->as_of;
    return command_run(objects->client, objects->arena, request, effect, error);
}
