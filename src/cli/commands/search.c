#include "base/text.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"
#include "client/rows/entry_rows.h"

typedef struct {
    Selection selection;
    int format;
} Flags;
OPTIONS_START_WITH(Selection, Flags, selection);

static const Option flags[] = {
    SEARCH_FLAGS,
    {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Selection, limit), "only the best N", "20", 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

/* A person sees the description, since it may be why an entry was found. */
static const Column found_columns[] = {
    {.name = "source"},
    {.name = "id"},
    {.name = "name"},
    {.name = "description"},
    {.name = "category"},
    {.name = "registry"},
    {0},
};

static bool print_entry(void *argument, const Registry *registry, const Category *category,
                        const Entry *entry) {
    Output *output = argument;
    Arena arena = {0};
    Cells cells =
        output->format != FORMAT_TABLE
            ? entry_row(&arena, output->format, registry, category, entry)
            : CELLS(&arena, entry->source.text,
                    id_cell(&arena, FORMAT_TABLE, entry->id.text, entry_is_retired(entry)), entry->name.text,
                    descriptions_summary(&arena, entry->descriptions), category->id.text, registry->id.text);
    bool written = output_row(output, cells);
    arena_free(&arena);
    return written;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Selection selection = given->selection;
    selection.search = "";
    for (size_t i = 0; i < invocation->operands.count; i++)
        selection.search = arena_printf(invocation->arena, "%s%s%s", selection.search, i ? " " : "",
                                        invocation->operands.items[i]);
    Bod *request = selection_request(invocation->arena, &selection, error);
    Client client = {0};
    Output output =
        output_start(given->format, given->format == FORMAT_TABLE ? found_columns : entry_columns);
    bool asked = request && invocation_open_client(invocation, &client, error) &&
                 request_for_each_entry(&client, request, print_entry, &output, error);
    if (asked && output.row_count == 0)
        print_notice("found nothing like \"%s\"", selection.search);
    output_finish(&output);
    client_close(&client);
    return asked;
}

const Subcommand search_subcommand = {
    .name = "search",
    .operands = "TEXT...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "find a thing from what you remember of it",
    .details = "Looks in identifiers, names and descriptions, and prints the best first. Letter case, "
               "accents, separators "
               "and leading zeros do not matter, and a word may be unfinished.",
    .example = "cirbus search feed pu --source ERP",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
