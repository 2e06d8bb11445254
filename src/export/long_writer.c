#include "export/long_writer.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

typedef struct LongColumn {
    Heading heading;
    struct LongColumn
        *leader; /* its property's first column, which has the members below for them all; NULL for a field */
    struct Precedent *precedents;
    bool is_being_ranked;
    size_t rank;
    size_t place;
} LongColumn;

/* A property that some entry has just before another. */
typedef struct Precedent {
    struct Precedent *next;
    LongColumn *leader;
} Precedent;

static size_t rank_of(const LongColumn *column) {
    return column->leader ? column->leader->rank : 0;
}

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
    return rank_of(left) != rank_of(right) ? (rank_of(left) < rank_of(right) ? -1 : 1)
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
    column->leader = !heading->property ? NULL : sibling ? sibling : column;
    memory_require(tsearch(column, &writer->by_heading, compare_headings));
    memory_require(tsearch(column, &writer->ranks, compare_properties));
    buffer_append(&writer->columns, &column, sizeof column);
}

static LongColumn *leader_of(const LongWriter *writer, const Property *property) {
    return find_in(&writer->ranks, &(Heading){.property = property->id.text}, compare_properties);
}

static bool has_no_cell(const Property *property) {
    return !property->values && !property->data_type.text;
}

/* Whether the columns alone would give its properties in another order, or leave one out. */
static bool needs_order(const LongWriter *writer, const Entry *entry) {
    size_t last_rank = 0;
    for (const Property *property = entry->properties; property; property = property->next) {
        const LongColumn *column = leader_of(writer, property);
        if (!column || column->rank < last_rank || has_no_cell(property))
            return true;
        last_rank = column->rank;
    }
    return false;
}

static void note_precedent(LongWriter *writer, LongColumn *later, LongColumn *earlier) {
    Precedent **place = &later->precedents;
    while (*place && (*place)->leader != earlier)
        place = &(*place)->next;
    *place = *place ? *place : ARENA_NEW(&writer->arena, Precedent);
    (*place)->leader = earlier;
}

void long_writer_note(LongWriter *writer, const Entry *entry) {
    entry_headings(entry, note_column, writer);
    LongColumn *previous = NULL;
    for (const Property *property = entry->properties; property; property = property->next) {
        LongColumn *leader = leader_of(writer, property);
        writer->needs_order |= !leader || has_no_cell(property);
        if (leader && previous)
            note_precedent(writer, leader, previous);
        previous = leader ? leader : previous;
    }
}

static size_t column_count(const LongWriter *writer) {
    return writer->columns.length / sizeof(LongColumn *);
}

/* Ranks a property after all that any entry has before it. Where entries disagree, no order of columns suits
 * them all. */
static void rank_property(LongWriter *writer, LongColumn *first, LongColumn **stack) {
    size_t depth = 0;
    for (stack[depth++] = first; depth > 0;) {
        LongColumn *top = stack[depth - 1], *earlier = top->precedents ? top->precedents->leader : NULL;
        top->is_being_ranked = earlier != NULL;
        if (!earlier) {
            top->rank = ++writer->property_count;
            depth--;
            continue;
        }
        top->precedents = top->precedents->next;
        writer->needs_order |= earlier->is_being_ranked;
        if (!earlier->is_being_ranked && !earlier->rank)
            stack[depth++] = earlier;
    }
}

void long_writer_start(LongWriter *writer, TableWriter *file) {
    for (HeadingKind kind = HEADING_REGISTRY; kind <= HEADING_CIRID; kind++)
        note_column(writer, &(Heading){.kind = kind, .number = 1}, NULL);
    LongColumn **columns = (void *)writer->columns.data;
    size_t count = column_count(writer);
    LongColumn **stack = ARENA_ARRAY(&writer->arena, LongColumn *, count);
    for (size_t i = 0; i < count; i++)
        if (columns[i]->leader && !rank_of(columns[i]))
            rank_property(writer, columns[i]->leader, stack);
    qsort(columns, count, sizeof *columns, compare_places);
    writer->cells = ARENA_ARRAY(&writer->arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        columns[i]->place = i;
        writer->cells[i] = heading_format(&writer->arena, &columns[i]->heading);
    }
    writer->cells[count] = heading_format(&writer->arena, &(Heading){.kind = HEADING_ORDER});
    table_writer_add(file, writer->cells, count + writer->needs_order);
}

static void fill_cell(void *argument, const Heading *heading, const char *text) {
    LongWriter *writer = argument;
    const LongColumn *column = find_in(&writer->by_heading, heading, compare_headings);
    if (column)
        writer->cells[column->place] = text;
}

bool long_writer_add(LongWriter *writer, const Identifier *home, const Entry *entry, TableWriter *file) {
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
    bool added = table_writer_add(file, writer->cells, count + writer->needs_order);
    buffer_free(&order);
    return added;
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
