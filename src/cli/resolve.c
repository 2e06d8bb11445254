#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/lookup.h"
#include "cli/output.h"
#include "registry/criteria.h"

enum { IDS_A_REQUEST = 100 };

typedef struct {
    Identifier within;
    TextList targets;
    AsOf as_of;
    int format;
} Flags;

static const Option flags[] = {
    {"source", "SOURCEID", OPTION_TEXT, offsetof(Flags, within.source.text),
     "the system whose identifiers these are", NULL, 0},
    {"to", "SOURCEID", OPTION_LIST, offsetof(Flags, targets),
     "only what this system calls them; may be repeated", NULL, 0},
    {"registry", "ID", OPTION_TEXT, offsetof(Flags, within.registry.text),
     "look for them only in this registry", NULL, 0},
    {"category", "ID", OPTION_TEXT, offsetof(Flags, within.category.text),
     "look for them only in this category", NULL, 0},
    {"as-of", "POSITION|TIME", OPTION_MOMENT, offsetof(Flags, as_of), "as the registry was then", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static const Column columns[] = {
    {.name = "source"},
    {.name = "id"},
    {.name = "other_source"},
    {.name = "other_id"},
    {.name = "other_name"},
    {.name = "other_registry", .only_for_programs = true},
    {.name = "other_category", .only_for_programs = true},
    {.name = "cirid"},
    {0},
};

typedef struct {
    Invocation *invocation;
    const Flags *flags;
    Client client;
    Output output;
    Arena arena; /* of the identifiers that are waiting */
    TextList waiting;
    bool all_known;
} Resolver;

static bool is_within(const char *wanted, Field part) {
    return !wanted || text_equal(wanted, part.text);
}

static bool is_named(const Flags *given, const Located *entry, const char *id) {
    return text_equal(id, entry->key.id.text) && is_within(given->within.source.text, entry->key.source) &&
           is_within(given->within.registry.text, entry->key.registry) &&
           is_within(given->within.category.text, entry->key.category);
}

/* An entry that nothing else is linked to gets a row too, with nothing on the right. */
static void print_equivalents(Resolver *resolver, const Located *named, const Located *all) {
    const TextList *targets = &resolver->flags->targets;
    size_t rows_before = resolver->output.row_count;
    for (const Located *other = all; other && named->cirid; other = other->next)
        if (other != named && text_equal(other->cirid, named->cirid) &&
            (!targets->count || text_listed(targets->items, other->key.source.text)))
            output_row(&resolver->output,
                       (const char *[]){named->key.source.text, named->key.id.text, other->key.source.text,
                                        other->key.id.text, other->name, other->key.registry.text,
                                        other->key.category.text, named->cirid});
    if (resolver->output.row_count == rows_before)
        output_row(&resolver->output, (const char *[]){named->key.source.text, named->key.id.text, NULL, NULL,
                                                       NULL, NULL, NULL, named->cirid});
}

static void print_answer(Resolver *resolver, const char *id, const Located *all) {
    bool is_known = false;
    for (const Located *entry = all; entry; entry = entry->next) {
        if (is_named(resolver->flags, entry, id)) {
            print_equivalents(resolver, entry, all);
            is_known = true;
        }
    }
    if (!is_known)
        tell("\"%s\" is not registered%s%s", id, resolver->flags->within.source.text ? " by " : "",
             text_or(resolver->flags->within.source.text, ""));
    resolver->all_known &= is_known;
}

static bool resolve_waiting(Resolver *resolver, Error *error) {
    Arena *arena = &resolver->arena;
    if (resolver->waiting.count == 0)
        return true;
    Bod *request = request_new(arena, resolver->invocation, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    request->request.options.as_of = resolver->flags->as_of;
    query->equivalents.text = "true";
    criteria_add_key(arena, &query->criteria, &resolver->flags->within);
    Criterion *any = criteria_add(arena, &query->criteria, (Criterion){.kind = CRITERION_OR});
    for (size_t i = 0; i < resolver->waiting.count; i++)
        criteria_add_test(arena, &any->children, "IDInSource", NULL, resolver->waiting.items[i]);
    Located *all;
    bool asked = locate(&resolver->client, arena, request, &all, error);
    for (size_t i = 0; asked && i < resolver->waiting.count; i++)
        print_answer(resolver, resolver->waiting.items[i], all);
    resolver->waiting = (TextList){0};
    arena_free(arena);
    return asked;
}

static bool resolve_later(Resolver *resolver, Bytes typed, Error *error) {
    char *id = arena_copy(&resolver->arena, typed.data, typed.length);
    if (text_collapse(id) > 0)
        text_list_add(&resolver->arena, &resolver->waiting, id);
    return resolver->waiting.count < IDS_A_REQUEST || resolve_waiting(resolver, error);
}

static bool resolve_input(Resolver *resolver, Error *error) {
    char *line = NULL;
    size_t capacity = 0;
    bool going = true, is_typed = isatty(STDIN_FILENO);
    for (ssize_t length; going && (length = getline(&line, &capacity, stdin)) >= 0;) {
        size_t mark = text_starts_with(line, "\xEF\xBB\xBF") ? 3 : 0;
        going = resolve_later(resolver, (Bytes){line + mark, (size_t)length - mark}, error) &&
                (!is_typed || resolve_waiting(resolver, error));
        if (is_typed)
            output_flush(&resolver->output);
    }
    free(line);
    return going;
}

static bool run(Invocation *invocation, Error *error) {
    Resolver resolver = {.invocation = invocation, .flags = invocation->flags, .all_known = true};
    resolver.output = output_start(resolver.flags->format, columns);
    bool going = invocation_client(invocation, &resolver.client, error);
    for (size_t i = 0; going && i < invocation->operands.count; i++) {
        const char *operand = invocation->operands.items[i];
        going = text_equal(operand, "-") ? resolve_input(&resolver, error)
                                         : resolve_later(&resolver, bytes_of(operand), error);
    }
    going = going && resolve_waiting(&resolver, error);
    output_finish(&resolver.output);
    client_close(&resolver.client);
    arena_free(&resolver.arena);
    return going && (resolver.all_known || answer_no(error));
}

const Subcommand resolve_subcommand = {
    .name = "resolve",
    .operands = "ID...",
    .least = 1,
    .most = SIZE_MAX,
    .summary = "print what the other systems call something",
    .details =
        "Looks each IDInSource up, in every registry and category, and prints the entries that share its "
        "CIRID. \"-\" reads identifiers from standard input, one a line. Exits 1 if any is not registered.",
    .example = "cirbus resolve TIC-106 --source DCS --to ERP",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
