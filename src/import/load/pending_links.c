#include "import/load/pending_links.h"

/* A row that has partners in place of a link value is an object by itself, known by its line. */
enum { OBJECT_LINK_VALUE, OBJECT_LINE, OBJECT_WIDTH };

/* The cells are followed by the category and category source of each partner. */
enum { ROW_LINE = OBJECT_WIDTH, ROW_CELL_COUNT, ROW_FIRST_CELL };

bool pending_links_add(Sorter *pending, const ImportRow *row, Error *error) {
    if (!row->link_value && !row->partners)
        return true;
    TupleFields fields = {0};
    ARRAY_ADD(&fields, TEXT_FIELD(row->link_value));
    ARRAY_ADD(&fields, NUMBER_FIELD(row->link_value ? 0 : row->raw.line));
    ARRAY_ADD(&fields, NUMBER_FIELD(row->raw.line));
    ARRAY_ADD(&fields, NUMBER_FIELD((int64_t)row->raw.width));
    for (size_t i = 0; i < row->raw.width; i++)
        ARRAY_ADD(&fields, TEXT_FIELD(row->raw.cells[i]));
    for (const Identifier *partner = row->partners; partner; partner = partner->next) {
        ARRAY_ADD(&fields, TEXT_FIELD(partner->category.text));
        ARRAY_ADD(&fields, TEXT_FIELD(partner->category_source.text));
    }
    bool is_added = sorter_add(pending, tuple_of(&fields), error);
    ARRAY_FREE(&fields);
    return is_added;
}

bool pending_links_each_object(Sorter *pending, SorterRunHandler *handler, void *argument, Error *error) {
    return sorter_each_run(pending, OBJECT_WIDTH, handler, argument, error);
}

ImportRow *pending_link_row(const Mapping *mapping, Arena *arena, const Tuple *tuple) {
    size_t cell_count = (size_t)tuple_number(tuple, ROW_CELL_COUNT);
    TableRow raw = {.line = tuple_number(tuple, ROW_LINE), .width = mapping->header.row.width};
    raw.cells = ARENA_ARRAY(arena, const char *, raw.width);
    for (size_t i = 0; i < raw.width && i < cell_count; i++)
        raw.cells[i] = arena_text(arena, tuple_text(tuple, ROW_FIRST_CELL + i));
    ImportRow *row = import_row_parse(mapping, arena, raw);
    row->keys->next = row->partners;
    size_t field = ROW_FIRST_CELL + cell_count;
    for (Identifier *partner = row->partners; partner; partner = partner->next) {
        partner->category.text = arena_text(arena, tuple_text(tuple, field++));
        partner->category_source.text = arena_text(arena, tuple_text(tuple, field++));
    }
    return row;
}
