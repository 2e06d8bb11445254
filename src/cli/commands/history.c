#include "base/text.h"
#include "cli/changes.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"

typedef struct {
    HistoryScope scope;
    int64_t limit;
    int format;
} Flags;
OPTIONS_START_WITH(HistoryScope, Flags, scope);

static const Option flags[] = {
    HISTORY_FLAGS,
    {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Flags, limit), "only the first N changes", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

typedef struct {
    Output output;
    int64_t room; /* for more changes */
} HistoryListing;

static bool print_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    HistoryListing *listing = argument;
    Output *output = &listing->output;
    for (const Change *change = page->reply.found.changes; change; change = change->next) {
        if (!output_change(output, &change->cause, change))
            return false;
        listing->room--;
        if (listing->room == 0)
            return false;
    }
    if (page->header.result.next_page.text)
        return true;
    output_flush(output);
    for (const Successor *step = page->reply.found.successors; step; step = step->next)
        print_notice("CIRID %s was merged into %s at position %s", step->cirid.text, step->successor.text,
                     step->position.text);
    return true;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    HistoryScope scope = given->scope;
    scope.query.subject.id.text = invocation->operands.count ? invocation->operands.items[0] : NULL;
    const char *whose = text_or(scope.query.subject.id.text, scope.query.cirid.text);
    Bod *request = history_request(invocation->arena, &scope, error);
    if (!request)
        return false;
    request->request.options.page_size = given->limit;
    Client client;
    HistoryListing listing = {output_start(given->format, change_columns),
                              given->limit ? given->limit : INT64_MAX};
    bool asked = invocation_open_client(invocation, &client, error) &&
                 request_for_each_page(&client, request, print_page, &listing, error);
    bool found = listing.output.row_count > 0;
    output_finish(&listing.output);
    client_close(&client);
    if (!asked || found)
        return asked;
    if (whose)
        return fail(error, ERROR_REFUSED, "no changes of \"%s\" found", whose);
    print_notice("no changes found");
    return true;
}

const Subcommand history_subcommand = {
    .name = "history",
    .operands = "[ID]",
    .most_operands = 1,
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
