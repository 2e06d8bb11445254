#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"

typedef struct {
    ResolveScope scope;
    int format;
} Flags;
OPTIONS_START_WITH(ResolveScope, Flags, scope);

static const Option flags[] = {
    RESOLVE_FLAGS,
    FORMAT_FLAG(Flags, format),
    {0},
};

typedef struct {
    const Flags *flags;
    Client client;
    Output output;
    Arena arena; /* of the identifiers that are waiting */
    TextList waiting;
    bool all_known;
    int suggestions_asked;
} Resolver;

/* A courtesy: a failure is passed over, and a long list of unknown identifiers is not slowed. */
static const char *suggestions_for(Resolver *resolver, const char *id) {
    enum { MOST_ASKED = 20 };
    EntrySummary *found = NULL;
    Buffer text = {0};
    if (resolver->suggestions_asked++ < MOST_ASKED &&
        !resolve_suggest(&resolver->client, &resolver->arena, &resolver->flags->scope, id, &found,
                         &(Error){0}))
        resolver->suggestions_asked = MOST_ASKED;
    for (const EntrySummary *entry = found; entry; entry = entry->next) {
        if (entry == found)
            buffer_add(&text, "; did you mean ");
        else
            buffer_add(&text, entry->next ? ", " : " or ");
        buffer_printf(&text, "\"%s\" (%s)", entry->key.id.text, entry->key.source.text);
    }
    if (found)
        buffer_add_char(&text, '?');
    return text_take_buffer(&resolver->arena, &text);
}

static bool print_answer(void *argument, const Resolution *answer, Error *error) {
    (void)error;
    Resolver *resolver = argument;
    const char *source = resolver->flags->scope.within.source.text;
    for (const Equivalence *row = answer->equivalences; row; row = row->next) {
        Arena arena = {0};
        output_row(&resolver->output, equivalence_row(&arena, resolver->output.format, row));
        arena_free(&arena);
    }
    if (!answer->equivalences)
        print_notice("\"%s\" is not registered%s%s%s", answer->id, source ? " by " : "", text_or(source, ""),
                     suggestions_for(resolver, answer->id));
    if (answer->is_ambiguous)
        print_notice(
            "\"%s\" is ambiguous: one system has it in several categories; choose with --category or "
            "--registry",
            answer->id);
    if (!answer->equivalences)
        resolver->all_known = false;
    return true;
}

static bool resolve_waiting(Resolver *resolver, Error *error) {
    if (resolver->waiting.count == 0)
        return true;
    ResolutionHandler handler = {.take = print_answer, .argument = resolver};
    bool is_answered =
        resolve_identifiers(&resolver->client, &resolver->flags->scope, &resolver->waiting, &handler, error);
    resolver->waiting = (TextList){0};
    arena_free(&resolver->arena);
    return is_answered;
}

static bool resolve_later(Resolver *resolver, Bytes typed, Error *error) {
    char *id = arena_copy(&resolver->arena, typed.data, typed.length);
    if (text_collapse_spaces(id) > 0)
        text_list_add(&resolver->arena, &resolver->waiting, id);
    return resolver->waiting.count < MOST_IDS_RESOLVED || resolve_waiting(resolver, error);
}

static bool resolve_input(Resolver *resolver, Error *error) {
    char *line = NULL;
    size_t capacity = 0;
    bool is_typed = isatty(STDIN_FILENO);
    bool going = true;
    while (going) {
        ssize_t length = getline(&line, &capacity, stdin);
        if (length < 0)
            break;
        size_t mark = text_starts_with(line, UTF8_BOM) ? strlen(UTF8_BOM) : 0;
        going = resolve_later(resolver, (Bytes){line + mark, (size_t)length - mark}, error);
        if (going && is_typed)
            going = resolve_waiting(resolver, error);
        if (is_typed)
            output_flush(&resolver->output);
    }
    free(line);
    return going;
}

static bool run(Invocation *invocation, Error *error) {
    Resolver resolver = {.flags = invocation->flags, .all_known = true};
    resolver.output = output_start(resolver.flags->format, equivalence_columns);
    bool going = invocation_open_client(invocation, &resolver.client, error);
    for (size_t i = 0; going && i < invocation->operands.count; i++) {
        const char *operand = invocation->operands.items[i];
        going = text_equal(operand, "-") ? resolve_input(&resolver, error)
                                         : resolve_later(&resolver, bytes_of(operand), error);
    }
    going = going && resolve_waiting(&resolver, error);
    output_finish(&resolver.output);
    client_close(&resolver.client);
    arena_free(&resolver.arena);
    if (going && !resolver.all_known)
        return fail_silently(error);
    return going;
}

const Subcommand resolve_subcommand = {
    .name = "resolve",
    .operands = "ID...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "print what the other systems call something",
    .details =
        "Looks each IDInSource up, in every registry and category, and prints the entries that share its "
        "CIRID. \"-\" reads identifiers from standard input, one a line. Exits 1 if any is not registered, "
        "and suggests what \"search\" finds.",
    .example = "cirbus resolve TIC-106 --source DCS --to ERP",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
