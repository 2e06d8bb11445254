#include "client/options/option.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "registry/request.h"

typedef struct {
    const char *suffix;
    double factor;
} Unit;

static const Unit size_units[] = {
    {"", 1},          {"B", 1},         {"kB", 1e3}, {"MB", 1e6},    {"KiB", 1024},
    {"MiB", 1 << 20}, {"GiB", 1 << 30}, {"K", 1024}, {"M", 1 << 20}, {0}};
static const Unit duration_units[] = {{"", 1000},     {"ms", 1},      {"s", 1000}, {"m", 60000},
                                      {"min", 60000}, {"h", 3600000}, {0}};

static bool parse_quantity(const char *text, const Unit *units, double least, double most,
                           int64_t *quantity) {
    char *suffix = NULL;
    double number = strtod(text, &suffix);
    suffix += strspn(suffix, " ");
    while (units->suffix && strcasecmp(suffix, units->suffix) != 0)
        units++;
    number *= units->factor;
    bool valid = isdigit((unsigned char)text[0]) && number >= least && number <= most;
    *quantity = valid ? (int64_t)number : 0;
    return valid;
}

static bool parse_choice(const char *choices, const char *text, int *choice) {
    for (*choice = 0; *choices; ++*choice) {
        size_t length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(choices, text, length) == 0)
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static const char *expectation_unmet(const Option *option, const char *text, void *member) {
    switch (option->kind) {
    case OPTION_COUNT:
        return text_parse_count(text, member) && *(int64_t *)member > 0 ? NULL : "a whole number above zero";
    case OPTION_SIZE:
        return parse_quantity(text, size_units, 1024, 512 << 20, member) ? NULL
                                                                         : "a size from 1KiB to 512MiB";
    case OPTION_DURATION:
        return parse_quantity(text, duration_units, 1, 12 * 3600000.0, member)
                   ? NULL
                   : "a time from 1ms to 12h, such as 30s";
    case OPTION_MOMENT:
        return as_of_parse(text, member) ? NULL
                                         : "a journal position, or a time such as 2026-03-14 or "
                                           "2026-03-14T09:30:00+01:00 (UTC unless it says)";
    default:
        return parse_choice(option->placeholder, text, member) ? NULL : option->placeholder;
    }
}

bool option_set(Arena *arena, const Option *option, const char *text, void *values, Error *error) {
    void *member = (char *)values + option->offset;
    const char *expected = NULL;
    if (option->kind == OPTION_FLAG)
        *(bool *)member = true;
    else if (option->kind == OPTION_TEXT)
        *(const char **)member = arena_text(arena, text);
    else if (option->kind == OPTION_LIST)
        text_list_add(arena, member, arena_text(arena, text));
    else
        expected = expectation_unmet(option, text, member);
    return !expected || fail(error, ERROR_USAGE, "expected %s, found \"%s\"", expected, text);
}

const Option *option_nearest(const Option *table, unsigned groups, const char *name, const Option *best) {
    for (; table && table->name; table++)
        if ((!table->groups || table->groups & groups) &&
            (!best || text_distance(name, table->name) < text_distance(name, best->name)))
            best = table;
    return best;
}
