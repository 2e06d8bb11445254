/* arguments.c: from the command line to a running subcommand. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/help.h"

typedef struct {
    const Subcommand *subcommand;
    Invocation *invocation;
    char **rest; /* NULL-terminated */
    uint64_t settings_given;
} Parser;

static bool is_help(const char *argument) {
    return text_equal(argument, "--help") || text_equal(argument, "-h");
}

static const Option *find_flag(const Parser *parser, const char *name, Error *error) {
    const Subcommand *subcommand = parser->subcommand;
    const Option *nearest = option_nearest(settings_table, subcommand->groups, name,
                                           option_nearest(subcommand->flags, 0, name, NULL));
    if (nearest && text_equal(nearest->name, name))
        return nearest;
    if (nearest)
        fail(error, ERROR_USAGE, "\"%s\" has no flag --%s; did you mean --%s?", subcommand->name, name,
             nearest->name);
    else
        fail(error, ERROR_USAGE, "\"%s\" has no flag --%s", subcommand->name, name);
    return NULL;
}

static bool take_flag(Parser *parser, const char *argument, Error *error) {
    Invocation *invocation = parser->invocation;
    char *value = arena_text(invocation->arena, argument + strspn(argument, "-"));
    const Option *option = find_flag(parser, strsep(&value, "="), error);
    if (!option)
        return false;
    if (option->kind == OPTION_FLAG && value)
        return fail(error, ERROR_USAGE, "--%s takes no value", option->name);
    if (option->kind != OPTION_FLAG && !value && !(value = *parser->rest++))
        return fail(error, ERROR_USAGE, "--%s needs a value: %s", option->name, option->placeholder);
    if (option->groups)
        parser->settings_given |= (uint64_t)1 << (option - settings_table);
    return option_set(invocation->arena, option, value,
                      option->groups ? &invocation->settings : invocation->flags, error) ||
           fail(error, ERROR_USAGE, "--%s: %s", option->name, error_text(error).text);
}

static bool take_arguments(Parser *parser, Error *error) {
    const Subcommand *subcommand = parser->subcommand;
    Invocation *invocation = parser->invocation;
    for (const Option *flag = subcommand->flags; flag && flag->name; flag++)
        if (flag->fallback && !option_set(invocation->arena, flag, flag->fallback, invocation->flags, error))
            return false;
    for (bool flags_ended = false; *parser->rest;) {
        const char *argument = *parser->rest++;
        if (flags_ended || argument[0] != '-' || argument[1] == '\0')
            text_list_add(invocation->arena, &invocation->operands, argument);
        else if (text_equal(argument, "--"))
            flags_ended = true;
        else if (!take_flag(parser, argument, error))
            return false;
    }
    size_t count = invocation->operands.count;
    if (count < subcommand->least || count > subcommand->most)
        return fail(error, ERROR_USAGE, "too %s arguments; usage: cirbus %s [FLAG]... %s",
                    count > subcommand->most ? "many" : "few", subcommand->name,
                    text_or(subcommand->operands, ""));
    return !subcommand->groups ||
           settings_complete(invocation->arena, &invocation->settings, parser->settings_given, error);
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
    Parser parser = {subcommand, &invocation, arguments, 0};
    return take_arguments(&parser, error) && subcommand->run(&invocation, error);
}

static bool refuse_unknown(Arena *arena, char **arguments, Error *error) {
    const char *family = arena_printf(arena, "%s ", arguments[0]);
    const char *typed = arguments[0], *nearest = subcommands[0]->name;
    for (const Subcommand *const *subcommand = subcommands; *subcommand; subcommand++) {
        if (!text_starts_with((*subcommand)->name, family))
            continue;
        if (!arguments[1] || is_help(arguments[1])) {
            help_for_program(arguments[1] ? stdout : stderr, family);
            return arguments[1] || fail(error, ERROR_USAGE, "\"%s\" needs one of these", arguments[0]);
        }
        typed = arena_printf(arena, "%s%s", family, arguments[1]);
    }
    for (const Subcommand *const *subcommand = subcommands; *subcommand; subcommand++)
        if (text_distance(typed, (*subcommand)->name) < text_distance(typed, nearest))
            nearest = (*subcommand)->name;
    return fail(error, ERROR_USAGE,
                "there is no subcommand \"%s\"; did you mean \"%s\"? See \"cirbus --help\"", typed, nearest);
}

static bool dispatch(Arena *arena, char **arguments, Error *error) {
    if (!arguments[0] || is_help(arguments[0]) || text_equal(arguments[0], "help")) {
        help_for_program(arguments[0] ? stdout : stderr, "");
        return arguments[0] || fail(error, ERROR_USAGE, "no subcommand given");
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
    return refuse_unknown(arena, arguments, error);
}

/* As "head" does. The write that failed may be long past, so errno cannot tell. */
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
    if ((fflush(stdout) != 0 || ferror(stdout)) && done)
        done = reader_has_left() ||
               fail(&error, ERROR_REFUSED, "could not write the output: %s", strerror(errno));
    if (!done && error.message[0])
        tell("cirbus: %s", error_text(&error).text);
    arena_free(&arena);
    return done ? 0 : (int)error.kind;
}
