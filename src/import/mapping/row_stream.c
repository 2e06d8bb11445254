#include "import/mapping/row_stream.h"

#include "base/text.h"

void row_stream_start(RowStream *stream, const Mapping *mapping) {
    *stream = (RowStream){.mapping = mapping};
    section_reader_start(&stream->reader, &mapping->header);
}

void row_stream_free(RowStream *stream) {
    section_reader_free(&stream->reader);
}

static bool has_value(const TableRow *row, const RowFilter *test) {
    return text_equal(test->column < row->width ? text_or(row->cells[test->column], "") : "", test->value);
}

/* Of the values that are asked of one column, any will do. */
static bool passes(const TableRow *row, const RowFilter *tests, const RowFilter *test) {
    if (test->is_negated)
        return !has_value(row, test);
    while (tests && (tests->column != test->column || tests->is_negated || !has_value(row, tests)))
        tests = tests->next;
    return tests != NULL;
}

/* A row that cannot be read might have been chosen. */
static bool is_chosen(const RowStream *stream, const TableRow *row) {
    const Mapping *mapping = stream->mapping;
    const TextList *sections = &mapping->settings.sections;
    bool chosen = sections->count == 0;
    for (size_t i = 0; i < sections->count; i++)
        chosen |= text_is_loosely(sections->items[i], text_or(section_name(&stream->reader), ""));
    for (const RowFilter *test = mapping->row_filters; chosen && test; test = test->next)
        chosen = (row->flaw && test->column > 0) || passes(row, mapping->row_filters, test);
    return chosen;
}

static bool is_taken(RowStream *stream, const TableRow *row) {
    const TableRow *names = &stream->mapping->header.row;
    size_t named = 0;
    for (size_t i = 0; row->span > 1 && i < names->width; i++)
        named += names->cells[i] != NULL;
    if (!is_chosen(stream, row)) {
        stream->filtered_out++;
        return false;
    }
    SkippedRows *skipped = stream->reader.lacks_key          ? &stream->keyless
                           : named > 1 && row->span >= named ? &stream->titles
                                                             : NULL;
    if (skipped && skipped->count++ == 0)
        skipped->first_line = row->line;
    return !skipped;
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
    for (TableRow raw;;) {
        Arena own = {0};
        bool was_read = section_reader_next(&stream->reader, &own, &raw, error);
        if (was_read && raw.width > 0 && is_taken(stream, &raw))
            *row = import_row_parse(stream->mapping, arena, table_row_copy(arena, &raw));
        arena_free(&own);
        if (*row || !was_read || raw.width == 0)
            return was_read;
    }
}

bool row_stream_each(RowStream *stream, RowHandler *handler, void *argument, Error *error) {
    bool going = true;
    for (bool more = true; going && more;) {
        Arena arena = {0};
        ImportRow *row;
        going =
            row_stream_next(stream, &arena, &row, error) && (!row || handler(argument, &arena, row, error));
        more = row != NULL;
        arena_free(&arena);
    }
    return going;
}
