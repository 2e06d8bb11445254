#include "bod/options.h"

#include "base/memory.h"
#include "base/text.h"
#include "registry/limits.h"
#include "registry/query.h"

enum { LARGEST_PAGE_SIZE = 1000000 };

static const char *const on_duplicate_words[] = {"fault", "skip", "update", "patch", NULL};
static const char *const wildcard_words[] = {"regex", "glob", "none", NULL};

static bool parse_word(const char *const *words, const char *text, unsigned *index) {
    for (unsigned i = 0; words[i]; i++) {
        if (text_equal(words[i], text)) {
            *index = i;
            return true;
        }
    }
    *index = 0;
    return false;
}

static bool parse_flag(const char *text, bool *flag) {
    *flag = text_equal(text, "true") || text_equal(text, "1");
    return *flag || text_equal(text, "false") || text_equal(text, "0");
}

typedef enum {
    DRY_RUN,
    PARTIAL,
    ON_DUPLICATE,
    RETURN_CIRIDS,
    EXISTING_ONLY,
    UNCHANGED_SINCE,
    RETRY_KEY,
    AS_OF,
    PAGE_SIZE,
    AFTER,
    WILDCARDS
} BodOptionId;

static const struct {
    const char *name, *expected;
    enum { FOR_COMMANDS, FOR_PROCESS, FOR_PROCESS_REGISTRY, FOR_REGISTRY_AND_LINKS, FOR_GETS } scope;
} known[] = {
    [DRY_RUN] = {"dryRun", "true or false", FOR_COMMANDS},
    [PARTIAL] = {"partial", "true or false", FOR_COMMANDS},
    [ON_DUPLICATE] = {"onDuplicate", "fault, skip, update or patch", FOR_PROCESS_REGISTRY},
    [RETURN_CIRIDS] = {"returnCIRIDs", "true or false", FOR_PROCESS},
    [EXISTING_ONLY] = {"existingOnly", "true or false", FOR_REGISTRY_AND_LINKS},
    [UNCHANGED_SINCE] = {"unchangedSince", "a journal position", FOR_COMMANDS},
    [RETRY_KEY] = {"retryKey", "a text of 1 to 1000 bytes", FOR_COMMANDS},
    [AS_OF] = {"asOf", "a journal position, or a time such as 2026-03-14T09:30:00Z", FOR_GETS},
    [PAGE_SIZE] = {"pageSize", "a whole number from 1 to 1000000", FOR_GETS},
    [AFTER] = {"after", "the token that the page before gave as next", FOR_GETS},
    [WILDCARDS] = {"wildcards", "regex, glob or none", FOR_GETS},
};

static bool option_applies_to(BodOptionId id, const BodType *type) {
    switch (known[id].scope) {
    case FOR_COMMANDS:
        return service_is_command(type->service);
    case FOR_PROCESS:
        return type->verb == VERB_PROCESS && type->service != SERVICE_UNDO;
    case FOR_REGISTRY_AND_LINKS:
        return type->service == SERVICE_CREATE_REGISTRY || type->service == SERVICE_LINK;
    case FOR_PROCESS_REGISTRY:
        return type->service == SERVICE_CREATE_REGISTRY;
    default:
        return type->verb == VERB_GET;
    }
}

static bool parse_option(Arena *arena, BodOptionId id, const char *text, Options *options) {
    PageCursor mark;
    switch (id) {
    case DRY_RUN:
        return parse_flag(text, &options->dry_run);
    case PARTIAL:
        return parse_flag(text, &options->partial);
    case ON_DUPLICATE:
        return parse_word(on_duplicate_words, text, &options->on_duplicate);
    case RETURN_CIRIDS:
        return parse_flag(text, &options->return_cirids);
    case EXISTING_ONLY:
        return parse_flag(text, &options->existing_only);
    case UNCHANGED_SINCE:
        return as_of_parse(text, &options->unchanged_since) &&
               options->unchanged_since.kind == AS_OF_POSITION;
    case RETRY_KEY:
        options->retry_key = text;
        return text[0] && strlen(text) <= MAX_IDENTIFIER_BYTES;
    case AS_OF:
        return as_of_parse(text, &options->as_of);
    case PAGE_SIZE:
        return text_parse_count(text, &options->page_size) && options->page_size > 0 &&
               options->page_size <= LARGEST_PAGE_SIZE;
    case AFTER:
        options->after = text;
        return page_cursor_parse(arena, text, &mark);
    default:
        return parse_word(wildcard_words, text, &options->wildcards);
    }
}

static BodOptionId nearest_option(const char *name) {
    BodOptionId nearest = 0;
    for (BodOptionId id = 0; id < COUNT_OF(known); id++)
        if (text_edit_distance(name, known[id].name) < text_edit_distance(name, known[nearest].name))
            nearest = id;
    return nearest;
}

void options_read(Arena *arena, Bod *bod, const Attribute *attributes, Problem **problems) {
    bod->request.options.given = true;
    for (const Attribute *attribute = attributes; attribute && !*problems; attribute = attribute->next) {
        BodOptionId id = nearest_option(attribute->name);
        char *value = arena_text(arena, attribute->value);
        text_collapse_spaces(value);
        if (!text_equal(attribute->name, known[id].name))
            problem_add(arena, problems, REASON_INVALID_VALUE,
                        "Options: there is no option %s; the nearest is %s", attribute->name, known[id].name);
        else if (!option_applies_to(id, bod->type))
            problem_add(arena, problems, REASON_INVALID_VALUE, "Options: %s does not apply to %s",
                        attribute->name, bod->type->name);
        else if (!parse_option(arena, id, value, &bod->request.options))
            problem_add(arena, problems, REASON_INVALID_VALUE, "Options: %s: expected %s, found \"%s\"",
                        attribute->name, known[id].expected, value);
    }
}

/* NULL where the option has its default. */
static const char *format_option(Arena *arena, BodOptionId id, const Options *options) {
    switch (id) {
    case DRY_RUN:
        return options->dry_run ? "true" : NULL;
    case PARTIAL:
        return options->partial ? "true" : NULL;
    case ON_DUPLICATE:
        return options->on_duplicate ? on_duplicate_words[options->on_duplicate] : NULL;
    case RETURN_CIRIDS:
        return options->return_cirids ? "true" : NULL;
    case EXISTING_ONLY:
        return options->existing_only ? "true" : NULL;
    case UNCHANGED_SINCE:
        return as_of_format(arena, options->unchanged_since);
    case RETRY_KEY:
        return options->retry_key;
    case AS_OF:
        return as_of_format(arena, options->as_of);
    case PAGE_SIZE:
        return options->page_size ? text_of_number(arena, options->page_size) : NULL;
    case AFTER:
        return options->after;
    default:
        return options->wildcards ? wildcard_words[options->wildcards] : NULL;
    }
}

Field options_write(Arena *arena, const Options *options) {
    Field element = {.text = options->given ? "" : NULL};
    for (BodOptionId id = 0; id < COUNT_OF(known); id++) {
        const char *value = format_option(arena, id, options);
        if (value)
            field_add_attribute(arena, &element, known[id].name, value);
    }
    return element;
}
