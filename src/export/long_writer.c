#include "export/long_writer.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/csv_writer.h"

typedef struct {
    Heading heading;
    size_t rank; /* of its property, by first appearance; 0 for a field */
    size_t place;
} LongColumn;

static int compare_properties(const void *a, const void *b) {
    return strcmp(text_or(((const Heading *)a)->property, ""), text_or(((const Heading *)b)->property, ""));
}

/* Within a property: each value with its key and unit, and then what it has only once. */
static int compare_parts(const Heading *a, const Heading *b) {
    int order = (a->kind >= HEADING_DATA_TYPE) - (b->kind >= HEADING_DATA_TYPE);
    order = order ? order : a->property ? a->number - b->number : 0;
    order = order ? order : (int)a->kind - (int)b->kind;
    order = order ? order : a->number - b->number;
    return order ? order : strcmp(text_or(a->attribute, ""), text_or(b->attribute, ""));
}

static int compare_headings(const void *a, const void *b) {
    int order = compare_properties(a, b);
    return order ? order : compare_parts(a, b);
}

static int compare_places(const void *a, const void *b) {
    const LongColumn *left = *(LongColumn *const *)a, *right = *(LongColumn *const *)b;
    return left->rank != right->rank ? (left->rank < right->rank ? -1 : 1)
                                     : compare_parts(&left->heading, &right->heading);
}

static LongColumn *find_in(void *const *tree, const Heading *heading,
                           int (*compare)(const void *, const void *)) {
    LongColumn *const *found = tfind(heading, tree, compare);
    return found ? *found : NULL;
}

static void note_column(void *argument, const Heading *heading, const char *text) {
    (void)text;
    LongWriter *writer = argument;
    if (find_in(&writer->by_heading, heading, compare_headings))
        return;
    LongColumn *column = ARENA_NEW(&writer->arena, LongColumn),
               *sibling = find_in(&writer->ranks, heading, compare_properties);
    column->heading = (Heading){heading->kind, arena_text(&writer->arena, heading->property), heading->number,
                                arena_text(&writer->arena, heading->attribute)};
    column->rank = sibling ? sibling->rank : heading->property ? ++writer->property_count : 0;
    memory_require(tsearch(column, &writer->by_heading, compare_headings));
    memory_require(tsearch(column, &writer->ranks, compare_properties));
    buffer_append(&writer->columns, &column, sizeof column);
}

/* Whether the columns alone would give its properties in another order, or leave one out. */
static bool needs_order(const LongWriter *writer, const Entry *entry) {
    size_t last_rank = 0;
    for (const Property *property = entry->properties; property; property = property->next) {
        const LongColumn *column =
            find_in(&writer->ranks, &(Heading){.property = property->id.text}, compare_properties);
        if (!column || column->rank < last_rank || (!property->values && !property->data_type.text))
            return true;
        last_rank = column->rank;
    }
    return false;
}

void long_writer_note(LongWriter *writer, const Entry *entry) {
    entry_headings(entry, note_column, writer);
    writer->needs_order |= needs_order(writer, entry);
}

static size_t column_count(const LongWriter *writer) {
    return writer->columns.length / sizeof(LongColumn *);
}

void long_writer_start(LongWriter *writer, FILE *file) {
    for (HeadingKind kind = HEADING_REGISTRY; kind <= HEADING_CIRID; kind++)
        note_column(writer, &(Heading){.kind = kind, .number = 1}, NULL);
    LongColumn **columns = (void *)writer->columns.data;
    size_t count = column_count(writer);
    qsort(columns, count, sizeof *columns, compare_places);
    writer->cells = ARENA_ARRAY(&writer->arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        columns[i]->place = i;
        writer->cells[i] = heading_format(&writer->arena, &columns[i]->heading);
    }
    writer->cells[count] = heading_format(&writer->arena, &(Heading){.kind = HEADING_ORDER});
    csv_write_row(file, writer->cells, count + writer->needs_order);
}

static void fill_cell(void *argument, const Heading *heading, const char *text) {
    LongWriter *writer = argument;
    const LongColumn *column = find_in(&writer->by_heading, heading, compare_headings);
    if (column)
        writer->cells[column->place] = text;
}

void long_writer_add(LongWriter *writer, const Identifier *home, const Entry *entry, FILE *file) {
    size_t count = column_count(writer);
    Buffer order = {0};
    memset(writer->cells, 0, count * sizeof *writer->cells);
    writer->cells[HEADING_REGISTRY] = home->registry.text;
    writer->cells[HEADING_CATEGORY] = home->category.text;
    writer->cells[HEADING_CATEGORY_SOURCE] = home->category_source.text;
    entry_headings(entry, fill_cell, writer);
    for (const Property *property = needs_order(writer, entry) ? entry->properties : NULL; property;
         property = property->next)
        buffer_printf(&order, "%s%s", order.length ? "\n" : "", property->id.text);
    writer->cells[count] = order.data;
    csv_write_row(file, writer->cells, count + writer->needs_order);
    buffer_free(&order);
}

static void leave_to_arena(void *column) {
    (void)column;
}

void long_writer_free(LongWriter *writer) {
    tdestroy(writer->by_heading, leave_to_arena);
    tdestroy(writer->ranks, leave_to_arena);
    buffer_free(&writer->columns);
    arena_free(&writer->arena);
}
