#include "export/wide_writer.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "table/csv_writer.h"

static int compare_sources(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static size_t source_count(const WideWriter *writer) {
    return writer->sources.length / sizeof(char *);
}

static const char **find_source(const WideWriter *writer, const char *source) {
    return source_count(writer)
               ? bsearch(&source, writer->sources.data, source_count(writer), sizeof source, compare_sources)
               : NULL;
}

bool wide_writer_add(WideWriter *writer, const Entry *entry, Error *error) {
    if (!find_source(writer, entry->source.text)) {
        const char *source = arena_text(&writer->arena, entry->source.text);
        buffer_append(&writer->sources, &source, sizeof source);
        qsort(writer->sources.data, source_count(writer), sizeof source, compare_sources);
    }
    Buffer member = {0};
    if (entry->cirid.text)
        buffer_add(&member, entry->cirid.text);
    else
        buffer_printf(&member, "none %012zu", writer->count++);
    buffer_printf(&member, "\t%s\t%s", entry->source.text, entry->id.text);
    bool added = sorter_add(&writer->members, member.data, error);
    buffer_free(&member);
    return added;
}

/* Leaves `*text` at the next object's first member. */
static bool write_object(WideWriter *writer, const char **text, FILE *file, Error *error) {
    Arena arena = {0};
    size_t count = source_count(writer);
    Buffer *ids = ARENA_ARRAY(&arena, Buffer, count);
    const char **cells = ARENA_ARRAY(&arena, const char *, count);
    const char *object = arena_copy(&arena, *text, strcspn(*text, "\t") + 1);
    bool going = true;
    while (going && *text && text_starts_with(*text, object)) {
        char *id = arena_text(&arena, *text + strlen(object));
        size_t column =
            (size_t)(find_source(writer, strsep(&id, "\t")) - (const char **)(void *)writer->sources.data);
        buffer_printf(&ids[column], "%s%s", ids[column].length ? "\n" : "", id);
        cells[column] = ids[column].data;
        going = sorter_next(&writer->members, text, error);
    }
    csv_write_row(file, cells, count);
    for (size_t i = 0; i < count; i++)
        buffer_free(&ids[i]);
    arena_free(&arena);
    return going;
}

bool wide_writer_finish(WideWriter *writer, FILE *file, Error *error) {
    const char *text;
    bool going = sorter_next(&writer->members, &text, error);
    csv_write_row(file, (const char *const *)(void *)writer->sources.data, source_count(writer));
    while (going && text)
        going = write_object(writer, &text, file, error);
    return going;
}

void wide_writer_free(WideWriter *writer) {
    sorter_free(&writer->members);
    buffer_free(&writer->sources);
    arena_free(&writer->arena);
}
