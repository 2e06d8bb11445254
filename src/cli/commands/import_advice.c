#include "cli/commands/import_advice.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "cli/output.h"
#include "import/guess.h"

enum { LONGEST_EXAMPLE = 30 };

static const Column columns[] = {
    {.name = "column"}, {.name = "filled"}, {.name = "different"}, {.name = "examples"}, {0}};

static void print_columns(Arena *arena, const TableProfile *profile) {
    Output output = output_start(FORMAT_TABLE, columns);
    output.stream = stderr;
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        Buffer examples = {0};
        for (size_t k = 0; k < column->examples.count; k++)
            buffer_printf(&examples, "%s%s", k ? " | " : "",
                          text_printable(arena, bytes_of(column->examples.items[k]), LONGEST_EXAMPLE));
        Cells cells =
            CELLS(arena, profile->header.row.cells[i], text_of_number(arena, (int64_t)column->filled),
                  text_of_number(arena, (int64_t)column->distinct), text_take_buffer(arena, &examples));
        if (column->name || column->filled)
            output_row(&output, cells);
    }
    output_finish(&output);
}

/* As a POSIX shell reads it back. A control character is in a heading only as white space, which a flag need
 * not match. */
static void add_argument(Buffer *command, const char *argument) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=./:,@%+";
    const char *quote = argument[0] && argument[strspn(argument, plain)] == '\0' ? "" : "'";
    buffer_printf(command, " %s", quote);
    for (const char *at = argument; *at; at++) {
        if (*at == '\'')
            buffer_add(command, "'\\''");
        else if (text_is_space(*at))
            buffer_add_char(command, ' ');
        else
            buffer_add_char(command, *at);
    }
    buffer_add(command, quote);
}

static bool has_password(const char *argument) {
    const char *user = strstr(argument, "://");
    return user && strchr(user, '@') && strcspn(user + 3, ":") < strcspn(user + 3, "@");
}

/* How many arguments, from this one, are a --map of the identifiers. */
static size_t key_map_length(char **typed) {
    if (text_equal(typed[0], "--map") && typed[1] && map_is_of_key(typed[1]))
        return 2;
    if (text_starts_with(typed[0], "--map=") && map_is_of_key(typed[0] + strlen("--map=")))
        return 1;
    return 0;
}

static const char *whole_command(Arena *arena, char **typed, const Guess *guess, bool adds_partial) {
    Buffer command = {0};
    buffer_add(&command, "cirbus import");
    while (*typed && !text_equal(*typed, "--")) {
        size_t replaced = guess->replaces_key ? key_map_length(typed) : 0;
        if (replaced > 0) {
            typed += replaced;
            continue;
        }
        add_argument(&command, has_password(*typed) ? "(the same URL)" : *typed);
        typed++;
    }
    const GuessedParameter *parameters = guess_list_parameters(arena, guess);
    for (const GuessedParameter *parameter = parameters; parameter; parameter = parameter->next) {
        add_argument(&command, arena_printf(arena, "--%s", parameter->name));
        add_argument(&command, parameter->value);
    }
    if (adds_partial)
        add_argument(&command, "--partial");
    for (; *typed; typed++)
        add_argument(&command, *typed);
    return text_take_buffer(arena, &command);
}

bool import_advise(Invocation *invocation, const Table *table, const MappingSettings *given, bool is_partial,
                   Error *error) {
    Arena *arena = invocation->arena;
    Guess guess;
    bool has_guess = import_guess(arena, table, given, &guess, &(Error){0});
    if (!guess.profile.columns)
        return false;
    print_notice("cirbus: %s", error_text(error).text);
    *error = (Error){.kind = error->kind}; /* it has been told */
    print_notice("%s; the first %zu rows have:", header_describe(arena, &guess.profile.header),
                 guess.profile.row_count);
    print_columns(arena, &guess.profile);
    if (!has_guess)
        return false;
    bool adds_partial = guess.refused_rows > 0 && !is_partial;
    if (adds_partial)
        print_notice("about %" PRId64
                     " row(s) cannot be loaded; with --partial they are named, and the others are loaded",
                     guess.refused_rows);
    if (guess.may_be_cross_reference)
        print_notice(
            "if each column is another system's name for the row's thing, give --cross-reference, with no "
            "--source or --map");
    print_notice(
        "our best guess; change what is wrong in it, such as the names of the registry and the source:");
    print_notice("%s", whole_command(arena, invocation->arguments, &guess, adds_partial));
    return false;
}
