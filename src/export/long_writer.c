#include "export/long_writer.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

typedef struct LongColumn {
    Heading heading;
    size_t place; /* in the file */

    /* Its property's first column, which has the members below for them all; NULL for a field. */
    struct LongColumn *leader;
    struct Precedent *precedents;
    bool is_being_ranked;
    size_t rank; /* the property's place, from 1; 0 until it is known */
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
    bool is_a_single = a->kind >= HEADING_DATA_TYPE;
    bool is_b_single = b->kind >= HEADING_DATA_TYPE;
    if (is_a_single != is_b_single)
        return is_a_single ? 1 : -1;
    if (a->property && a->number != b->number)
        return a->number - b->number;
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    if (a->number != b->number)
        return a->number - b->number;
    return strcmp(text_or(a->attribute, ""), text_or(b->attribute, ""));
}

static int compare_headings(const void *a, const void *b) {
    int order = compare_properties(a, b);
    return order ? order : compare_parts(a, b);
}

static int compare_places(const void *a, const void *b) {
    const LongColumn *left = *(LongColumn *const *)a;
    const LongColumn *right = *(LongColumn *const *)b;
    if (rank_of(left) != rank_of(right))
        return rank_of(left) < rank_of(right) ? -1 : 1;
    return compare_parts(&left->heading, &right->heading);
}

static LongColumn *find_in(void *const *tree, const Heading *heading,
                           int (*compare)(const void *, const void *)) {
    LongColumn *const *found = tfind(heading, tree, compare);
    return found ? *found : NULL;
}

static LongColumn *find_or_add_column(LongWriter *writer, const Heading *heading) {
    LongColumn *known = find_in(&writer->by_heading, heading, compare_headings);
    if (known)
        return known;
    LongColumn *column = ARENA_NEW(&writer->arena, LongColumn);
    LongColumn *sibling = find_in(&writer->by_property, heading, compare_properties);
    column->heading = (Heading){heading->kind, arena_text(&writer->arena, heading->property), heading->number,
                                arena_text(&writer->arena, heading->attribute)};
    if (heading->property)
        column->leader = sibling ? sibling : column;
    memory_require(tsearch(column, &writer->by_heading, compare_headings));
    memory_require(tsearch(column, &writer->by_property, compare_properties));
    ARRAY_ADD(&writer->columns, column);
    return column;
}

/* An entry is kept as a run of these, each followed by a text: its cells, and then its properties' IDs. */
typedef struct {
    const LongColumn *column; /* of a property, its leader; or NULL if no cell shows that it is there */
    bool is_property;
} SpooledText;

static void keep_item(LongWriter *writer, SpooledText item, const char *text) {
    buffer_append(&writer->record, &item, sizeof item);
    buffer_append(&writer->record, text, strlen(text) + 1);
}

static void keep_cell(void *writer, const Heading *heading, const char *text) {
    const LongColumn *column = find_or_add_column(writer, heading);
    if (text)
        keep_item(writer, (SpooledText){column, false}, text);
}

static LongColumn *leader_of(const LongWriter *writer, const Property *property) {
    return find_in(&writer->by_property, &(Heading){.property = property->id.text}, compare_properties);
}

static bool has_no_cell(const Property *property) {
    return !property->values && !property->data_type.text;
}

static void note_precedent(LongWriter *writer, LongColumn *later, LongColumn *earlier) {
    Precedent **place = &later->precedents;
    while (*place && (*place)->leader != earlier)
        place = &(*place)->next;
    if (!*place)
        *place = ARENA_NEW(&writer->arena, Precedent);
    (*place)->leader = earlier;
}

bool long_writer_add(LongWriter *writer, const Identifier *key, const Entry *entry, Error *error) {
    buffer_truncate(&writer->record, 0);
    keep_cell(writer, &(Heading){.kind = HEADING_REGISTRY, .number = 1}, key->registry.text);
    keep_cell(writer, &(Heading){.kind = HEADING_CATEGORY, .number = 1}, key->category.text);
    keep_cell(writer, &(Heading){.kind = HEADING_CATEGORY_SOURCE, .number = 1}, key->category_source.text);
    entry_visit_texts(entry, keep_cell, writer);
    LongColumn *previous = NULL;
    for (const Property *property = entry->properties; property; property = property->next) {
        LongColumn *leader = leader_of(writer, property);
        if (!leader || has_no_cell(property))
            writer->needs_order = true;
        if (leader && previous)
            note_precedent(writer, leader, previous);
        if (leader)
            previous = leader;
        keep_item(writer, (SpooledText){has_no_cell(property) ? NULL : leader, true}, property->id.text);
    }
    return spool_add(&writer->entries, buffer_bytes(&writer->record), error);
}

