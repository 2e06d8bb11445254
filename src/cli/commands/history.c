#include "base/text.h"
#include "cli/changes.h"
#include "cli/subcommand.h"
#include "client/asking.h"

typedef struct {
    HistoryQuery query;
    bool reverse;
    int64_t limit;
    int format;
} Flags;

#define TEXT_FLAG(name, placeholder, member, help)                                                           \
    { name, placeholder, OPTION_TEXT, offsetof(Flags, query.member.text), help, NULL, 0 }

static const Option flags[] = {
    TEXT_FLAG("source", "SOURCEID", subject.source, "only entries of this source"),
    TEXT_FLAG("registry", "ID", subject.registry, "only in this registry"),
    TEXT_FLAG("category", "ID", subject.category, "only in this category"),
    TEXT_FLAG("category-source", "ID", subject.category_source, "only in categories of this source"),
    TEXT_FLAG("cirid", "UUID", cirid, "the entries that ever had this CIRID"),
    TEXT_FLAG("property", "ID", subject.property, "only changes of this property"),
    TEXT_FLAG("since", "POSITION|TIME", since, "from this record or time on"),
    TEXT_FLAG("until", "POSITION|TIME", until, "up to and including this record or time"),
    TEXT_FLAG("user", "NAME", user, "only changes by this broker user"),
    TEXT_FLAG("sender", "LOGICALID", sender, "only changes by this sender"),
    {"reverse", NULL, OPTION_FLAG, offsetof(Flags, reverse), "newest first", NULL, 0},
    {"limit", "N", OPTION_COUNT, offsetof(Flags, limit), "only the first N changes", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

typedef struct {
    Output output;
    int64_t room; /* for more changes */
} Listing;

static bool print_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    Listing *listing = argument;
    Output *output = &listing->output;
    for (const Change *change = page->reply.found.changes; change; change = change->next)
        if (!output_change(output, &change->cause, change) || --listing->room == 0)
            return false;
    if (page->header.result.next_page.text)
        return true;
    output_flush(output);
    for (const Successor *step = page->reply.found.successors; step; step = step->next)
        tell("CIRID %s was merged into %s at position %s", step->cirid.text, step->successor.text,
             step->position.text);
    return true;
}

/* The BOD takes a time only in XML Schema's own form. */
static bool restate_bound(Arena *arena, const char *name, Field *bound, Error *error) {
    AsOf as_of = {0};
    if (bound->text && !option_set(arena, &(Option){.kind = OPTION_MOMENT}, bound->text, &as_of, error))
        return fail(error, ERROR_USAGE, "--%s: %s", name, error->message);
    bound->text = as_of_format(arena, as_of);
    return true;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Bod *request = request_new(invocation->arena, SERVICE_GET_HISTORY);
    HistoryQuery *query = &request->request.history;
    *query = given->query;
    query->subject.id.text = invocation->operands.count ? invocation->operands.items[0] : NULL;
    query->newest_first.text = given->reverse ? "true" : NULL;
    request->request.options.page_size = given->limit;
    const char *whose = text_or(query->subject.id.text, query->cirid.text);
    if (!whose && !query->since.text)
        return fail(error, ERROR_USAGE, "say whose history: an ID, or --cirid; or --since, for all changes");
    if (!restate_bound(invocation->arena, "since", &query->since, error) ||
        !restate_bound(invocation->arena, "until", &query->until, error))
        return false;
    Client client;
    Listing listing = {output_start(given->format, change_columns), given->limit ? given->limit : INT64_MAX};
    bool asked = invocation_client(invocation, &client, error) &&
                 ask_pages(&client, request, print_page, &listing, error);
    bool found = listing.output.row_count > 0;
    output_finish(&listing.output);
    client_close(&client);
    if (asked && !found && !whose)
        tell("no changes found");
    return asked && (found || !whose || fail(error, ERROR_REFUSED, "no changes of \"%s\" found", whose));
}

const Subcommand history_subcommand = {
    .name = "history",
    .operands = "[ID]",
    .most = 1,
    .summary = "show who changed an entry, when and how",
    .details = "Prints each version of the entries with this IDInSource, oldest first, with what changed. "
               "Merges and deletes that came by cascade are there too. With --cirid, it also says what that "
               "CIRID was merged into. With --since and no ID, it prints every change.",
    .example = "cirbus history P-101 --source DCS --since 2026-03-01",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
