#include "base/text.h"
#include "cli/changes.h"
#include "cli/subcommand.h"
#include "client/asking.h"

typedef struct {
    HistoryQuery query;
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
    FORMAT_FLAG(Flags, format),
    {0},
};

static bool print_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    Output *output = argument;
    for (const Change *change = page->reply.found.changes; change; change = change->next)
        if (!output_change(output, &change->cause, change))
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
    if (!query->subject.id.text && !query->cirid.text)
        return fail(error, ERROR_USAGE, "say whose history: an ID, or --cirid");
    if (!restate_bound(invocation->arena, "since", &query->since, error) ||
        !restate_bound(invocation->arena, "until", &query->until, error))
        return false;
    Client client;
    Output output = output_start(given->format, change_columns);
    bool asked = invocation_client(invocation, &client, error) &&
                 ask_pages(&client, request, print_page, &output, error);
    bool found = output.row_count > 0;
    output_finish(&output);
    client_close(&client);
    return asked && (found || fail(error, ERROR_REFUSED, "no changes of \"%s\" found",
                                   text_or(query->subject.id.text, query->cirid.text)));
}

const Subcommand history_subcommand = {
    .name = "history",
    .operands = "[ID]",
    .most = 1,
    .summary = "show who changed an entry, when and how",
    .details = "Prints each version of the entries with this IDInSource, oldest first, with what changed. "
               "Merges and deletes that came by cascade are there too. With --cirid, it also says what that "
               "CIRID was merged into.",
    .example = "cirbus history P-101 --source DCS --since 2026-03-01",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
