#include "client/read/counts.h"

#include <stdlib.h>

#include "base/text.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"

enum { MOST_SOURCES_ACROSS = 8 };

typedef struct {
    CountScope scope;
    int format;
} Flags;
OPTIONS_START_WITH(CountScope, Flags, scope);

static const Option flags[] = {
    COUNTS_FLAGS,
    FORMAT_FLAG(Flags, format),
    {0},
};

static void print_pairs(Arena *arena, const SourceTally *sources, int format) {
    Output output = output_start(format, count_columns);
    for (const SourceTally *source = sources; source; source = source->next) {
        output_row(&output, count_row(arena, source, NULL));
        for (const SourceTally *partner = source->partners; partner; partner = partner->next)
            output_row(&output, count_row(arena, source, partner->source.text));
    }
    output_finish(&output);
}

/* Rounded down, so that 100% means all. */
static const char *share_cell(Arena *arena, int64_t part, const SourceTally *source) {
    return arena_printf(arena, "%lld (%lld%%)", (long long)part,
                        100 * part / strtoll(source->entries.text, NULL, 10));
}

static void print_matrix(Arena *arena, const SourceTally *sources, const TextList *others) {
    enum { LEADING = 3 };
    Column *columns = ARENA_ARRAY(arena, Column, LEADING + others->count + 1);
    columns[0].name = "source";
    columns[1].name = "entries";
    columns[2].name = "linked";
    for (size_t i = 0; i < others->count; i++)
        columns[LEADING + i].name =
            arena_printf(arena, "to %s", text_printable(arena, bytes_of(others->items[i]), 40));
    Output output = output_start(FORMAT_TABLE, columns);
    for (const SourceTally *source = sources; source; source = source->next) {
        Cells cells = ARENA_ARRAY(arena, const char *, LEADING + others->count);
        cells[0] = source->source.text;
        cells[1] = source->entries.text;
        cells[2] = share_cell(arena, strtoll(source->linked.text, NULL, 10), source);
        for (size_t i = 0; i < others->count; i++)
            if (!text_equal(others->items[i], source->source.text))
                cells[LEADING + i] = share_cell(arena, count_linked_to(source, others->items[i]), source);
        output_row(&output, cells);
    }
    output_finish(&output);
}

static TextList partners_among(Arena *arena, const SourceTally *sources) {
    TextList partners = {0};
    for (const SourceTally *source = sources; source; source = source->next)
        for (const SourceTally *partner = source->partners; partner; partner = partner->next)
            if (!text_list_holds(&partners, partner->source.text))
                text_list_add(arena, &partners, partner->source.text);
    text_list_sort(&partners);
    return partners;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Client client = {0};
    const SourceTally *sources = NULL;
    bool asked = invocation_open_client(invocation, &client, error) &&
                 counts_read(&client, invocation->arena, &given->scope, &sources, error);
    client_close(&client);
    TextList partners = partners_among(invocation->arena, sources);
    if (asked && !sources)
        print_notice("there are no entries");
    if (asked && given->format == FORMAT_TABLE && partners.count <= MOST_SOURCES_ACROSS)
        print_matrix(invocation->arena, sources, &partners);
    else if (asked)
        print_pairs(invocation->arena, sources, given->format);
    return asked;
}

const Subcommand counts_subcommand = {
    .name = "counts",
    .summary = "print how many entries each system has, and how many are linked",
    .details = "For each source: its entries, how many of them share a CIRID with any other entry, and how "
               "many with "
               "an entry of each other source. \"cirbus get --source A --lacks B\" lists the rest.",
    .example = "cirbus counts --registry Plant",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
