#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"
#include "client/rows/entry_rows.h"

typedef struct {
    Selection selection;
    bool count;
    int format;
} Flags;
OPTIONS_START_WITH(Selection, Flags, selection);

static const Option flags[] = {
    SELECTION_FLAGS,
    LIMIT_FLAG,
    {"count", NULL, OPTION_MEMBER(OPTION_FLAG, Flags, count), "print only how many there are", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static bool print_entry(void *argument, const Registry *registry, const Category *category,
                        const Entry *entry) {
    Output *output = argument;
    Arena arena = {0};
    bool written = output_row(output, entry_row(&arena, output->format, registry, category, entry));
    arena_free(&arena);
    return written;
}

static bool print_entries(Client *client, Bod *request, int format, Error *error) {
    Output output = output_start(format, entry_columns);
    bool asked = request_for_each_entry(client, request, print_entry, &output, error);
    if (asked && output.row_count == 0)
        print_notice("no entry matches");
    output_finish(&output);
    return asked;
}

static bool print_count(Invocation *invocation, Client *client, Bod *request, Error *error) {
    int64_t count;
    if (!selection_count(client, invocation->arena, request, &count, error))
        return false;
    const Flags *given = invocation->flags;
    const char *number = text_of_number(invocation->arena, count);
    if (given->format == FORMAT_JSON)
        output_json_object((const Column[]){{.name = "count", .is_json = true}, {0}}, &number);
    else
        puts(number);
    return true;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Bod *request = selection_request(invocation->arena, &given->selection, error);
    if (!request)
        return false;
    Client client;
    bool done = invocation_open_client(invocation, &client, error);
    if (done && given->count)
        done = print_count(invocation, &client, request, error);
    else if (done)
        done = print_entries(&client, request, given->format, error);
    client_close(&client);
    return done;
}

const Subcommand get_subcommand = {
    .name = "get",
    .summary = "find entries by their fields and properties",
    .details =
        "Prints the entries that meet all the conditions, in key order, reading as many pages as it takes. "
        "An ordering compares numbers if its value is one, times if it is one, and otherwise text.",
    .example = "cirbus get --source ERP --name '*pump*' --where 'Power>50' --sort -Power",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
