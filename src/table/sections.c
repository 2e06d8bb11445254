#include "table/sections.h"

#include <string.h>

#include "base/text.h"

#define NO_COLUMN SIZE_MAX

enum { MOST_COLUMNS = 4000 };

typedef enum { ROW_DATA, ROW_HEADER, ROW_DECORATION } RowKind;

static size_t first_named_column(const TableRow *row) {
    size_t column = 0;
    while (column + 1 < row->width && !row->cells[column])
        column++;
    return column;
}

/* How many of the row's cells are names of the header's, other than `but_for`. */
static size_t count_shared_names(const TableRow *names, const TableRow *row, const char *but_for) {
    size_t count = 0;
    for (size_t i = 0; i < row->width; i++) {
        const char *cell = row->cells[i];
        if (cell && !text_equal_loosely(cell, but_for) && row_names_column(names, cell))
            count++;
    }
    return count;
}

/* It starts as the header does and has another of its names; or it names the key, and most of its names are
 * the header's. */
static bool resembles_header(const TableHeader *header, const TableRow *row) {
    const TableRow *names = &header->row;
    size_t first = first_named_column(names);
    if (first < row->width && text_equal(row->cells[first], names->cells[first]))
        return count_shared_names(names, row, names->cells[first]) > 0;
    if (!header->key_column || !row_names_column(row, header->key_column))
        return false;
    size_t shared = count_shared_names(names, row, header->key_column);
    return shared > 0 && 2 * (shared + 1) > row_filled_count(row);
}

static bool is_same_vendor(HeaderMark a, HeaderMark b) {
    if (a == HEADER_MARK_NONE || b == HEADER_MARK_NONE)
        return false;
    return (a == HEADER_MARK_INTOUCH) == (b == HEADER_MARK_INTOUCH);
}

/* A printed list is indented by one column, and its pages' titles are not. */
static bool is_page_title(const TableHeader *header, const TableRow *row) {
    bool is_indented = header->table->traits.is_delimited && !header->row.cells[0];
    return is_indented && row->width == 1;
}

static RowKind classify_row(const TableHeader *header, const TableRow *row) {
    HeaderMark mark = header->mark == HEADER_MARK_NONE ? HEADER_MARK_NONE : row_header_mark(row);
    if (is_same_vendor(mark, header->mark))
        return mark == header->mark ? ROW_HEADER : ROW_DECORATION;
    if (header->row.width > 1 && (row_is_rule(row) || is_page_title(header, row)))
        return ROW_DECORATION;
    if (!row->flaw && resembles_header(header, row))
        return ROW_HEADER;
    return ROW_DATA;
}

/* The header's column for one of a section's, or the header's width if it has none. The section's second
 * column of one name goes to the header's second of that name. */
static size_t find_header_column(const TableHeader *header, const TableRow *names, size_t own) {
    if (own == 0 && header->mark == HEADER_MARK_INTOUCH)
        return 0;
    const char *name = names->cells[own];
    size_t namesakes_before = 0;
    for (size_t i = 0; i < own; i++)
        if (names->cells[i] && text_equal_loosely(names->cells[i], name))
            namesakes_before++;
    for (size_t column = 0; column < header->row.width; column++) {
        if (!header->row.cells[column] || !text_equal_loosely(header->row.cells[column], name))
            continue;
        if (namesakes_before == 0)
            return column;
        namesakes_before--;
    }
    return header->row.width;
}

static bool section_has_key(const TableHeader *header, const TableRow *names) {
    return !header->key_column || header_has_intouch_key(header) ||
           row_names_column(names, header->key_column);
}

/* The cells that are added are blank. */
static void widen_row(Arena *arena, TableRow *row, size_t width) {
    const char **cells = ARENA_ARRAY(arena, const char *, width);
    memcpy(cells, row->cells, row->width * sizeof *cells);
    row->cells = cells;
    row->width = width;
}

static void add_section_columns(Arena *arena, TableHeader *header, TableRow names) {
    TableRow *all = &header->row;
    row_trim_header(arena, &names);
    for (size_t i = 0; i < names.width && i < MOST_COLUMNS; i++) {
        size_t column = names.cells[i] ? find_header_column(header, &names, i) : i;
        bool is_new = column >= all->width;
        if (is_new || column != i || header->mark == HEADER_MARK_INTOUCH)
            header->has_sections = true;
        if (is_new && names.cells[i] && all->width < MOST_COLUMNS && section_has_key(header, &names)) {
            widen_row(arena, all, all->width + 1);
            all->cells[all->width - 1] = arena_text(arena, names.cells[i]);
        }
    }
}

