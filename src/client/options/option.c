#include "client/options/option.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "client/read/as_of.h"

enum { SMALLEST_SIZE = 1024, LARGEST_SIZE = 512 << 20, SHORTEST_MS = 1, LONGEST_MS = 12 * 3600000 };

/* A list of them ends in one with no suffix and a factor of 0. */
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
    *choice = 0;
    while (*choices) {
        size_t length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(choices, text, length) == 0)
            return true;
        choices += length;
        if (*choices == '|')
            choices++;
        ++*choice;
    }
    return false;
}

const char *option_choice_name(Arena *arena, const char *choices, int choice) {
    for (int skipped = 0; skipped < choice; skipped++)
        choices += strcspn(choices, "|") + 1;
    return arena_copy(arena, choices, strcspn(choices, "|"));
}

static bool parse_positive(const char *text, int64_t *count) {
    return text_parse_count(text, count) && *count > 0;
}

static bool fail_expecting(const char *expected, const char *found, Error *error) {
    return fail(error, ERROR_USAGE, "expected %s, found \"%s\"", expected, found);
}

bool option_set(Arena *arena, const Option *option, const char *text, void *values, Error *error) {
    void *member = (char *)values + option->offset;
    switch (option->kind) {
    case OPTION_FLAG:
        *(bool *)member = true;
        break;
    case OPTION_TEXT:
        *(const char **)member = arena_text(arena, text);
        break;
    case OPTION_LIST:
        text_list_add(arena, member, arena_text(arena, text));
        break;
    case OPTION_COUNT:
        if (!parse_positive(text, member))
            return fail_expecting("a whole number above zero", text, error);
        break;
    case OPTION_SIZE:
        if (!parse_quantity(text, size_units, SMALLEST_SIZE, LARGEST_SIZE, member))
            return fail_expecting("a size from 1KiB to 512MiB", text, error);
        break;
    case OPTION_DURATION:
        if (!parse_quantity(text, duration_units, SHORTEST_MS, LONGEST_MS, member))
            return fail_expecting("a time from 1ms to 12h, such as 30s", text, error);
        break;
    case OPTION_MOMENT:
        return as_of_parse_typed(text, member, error);
    case OPTION_CHOICE:
        if (!parse_choice(option->placeholder, text, member))
            return fail_expecting(option->placeholder, text, error);
        break;
    }
    return true;
}

const Option *option_nearest(const Option *table, unsigned groups, const char *name, const Option *best) {
    for (const Option *row = table; row && row->name; row++) {
        if (row->groups && !(row->groups & groups))
            continue;
        if (!best || text_edit_distance(name, row->name) < text_edit_distance(name, best->name))
            best = row;
    }
    return best;
}
