#include "import/mapping/row_stream.h"

#include "base/text.h"

void row_stream_start(RowStream *stream, const Mapping *mapping) {
    *stream = (RowStream){.mapping = mapping};
    section_reader_start(&stream->reader, &mapping->header);
}

void row_stream_free(RowStream *stream) {
    section_reader_free(&stream->reader);
}

static bool has_value(const TableRow *row, const RowFilter *filter) {
    return text_equal(text_or(row_cell(row, filter->column), ""), filter->value);
}

/* Of the values that are asked of one column, any will do. */
static bool passes_filter(const TableRow *row, const RowFilter *all, const RowFilter *filter) {
    if (filter->is_negated)
        return !has_value(row, filter);
    for (const RowFilter *other = all; other; other = other->next)
        if (other->column == filter->column && !other->is_negated && has_value(row, other))
            return true;
    return false;
}

static bool passes_filters(const TableRow *row, const RowFilter *filters) {
    for (const RowFilter *filter = filters; filter; filter = filter->next) {
        /* Past its first cell, a row that cannot be read might have had any value. */
        bool is_unreadable = row->flaw && filter->column > 0;
        if (!is_unreadable && !passes_filter(row, filters, filter))
            return false;
    }
    return true;
}

static bool is_in_chosen_section(const RowStream *stream) {
    const TextList *sections = &stream->mapping->settings.sections;
    for (size_t i = 0; i < sections->count; i++)
        if (text_equal_loosely(sections->items[i], text_or(section_name(&stream->reader), "")))
            return true;
    return sections->count == 0;
}

static bool is_title(const TableRow *names, const TableRow *row) {
    if (row->span <= 1)
        return false;
    size_t name_count = row_filled_count(names);
    return name_count > 1 && row->span >= name_count;
}

static void count_skipped(SkippedRows *skipped, const TableRow *row) {
    if (skipped->count == 0)
        skipped->first_line = row->line;
    skipped->count++;
}

/* Counts the rows that it does not accept. */
static bool accept_row(RowStream *stream, const TableRow *row) {
    if (!is_in_chosen_section(stream) || !passes_filters(row, stream->mapping->row_filters))
        stream->filtered_out++;
    else if (stream->reader.lacks_key)
        count_skipped(&stream->keyless, row);
    else if (is_title(&stream->mapping->header.row, row))
        count_skipped(&stream->titles, row);
    else
        return true;
    return false;
}

/* So that the rows that are passed over take no room in the caller's arena. */
static TableRow table_row_copy(Arena *arena, const TableRow *row) {
    TableRow copy = *row;
    copy.cells = ARENA_ARRAY(arena, const char *, row->width);
    copy.flaw = arena_text(arena, row->flaw);
    copy.is_uncomputed =
        row->is_uncomputed ? (bool *)arena_copy(arena, row->is_uncomputed, row->width * sizeof(bool)) : NULL;
    for (size_t i = 0; i < row->width; i++)
        copy.cells[i] = arena_text(arena, row->cells[i]);
    return copy;
}

bool row_stream_next(RowStream *stream, Arena *arena, ImportRow **row, Error *error) {
    *row = NULL;
    for (;;) {
        Arena own = {0};
        TableRow raw;
        bool was_read = section_reader_next(&stream->reader, &own, &raw, error);
        if (was_read && raw.width > 0 && accept_row(stream, &raw))
            *row = import_row_parse(stream->mapping, arena, table_row_copy(arena, &raw));
        arena_free(&own);
        if (*row || !was_read || raw.width == 0)
            return was_read;
    }
}

bool row_stream_each(RowStream *stream, RowHandler *handler, void *argument, Error *error) {
    for (;;) {
        Arena arena = {0};
        ImportRow *row;
        bool ok = row_stream_next(stream, &arena, &row, error);
        bool has_row = row != NULL;
        if (has_row)
            ok = handler(argument, &arena, row, error);
        arena_free(&arena);
        if (!ok || !has_row)
            return ok;
    }
}