static size_t table_width(const LongWriter *writer) {
    return writer->needs_order ? writer->columns.count + 1 : writer->columns.count;
}

/* Ranks a property after all that any entry has before it. Where entries disagree, no order of columns suits
 * them all. */
static void rank_property(LongWriter *writer, LongColumn *first, LongColumn **stack) {
    size_t depth = 0;
    stack[depth++] = first;
    while (depth > 0) {
        LongColumn *top = stack[depth - 1];
        LongColumn *earlier = top->precedents ? top->precedents->leader : NULL;
        top->is_being_ranked = earlier != NULL;
        if (!earlier) {
            top->rank = ++writer->property_count;
            depth--;
            continue;
        }
        top->precedents = top->precedents->next;
        if (earlier->is_being_ranked)
            writer->needs_order = true;
        else if (!earlier->rank)
            stack[depth++] = earlier;
    }
}

static void write_header(LongWriter *writer, TableWriter *file) {
    for (HeadingKind kind = HEADING_REGISTRY; kind <= HEADING_CIRID; kind++)
        find_or_add_column(writer, &(Heading){.kind = kind, .number = 1});
    LongColumn **columns = writer->columns.items;
    size_t count = writer->columns.count;
    LongColumn **stack = ARENA_ARRAY(&writer->arena, LongColumn *, count);
    for (size_t i = 0; i < count; i++)
        if (columns[i]->leader && !rank_of(columns[i]))
            rank_property(writer, columns[i]->leader, stack);
    ARRAY_SORT(&writer->columns, compare_places);
    writer->cells = ARENA_ARRAY(&writer->arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        columns[i]->place = i;
        writer->cells[i] = heading_format(&writer->arena, &columns[i]->heading);
    }
    writer->cells[count] = heading_format(&writer->arena, &(Heading){.kind = HEADING_ORDER});
    table_writer_add(file, writer->cells, table_width(writer));
}

/* The last cell lists the properties if the columns alone would give them in another order, or leave one out.
 */
static bool write_entry(LongWriter *writer, Bytes record, TableWriter *file) {
    size_t count = writer->columns.count;
    size_t last_rank = 0;
    Buffer *order = &writer->record;
    bool needs_order = false;
    buffer_truncate(order, 0);
    memset(writer->cells, 0, count * sizeof *writer->cells);
    for (const char *at = record.data; at < record.data + record.length; at += strlen(at) + 1) {
        SpooledText item;
        memcpy(&item, at, sizeof item);
        at += sizeof item;
        if (!item.is_property) {
            writer->cells[item.column->place] = at;
            continue;
        }
        if (!item.column || item.column->rank < last_rank)
            needs_order = true;
        if (item.column)
            last_rank = item.column->rank;
        buffer_add(order, order->length ? "\n" : "");
        buffer_add(order, at);
    }
    writer->cells[count] = needs_order ? order->data : NULL;
    return table_writer_add(file, writer->cells, table_width(writer));
}

bool long_writer_finish(LongWriter *writer, TableWriter *file, Error *error) {
    write_header(writer, file);
    for (;;) {
        Bytes record;
        if (!spool_next(&writer->entries, &record, error))
            return false;
        if (!record.data || !write_entry(writer, record, file))
            return true;
    }
}

static void leave_to_arena(void *column) {
    (void)column;
}

void long_writer_free(LongWriter *writer) {
    tdestroy(writer->by_heading, leave_to_arena);
    tdestroy(writer->by_property, leave_to_arena);
    ARRAY_FREE(&writer->columns);
    buffer_free(&writer->record);
    spool_free(&writer->entries);
    arena_free(&writer->arena);
}
