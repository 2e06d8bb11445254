#include "import/sync/sync_list.h"

#include <string.h>

#include "base/ids.h"
#include "base/text.h"
#include "import/mapping/identifier_text.h"
#include "registry/change.h"

typedef enum { LISTED_NEW = '0', LISTED_CHANGED, LISTED_RETURNED, LISTED_GONE, LISTED_RENAMED } Listed;

static const char *const words[] = {"new", "changed", "returned", "gone", "probably renamed"};

const Column sync_columns[] = {{.name = "action"},  {.name = "id"},
                               {.name = "name"},    {.name = "new_id", .only_for_programs = true},
                               {.name = "changes"}, {0}};

static bool add_line(SyncList *list, Listed kind, const char *id, const char *name, const char *new_id,
                     const char *changes, Error *error) {
    Buffer line = {0};
    buffer_printf(&line, "%c%s" PART_END "%s" PART_END "%s" PART_END "%s", (char)kind, id, text_or(name, ""),
                  text_or(new_id, ""), text_or(changes, ""));
    bool added = sorter_add(&list->lines, line.data, error);
    buffer_free(&line);
    return added;
}

static const char *describe_changes(Arena *arena, const Entry *before, const Entry *after) {
    Buffer text = {0};
    for (const Difference *difference = entry_differences(arena, before, after, NULL); difference;
         difference = difference->next)
        buffer_printf(&text, "%s%s: %s -> %s", text.length ? "; " : "",
                      text_or(difference->field.text, difference->property.text),
                      text_or(difference->before.text, "(none)"), text_or(difference->after.text, "(none)"));
    return text_take(arena, &text);
}

typedef struct {
    const Mapping *mapping;
    const char *id;
    Buffer texts;
} Values;

static void add_value(void *argument, const Heading *heading, const char *text) {
    Values *values = argument;
    if (heading->kind > HEADING_CIRID && heading->kind != HEADING_INACTIVE && !heading->attribute &&
        !text_equal(text, values->id) && mapping_find_use(values->mapping, heading->kind, heading->property))
        buffer_printf(&values->texts, "%s" PART_END "%s" PART_END, text_or(heading->property, ""), text);
}

static bool add_likenesses(SyncList *list, Arena *arena, const Mapping *mapping, const Entry *entry,
                           Listed kind, Error *error) {
    Values values = {.mapping = mapping, .id = entry->id.text};
    entry_headings(entry, add_value, &values);
    const char *label = text_or(entry->name.text, entry->descriptions ? entry->descriptions->field.text : "");
    const char *const traits[] = {label, text_take(arena, &values.texts),
                                  identifier_comparison_key(arena, entry->id.text)};
    for (int i = 0; i < 3; i++) {
        Digest digest = digest_of(bytes_of(traits[i]));
        if (traits[i][0] && !sorter_add(&list->likenesses,
                                        arena_printf(arena, "%d%.20s\n%c%s", i, digest_format(&digest).text,
                                                     (char)kind, entry->id.text),
                                        error))
            return false;
    }
    return true;
}

bool sync_list_add(SyncList *list, const Mapping *mapping, const Entry *before, const Entry *after,
                   Error *error) {
    const Entry *entry = after ? after : before;
    if (!entry)
        return true;
    Arena arena = {0};
    Listed kind = !before                                                ? LISTED_NEW
                  : !after                                               ? LISTED_GONE
                  : entry_is_retired(before) && !entry_is_retired(after) ? LISTED_RETURNED
                                                                         : LISTED_CHANGED;
    bool added = add_line(list, kind, entry->id.text, entry->name.text, NULL,
                          before && after ? describe_changes(&arena, before, after) : NULL, error) &&
                 ((before && after) || add_likenesses(list, &arena, mapping, entry, kind, error));
    list->has_gone |= !after;
    arena_free(&arena);
    return added;
}

/* Leaves `*text` at the next trait. */
static bool pair_alike(SyncList *list, const char **text, Error *error) {
    Arena arena = {0};
    const char *trait = arena_copy(&arena, *text, strcspn(*text, "\n") + 1), *alike[2] = {0};
    size_t count = 0;
    bool going = true;
    for (; going && *text && text_starts_with(*text, trait); count++) {
        if (count < 2)
            alike[count] = arena_text(&arena, *text + strlen(trait));
        going = sorter_next(&list->likenesses, text, error);
    }
    if (going && count == 2 && alike[0][0] == LISTED_NEW && alike[1][0] == LISTED_GONE)
        going = add_line(list, LISTED_RENAMED, alike[1] + 1, NULL, alike[0] + 1,
                         arena_printf(&arena, "now %s", alike[0] + 1), error);
    arena_free(&arena);
    return going;
}

bool sync_list_finish(SyncList *list, Error *error) {
    const char *text = NULL;
    bool going = !list->has_gone || sorter_next(&list->likenesses, &text, error);
    while (going && text)
        going = pair_alike(list, &text, error);
    list->is_finished = going;
    return going;
}

bool sync_list_next(SyncList *list, Arena *arena, Cells *row, Error *error) {
    const char *text = NULL;
    *row = NULL;
    do {
        if (list->is_finished && !sorter_next(&list->lines, &text, error))
            return false;
    } while (text && text_equal(text, list->last.data));
    if (!text)
        return true;
    buffer_truncate(&list->last, 0);
    buffer_add(&list->last, text);
    *row = CELLS(arena, words[text[0] - LISTED_NEW], NULL, NULL, NULL, NULL);
    char *rest = arena_text(arena, text + 1);
    for (size_t i = 1; rest; i++) {
        const char *cell = strsep(&rest, PART_END);
        (*row)[i] = cell[0] ? cell : NULL;
    }
    return true;
}

void sync_list_free(SyncList *list) {
    sorter_free(&list->lines);
    sorter_free(&list->likenesses);
    buffer_free(&list->last);
}
