#include "export/wide_writer.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/text_list.h"
#include "table/heading.h"

/* What is told of an entry. All but its identifier get a column only if some entry of the system has one. */
enum { PART_ID, PART_NAME, PART_DESCRIPTION, PART_RETIRED, PART_COUNT };

typedef struct {
    const char *source;
    bool has[PART_COUNT];
    size_t columns[PART_COUNT];
} System;

static int compare_systems(const void *a, const void *b) {
    return strcmp(((const System *)a)->source, ((const System *)b)->source);
}

static size_t system_count(const WideWriter *writer) {
    return writer->systems.length / sizeof(System);
}

static System *system_of(WideWriter *writer, const char *source) {
    System wanted = {.source = source};
    System *found = system_count(writer) ? bsearch(&wanted, writer->systems.data, system_count(writer),
                                                   sizeof wanted, compare_systems)
                                         : NULL;
    if (found)
        return found;
    wanted.source = arena_text(&writer->arena, source);
    buffer_append(&writer->systems, &wanted, sizeof wanted);
    qsort(writer->systems.data, system_count(writer), sizeof wanted, compare_systems);
    return bsearch(&wanted, writer->systems.data, system_count(writer), sizeof wanted, compare_systems);
}

/* Sorts as `id` does, but with each run of digits as a number. */
static void add_sort_key(Buffer *key, const char *id) {
    while (*id) {
        size_t digits = strspn(id, "0123456789"), length = digits ? digits : 1;
        if (digits)
            buffer_printf(key, "%04zu", digits);
        buffer_append(key, id, length);
        id += length;
    }
    buffer_add(key, PART_END);
}

bool wide_writer_add(WideWriter *writer, const Identifier *key, const Entry *entry, Error *error) {
    Arena arena = {0};
    const char *path = identifier_path(&arena, key), *parts[PART_COUNT] = {entry->id.text};
    parts[PART_NAME] = writer->with_names ? entry->name.text : NULL;
    parts[PART_DESCRIPTION] =
        writer->with_names && entry->descriptions ? entry->descriptions->field.text : NULL;
    parts[PART_RETIRED] = entry_is_retired(entry) ? "retired" : NULL;
    System *system = system_of(writer, entry->source.text);
    Buffer member = {0};
    if (entry->cirid.text)
        buffer_add(&member, entry->cirid.text);
    else
        buffer_printf(&member, "%s\t%s\t%s", path, system->source, entry->id.text);
    buffer_printf(&member, PART_END "%s" PART_END, system->source);
    add_sort_key(&member, entry->id.text);
    for (size_t i = 0; i < PART_COUNT; i++) {
        char *line = arena_text(&arena, text_or(parts[i], ""));
        system->has[i] |= text_collapse(line) > 0;
        buffer_printf(&member, "%s" PART_END, line);
    }
    buffer_add(&member, path);
    bool added = sorter_add(&writer->members, member.data, error);
    buffer_free(&member);
    arena_free(&arena);
    return added;
}

static TextList assign_columns(WideWriter *writer) {
    static const HeadingKind kinds[PART_COUNT] = {HEADING_ID, HEADING_NAME, HEADING_DESCRIPTION,
                                                  HEADING_INACTIVE};
    TextList headings = {0};
    System *systems = (System *)(void *)writer->systems.data;
    for (size_t s = 0; s < system_count(writer); s++)
        for (size_t i = 0; i < PART_COUNT; i++) {
            systems[s].columns[i] = headings.count;
            if (systems[s].has[i])
                text_list_add(&writer->arena, &headings,
                              system_heading(&writer->arena, systems[s].source, kinds[i]));
        }
    return headings;
}

typedef struct {
    Buffer *cells;
    Buffer sort_key;
} WideRow;

static void add_member(WideWriter *writer, WideRow *row, char *member) {
    const System *system = system_of(writer, strsep(&member, PART_END));
    const char *sort_key = strsep(&member, PART_END);
    bool is_further = row->cells[system->columns[PART_ID]].length > 0;
    if (row->sort_key.length == 0)
        buffer_printf(&row->sort_key, "%s\t%s", system->source, sort_key);
    for (size_t i = 0; i < PART_COUNT; i++) {
        const char *part = strsep(&member, PART_END);
        if (system->has[i])
            buffer_printf(&row->cells[system->columns[i]], "%s%s", is_further ? "\n" : "", part);
    }
}

/* Leaves `*text` at the next object's first member. */
static bool gather_row(WideWriter *writer, size_t width, const char **text, Error *error) {
    Arena arena = {0};
    WideRow row = {.cells = ARENA_ARRAY(&arena, Buffer, width)};
    const char *object = arena_copy(&arena, *text, strcspn(*text, PART_END) + 1), *previous = NULL;
    bool going = true;
    while (going && *text && text_starts_with(*text, object)) {
        if (!text_equal(previous, *text))
            add_member(writer, &row, arena_text(&arena, *text + strlen(object)));
        previous = arena_text(&arena, *text);
        going = sorter_next(&writer->members, text, error);
    }
    for (size_t i = 0; i < width; i++)
        buffer_printf(&row.sort_key, PART_END "%s", text_take(&arena, &row.cells[i]));
    going = going && sorter_add(&writer->rows, text_take(&arena, &row.sort_key), error);
    buffer_free(&row.sort_key);
    arena_free(&arena);
    return going;
}

static void write_row(TableWriter *file, size_t width, const char *text) {
    Arena arena = {0};
    const char **cells = ARENA_ARRAY(&arena, const char *, width);
    char *rest = arena_text(&arena, strchr(text, PART_END[0]) + 1);
    for (size_t i = 0; i < width; i++) {
        const char *cell = strsep(&rest, PART_END);
        cells[i] = text_trim(bytes_of(cell)).length ? cell : NULL;
    }
    table_writer_add(file, cells, width);
    arena_free(&arena);
}

bool wide_writer_finish(WideWriter *writer, TableWriter *file, Error *error) {
    TextList headings = assign_columns(writer);
    const char *text;
    bool going = sorter_next(&writer->members, &text, error);
    while (going && text)
        going = gather_row(writer, headings.count, &text, error);
    table_writer_add(file, headings.items, headings.count);
    while (going && (going = sorter_next(&writer->rows, &text, error)) && text)
        write_row(file, headings.count, text);
    return going;
}

void wide_writer_free(WideWriter *writer) {
    sorter_free(&writer->members);
    sorter_free(&writer->rows);
    buffer_free(&writer->systems);
    arena_free(&writer->arena);
}