bool sections_find(Arena *arena, TableHeader *header, Error *error) {
    const TableHeader first = *header;
    header->first_width = first.row.width;
    RowReader reader;
    row_reader_start(&reader, header->table, header->dialect, header->row.line);
    bool ok = true;
    bool has_row = true;
    while (has_row) {
        Arena scratch = {0};
        TableRow row;
        ok = row_reader_next(&reader, &scratch, &row, error);
        has_row = ok && row.width > 0;
        if (has_row && row.line > header->last_line && classify_row(&first, &row) == ROW_HEADER)
            add_section_columns(arena, header, row);
        arena_free(&scratch);
    }
    row_reader_free(&reader);
    return ok;
}

void section_reader_start(SectionReader *reader, const TableHeader *header) {
    *reader = (SectionReader){.header = header, .first = *header};
    reader->first.row.width = header->first_width;
    row_reader_start(&reader->rows, header->table, header->dialect, header->row.line);
}

void section_reader_free(SectionReader *reader) {
    row_reader_free(&reader->rows);
    arena_free(&reader->arena);
}

static void begin_section(SectionReader *reader, const TableRow *row) {
    Arena *arena = &reader->arena;
    TableRow *names = &reader->names;
    arena_free(arena);
    *names = (TableRow){.width = row->width < MOST_COLUMNS ? row->width : MOST_COLUMNS,
                        .cells = ARENA_ARRAY(arena, const char *, row->width)};
    for (size_t i = 0; i < names->width; i++)
        names->cells[i] = arena_text(arena, row->cells[i]);
    row_trim_header(arena, names);
    reader->lacks_key = !section_has_key(reader->header, names);
    reader->columns = ARENA_ARRAY(arena, size_t, names->width);
    for (size_t i = 0; i < names->width; i++)
        reader->columns[i] = names->cells[i] ? find_header_column(reader->header, names, i) : NO_COLUMN;
}

static void move_cells_under_header(const SectionReader *reader, Arena *arena, TableRow *row) {
    TableRow own = *row;
    row->width = reader->header->row.width;
    row->cells = ARENA_ARRAY(arena, const char *, row->width);
    row->is_uncomputed = own.is_uncomputed ? ARENA_ARRAY(arena, bool, row->width) : NULL;
    for (size_t i = 0; i < own.width; i++) {
        size_t column = i < reader->names.width ? reader->columns[i] : NO_COLUMN;
        if (column < row->width) {
            row->cells[column] = own.cells[i];
            if (own.is_uncomputed)
                row->is_uncomputed[column] = own.is_uncomputed[i];
        } else if (own.cells[i] && !row->flaw) {
            row->flaw = arena_printf(
                arena, "column %zu has a value but no name in its section's header; name it, or remove it",
                i + 1);
        }
    }
}

/* Vendors' programs end a row at its last value. In any other file a short row has lost something. */
static bool has_short_rows(const TableHeader *header) {
    bool is_sap_list = !header->row.cells[0] && header->dialect.delimiter == '\t';
    return header->mark != HEADER_MARK_NONE || is_sap_list || header_is_logix(header);
}

bool section_reader_next(SectionReader *reader, Arena *arena, TableRow *row, Error *error) {
    const TableHeader *header = reader->header;
    while (row_reader_next(&reader->rows, arena, row, error)) {
        if (row->width == 0)
            return true;
        RowKind kind = row->line <= header->last_line ? ROW_DECORATION : classify_row(&reader->first, row);
        if (header->has_sections && (kind == ROW_HEADER || row->line == header->row.line))
            begin_section(reader, row);
        if (kind != ROW_DATA)
            continue;
        if (header->has_sections)
            move_cells_under_header(reader, arena, row);
        if (row->width < header->row.width && has_short_rows(header))
            widen_row(arena, row, header->row.width);
        return true;
    }
    return false;
}

const char *section_name(const SectionReader *reader) {
    const TableRow *names = reader->names.width ? &reader->names : &reader->header->row;
    return names->cells[first_named_column(names)];
}
