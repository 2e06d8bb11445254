#include "export/wide_writer.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/text_list.h"
#include "table/heading.h"

/* What is told of an entry. Each gets a column only if some entry of the system has one. */
enum { PART_ID, PART_NAME, PART_DESCRIPTION, PART_RETIRED, PART_COUNT };

/* A run of `members` is one object: a CIRID, or else the key of an entry that has none. The entry's path at
 * the end keeps apart those that differ in nothing else. */
enum { OBJECT_CIRID, OBJECT_PATH, OBJECT_SOURCE, OBJECT_ID, OBJECT_WIDTH };
enum {
    MEMBER_SOURCE = OBJECT_WIDTH,
    MEMBER_SORT_KEY,
    MEMBER_FIRST_PART,
    MEMBER_PATH = MEMBER_FIRST_PART + PART_COUNT,
    MEMBER_WIDTH
};

/* A tuple of `rows` starts with the source and sort key of its first member. */
enum { ROW_SOURCE, ROW_SORT_KEY, ROW_FIRST_CELL };

typedef struct SystemColumns {
    const char *source;
    bool has[PART_COUNT];
    size_t columns[PART_COUNT];
} SystemColumns;

static int compare_systems(const void *a, const void *b) {
    return strcmp(((const SystemColumns *)a)->source, ((const SystemColumns *)b)->source);
}

static SystemColumns *find_system(const WideWriter *writer, const char *source) {
    if (writer->systems.count == 0)
        return NULL;
    SystemColumns wanted = {.source = source};
    return bsearch(&wanted, writer->systems.items, writer->systems.count, sizeof wanted, compare_systems);
}

static SystemColumns *find_or_add_system(WideWriter *writer, const char *source) {
    SystemColumns *found = find_system(writer, source);
    if (found)
        return found;
    ARRAY_ADD(&writer->systems, (SystemColumns){.source = arena_text(&writer->arena, source)});
    ARRAY_SORT(&writer->systems, compare_systems);
    return find_system(writer, source);
}

/* Sorts as `id` does, but with each run of digits as a number: it has its length in front. */
static const char *natural_sort_key(Arena *arena, const char *id) {
    Buffer key = {0};
    while (*id) {
        size_t length = strspn(id, "0123456789");
        if (length > 0)
            buffer_printf(&key, "%04zu", length);
        else
            length = 1;
        buffer_append(&key, id, length);
        id += length;
    }
    return text_take_buffer(arena, &key);
}

bool wide_writer_add(WideWriter *writer, const Identifier *key, const Entry *entry, Error *error) {
    const char *parts[PART_COUNT] = {[PART_ID] = entry->id.text};
    if (writer->with_names)
        parts[PART_NAME] = entry->name.text;
    if (writer->with_names && entry->descriptions)
        parts[PART_DESCRIPTION] = entry->descriptions->field.text;
    if (entry_is_retired(entry))
        parts[PART_RETIRED] = "retired";

    Arena arena = {0};
    const char *path = identifier_path(&arena, key);
    TupleField member[MEMBER_WIDTH] = {
        [OBJECT_CIRID] = TEXT_FIELD(entry->cirid.text),
        [MEMBER_SOURCE] = TEXT_FIELD(entry->source.text),
        [MEMBER_SORT_KEY] = TEXT_FIELD(natural_sort_key(&arena, entry->id.text)),
        [MEMBER_PATH] = TEXT_FIELD(path),
    };
    if (!entry->cirid.text) {
        member[OBJECT_PATH] = TEXT_FIELD(path);
        member[OBJECT_SOURCE] = TEXT_FIELD(entry->source.text);
        member[OBJECT_ID] = TEXT_FIELD(entry->id.text);
    }
    SystemColumns *system = find_or_add_system(writer, entry->source.text);
    for (size_t i = 0; i < PART_COUNT; i++) {
        char *line = arena_text(&arena, text_or(parts[i], ""));
        if (text_collapse_spaces(line) > 0)
            system->has[i] = true;
        member[MEMBER_FIRST_PART + i] = TEXT_FIELD(line);
    }
    bool is_added = sorter_add(&writer->members, (Tuple){member, MEMBER_WIDTH}, error);
    arena_free(&arena);
    return is_added;
}

