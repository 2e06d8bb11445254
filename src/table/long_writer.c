#include "table/long_writer.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/csv_cell.h"
#include "base/memory.h"
#include "base/text.h"

typedef struct {
    Slot slot;
    size_t rank; /* of its property, by first appearance; 0 for a field */
    size_t place;
} LongColumn;

void csv_write_row(FILE *file, const char *const *cells, size_t count) {
    Buffer row = {0};
    for (size_t i = 0; i < count; i++)
        csv_add_cell(&row, i == 0, cells[i]);
    buffer_add_char(&row, '\n');
    fwrite(row.data, 1, row.length, file);
    buffer_free(&row);
}

static int compare_properties(const void *a, const void *b) {
    return strcmp(text_or(((const Slot *)a)->property, ""), text_or(((const Slot *)b)->property, ""));
}

/* Within a property: each value with its key and unit, and then what it has only once. */
static int compare_parts(const Slot *a, const Slot *b) {
    int order = (a->kind >= SLOT_DATA_TYPE) - (b->kind >= SLOT_DATA_TYPE);
    order = order ? order : a->property ? a->number - b->number : 0;
    order = order ? order : (int)a->kind - (int)b->kind;
    order = order ? order : a->number - b->number;
    return order ? order : strcmp(text_or(a->attribute, ""), text_or(b->attribute, ""));
}

static int compare_slots(const void *a, const void *b) {
    int order = compare_properties(a, b);
    return order ? order : compare_parts(a, b);
}

static int compare_places(const void *a, const void *b) {
    const LongColumn *left = *(LongColumn *const *)a, *right = *(LongColumn *const *)b;
    return left->rank != right->rank ? (left->rank < right->rank ? -1 : 1)
                                     : compare_parts(&left->slot, &right->slot);
}

static LongColumn *find_in(void *const *tree, const Slot *slot, int (*compare)(const void *, const void *)) {
    LongColumn *const *found = tfind(slot, tree, compare);
    return found ? *found : NULL;
}

static void note_column(void *argument, const Slot *slot, const char *text) {
    (void)text;
    LongWriter *writer = argument;
    if (find_in(&writer->by_slot, slot, compare_slots))
        return;
    LongColumn *column = ARENA_NEW(&writer->arena, LongColumn),
               *sibling = find_in(&writer->ranks, slot, compare_properties);
    column->slot = (Slot){slot->kind, arena_text(&writer->arena, slot->property), slot->number,
                          arena_text(&writer->arena, slot->attribute)};
    column->rank = sibling ? sibling->rank : slot->property ? ++writer->property_count : 0;
    memory_require(tsearch(column, &writer->by_slot, compare_slots));
    memory_require(tsearch(column, &writer->ranks, compare_properties));
    buffer_append(&writer->columns, &column, sizeof column);
}

/* Whether the columns alone would give its properties in another order, or leave one out. */
static bool needs_order(const LongWriter *writer, const Entry *entry) {
    size_t last_rank = 0;
    for (const Property *property = entry->properties; property; property = property->next) {
        const LongColumn *column =
            find_in(&writer->ranks, &(Slot){.property = property->id.text}, compare_properties);
        if (!column || column->rank < last_rank || (!property->values && !property->data_type.text))
            return true;
        last_rank = column->rank;
    }
    return false;
}

void long_writer_survey(LongWriter *writer, const Entry *entry) {
    entry_slots(entry, note_column, writer);
    writer->needs_order |= needs_order(writer, entry);
}

static size_t column_count(const LongWriter *writer) {
    return writer->columns.length / sizeof(LongColumn *);
}

void long_writer_start(LongWriter *writer, FILE *file) {
    for (SlotKind kind = SLOT_REGISTRY; kind <= SLOT_CIRID; kind++)
        note_column(writer, &(Slot){.kind = kind, .number = 1}, NULL);
    LongColumn **columns = (void *)writer->columns.data;
    size_t count = column_count(writer);
    qsort(columns, count, sizeof *columns, compare_places);
    writer->cells = ARENA_ARRAY(&writer->arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        columns[i]->place = i;
        writer->cells[i] = slot_format(&writer->arena, &columns[i]->slot);
    }
    writer->cells[count] = slot_format(&writer->arena, &(Slot){.kind = SLOT_ORDER});
    csv_write_row(file, writer->cells, count + writer->needs_order);
}

static void fill_cell(void *argument, const Slot *slot, const char *text) {
    LongWriter *writer = argument;
    const LongColumn *column = find_in(&writer->by_slot, slot, compare_slots);
    if (column)
        writer->cells[column->place] = text;
}

void long_writer_add(LongWriter *writer, const Identifier *home, const Entry *entry, FILE *file) {
    size_t count = column_count(writer);
    Buffer order = {0};
    memset(writer->cells, 0, count * sizeof *writer->cells);
    writer->cells[SLOT_REGISTRY] = home->registry.text;
    writer->cells[SLOT_CATEGORY] = home->category.text;
    writer->cells[SLOT_CATEGORY_SOURCE] = home->category_source.text;
    entry_slots(entry, fill_cell, writer);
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
    tdestroy(writer->by_slot, leave_to_arena);
    tdestroy(writer->ranks, leave_to_arena);
    buffer_free(&writer->columns);
    arena_free(&writer->arena);
}
