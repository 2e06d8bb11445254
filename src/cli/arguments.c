#include "cli/arguments.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/help.h"
#include "cli/subcommand_list.h"

typedef struct {
    const Subcommand *subcommand;
    Invocation *invocation;
    char **rest;             /* NULL-terminated */
    uint64_t settings_given; /* a setting_bit for each that a flag has given */
} Parser;

static bool is_help(const char *argument) {
    return text_equal(argument, "--help") || text_equal(argument, "-h");
}

static const Option *find_flag(const Parser *parser, const char *name, Error *error) {
    const Subcommand *subcommand = parser->subcommand;
    const Option *nearest = option_nearest(subcommand->flags, 0, name, NULL);
    nearest = option_nearest(settings_table, subcommand->groups, name, nearest);
    if (nearest && text_equal(nearest->name, name))
        return nearest;
    fail(error, ERROR_USAGE, "\"%s\" has no flag --%s", subcommand->name, name);
    if (nearest)
        error_add_hint(error, "did you mean --%s?", nearest->name);
    return NULL;
}

/* NULL after the last. */
static char *next_argument(Parser *parser) {
    char *argument = *parser->rest;
    if (argument)
        parser->rest++;
    return argument;
}

static bool take_flag(Parser *parser, const char *argument, Error *error) {
    Invocation *invocation = parser->invocation;
    char *value = arena_text(invocation->arena, argument + strspn(argument, "-"));
    const char *name = strsep(&value, "=");
    const Option *option = find_flag(parser, name, error);
    if (!option)
        return false;
    if (option->kind == OPTION_FLAG && value)
        return fail(error, ERROR_USAGE, "--%s takes no value", option->name);
    if (option->kind != OPTION_FLAG && !value) {
        value = next_argument(parser);
        if (!value)
            return fail(error, ERROR_USAGE, "--%s needs a value: %s", option->name, option->placeholder);
    }
    void *values = invocation->flags;
    if (option->groups) {
        values = &invocation->settings;
        parser->settings_given |= setting_bit(option);
    }
    if (option_set(invocation->arena, option, value, values, error))
        return true;
    error->parameter = option->name;
    return false;
}

static bool take_arguments(Parser *parser, Error *error) {
    const Subcommand *subcommand = parser->subcommand;
    Invocation *invocation = parser->invocation;
    for (const Option *flag = subcommand->flags; flag && flag->name; flag++)
        if (flag->fallback && !option_set(invocation->arena, flag, flag->fallback, invocation->flags, error))
            return false;
    bool flags_ended = false;
    while (*parser->rest) {
        const char *argument = next_argument(parser);
        if (flags_ended || argument[0] != '-' || argument[1] == '\0')
            text_list_add(invocation->arena, &invocation->operands, argument);
        else if (text_equal(argument, "--"))
            flags_ended = true;
        else if (!take_flag(parser, argument, error))
            return false;
    }
    size_t count = invocation->operands.count;
    if (count < subcommand->least_operands || count > subcommand->most_operands)
        return fail(error, ERROR_USAGE, "too %s arguments; usage: cirbus %s [FLAG]... %s",
                    count > subcommand->most_operands ? "many" : "few", subcommand->name,
                    text_or(subcommand->operands, ""));
    if (!subcommand->groups)
        return true;
    return settings_complete(invocation->arena, &invocation->settings, parser->settings_given, error);
}

static bool run_subcommand(Arena *arena, const Subcommand *subcommand, char **arguments, Error *error) {
    for (char **argument = arguments; *argument && !text_equal(*argument, "--"); argument++) {
        if (is_help(*argument)) {
            help_for_subcommand(subcommand);
            return true;
        }
    }
    Invocation invocation = {.arena = arena,
                             .name = subcommand->name,
                             .arguments = arguments,
                             .flags = arena_alloc(arena, subcommand->flags_size)};
    Parser parser = {.subcommand = subcommand, .invocation = &invocation, .rest = arguments};
    if (!take_arguments(&parser, error))
        return false;
    return subcommand->run(&invocation, error);
}

static bool fail_unknown(const char *typed, Error *error) {
    const char *nearest = subcommands[0]->name;
    for (const Subcommand *const *subcommand = subcommands; *subcommand; subcommand++)
        if (text_edit_distance(typed, (*subcommand)->name) < text_edit_distance(typed, nearest))
            nearest = (*subcommand)->name;
    fail(error, ERROR_USAGE, "there is no subcommand \"%s\"", typed);
    return error_add_hint(error, "did you mean \"%s\"? See \"cirbus --help\"", nearest);
}

static bool any_subcommand_starts_with(const char *prefix) {
    for (const Subcommand *const *subcommand = subcommands; *subcommand; subcommand++)
        if (text_starts_with((*subcommand)->name, prefix))
            return true;
    return false;
}

/* The arguments name no subcommand, but may start with the first word of some, such as "dead". */
static bool explain_unknown(Arena *arena, char **arguments, Error *error) {
    const char *prefix = arena_printf(arena, "%s ", arguments[0]);
    if (!any_subcommand_starts_with(prefix))
        return fail_unknown(arguments[0], error);
    if (!arguments[1]) {
        help_for_program(stderr, prefix);
        return fail(error, ERROR_USAGE, "\"%s\" needs one of these", arguments[0]);
    }
    if (is_help(arguments[1])) {
        help_for_program(stdout, prefix);
        return true;
    }
    return fail_unknown(arena_printf(arena, "%s%s", prefix, arguments[1]), error);
}

static bool dispatch(Arena *arena, char **arguments, Error *error) {
    if (!arguments[0]) {
        help_for_program(stderr, "");
        return fail(error, ERROR_USAGE, "no subcommand given");
    }
    if (is_help(arguments[0]) || text_equal(arguments[0], "help")) {
        help_for_program(stdout, "");
        return true;
    }
    if (text_equal(arguments[0], "--version"))
        return puts("cirbus " CIRBUS_VERSION) >= 0;
    const char *two_words = arena_printf(arena, "%s %s", arguments[0], text_or(arguments[1], ""));
    for (const Subcommand *const *subcommand = subcommands; *subcommand; subcommand++) {
        if (text_equal((*subcommand)->name, arguments[0]))
            return run_subcommand(arena, *subcommand, arguments + 1, error);
        if (text_equal((*subcommand)->name, two_words))
            return run_subcommand(arena, *subcommand, arguments + 2, error);
    }
    return explain_unknown(arena, arguments, error);
}

/* Whether the output's reader has closed the pipe, as "head" does. The write that failed may be long past, so
 * errno cannot tell. */
static bool reader_has_left(void) {
    int cause = errno;
    struct pollfd output = {.fd = STDOUT_FILENO};
    bool has_left = poll(&output, 1, 0) > 0 && (output.revents & (POLLERR | POLLHUP));
    errno = cause;
    return has_left;
}

int cli_main(int count, char **arguments) {
    Arena arena = {0};
    Error error = {.kind = ERROR_REFUSED};
    bool done = count > 0 && dispatch(&arena, arguments + 1, &error);
    bool is_written = fflush(stdout) == 0 && !ferror(stdout);
    if (done && !is_written && !reader_has_left())
        done = fail(&error, ERROR_REFUSED, "could not write the output: %s", strerror(errno));
    if (!done && error.message[0])
        print_notice("cirbus: %s", error_text(&error).text);
    arena_free(&arena);
    return done ? 0 : (int)error.kind;
}