/* Returns their headings. */
static TextList assign_columns(WideWriter *writer) {
    static const HeadingKind kinds[PART_COUNT] = {HEADING_ID, HEADING_NAME, HEADING_DESCRIPTION,
                                                  HEADING_INACTIVE};
    TextList headings = {0};
    for (size_t i = 0; i < writer->systems.count; i++) {
        SystemColumns *system = &writer->systems.items[i];
        for (size_t part = 0; part < PART_COUNT; part++) {
            system->columns[part] = headings.count;
            if (system->has[part])
                text_list_add(&writer->arena, &headings,
                              system_heading(&writer->arena, system->source, kinds[part]));
        }
    }
    return headings;
}

static void add_member_to_cells(const WideWriter *writer, const Tuple *member, Buffer *cells) {
    const SystemColumns *system = find_system(writer, tuple_text(member, MEMBER_SOURCE));
    bool needs_new_line = cells[system->columns[PART_ID]].length > 0;
    for (size_t part = 0; part < PART_COUNT; part++) {
        if (!system->has[part])
            continue;
        Buffer *cell = &cells[system->columns[part]];
        if (needs_new_line)
            buffer_add_char(cell, '\n');
        buffer_add(cell, tuple_text(member, MEMBER_FIRST_PART + part));
    }
}

static bool make_row_of_object(void *argument, SorterRun *run, Error *error) {
    WideWriter *writer = argument;
    Arena *arena = &run->arena;
    size_t field_count = ROW_FIRST_CELL + writer->width;
    TupleField *row = ARENA_ARRAY(arena, TupleField, field_count);
    row[ROW_SOURCE] = TEXT_FIELD(arena_text(arena, tuple_text(run->current, MEMBER_SOURCE)));
    row[ROW_SORT_KEY] = TEXT_FIELD(arena_text(arena, tuple_text(run->current, MEMBER_SORT_KEY)));
    Buffer *cells = ARENA_ARRAY(arena, Buffer, writer->width);
    bool ok = true;
    while (ok && run->current) {
        add_member_to_cells(writer, run->current, cells);
        ok = sorter_run_advance(run, error);
    }
    for (size_t i = 0; i < writer->width; i++)
        row[ROW_FIRST_CELL + i] = TEXT_FIELD(text_take_buffer(arena, &cells[i]));
    return ok && sorter_add(&writer->rows, (Tuple){row, field_count}, error);
}

static bool write_rows(WideWriter *writer, TableWriter *file, Error *error) {
    const char **cells = ARENA_ARRAY(&writer->arena, const char *, writer->width);
    for (;;) {
        const Tuple *row;
        if (!sorter_next(&writer->rows, &row, error))
            return false;
        if (!row)
            return true;
        for (size_t i = 0; i < writer->width; i++) {
            const char *cell = tuple_text(row, ROW_FIRST_CELL + i);
            cells[i] = text_trim(bytes_of(cell)).length > 0 ? cell : NULL;
        }
        table_writer_add(file, cells, writer->width);
    }
}

bool wide_writer_finish(WideWriter *writer, TableWriter *file, Error *error) {
    TextList headings = assign_columns(writer);
    writer->width = headings.count;
    writer->members.drops_duplicates = true;
    bool has_rows = sorter_each_run(&writer->members, OBJECT_WIDTH, make_row_of_object, writer, error);
    table_writer_add(file, headings.items, headings.count);
    return has_rows && write_rows(writer, file, error);
}

void wide_writer_free(WideWriter *writer) {
    sorter_free(&writer->members);
    sorter_free(&writer->rows);
    ARRAY_FREE(&writer->systems);
    arena_free(&writer->arena);
}
