#include "table/sections.h"

#include <string.h>

#include "base/text.h"

enum { MOST_COLUMNS = 4000 };

typedef enum { ROW_DATA, ROW_HEADER, ROW_DECORATION } RowKind;

static size_t first_named(const TableRow *row) {
    size_t column = 0;
    while (column + 1 < row->width && !row->cells[column])
        column++;
    return column;
}

/* It starts as the header does, or names the key, and has another of its names too. */
static bool resembles_header(const TableHeader *header, const TableRow *row) {
    const TableRow *names = &header->row;
    size_t first = first_named(names), shared = 0, filled = 0;
    bool starts_alike = first < row->width && text_equal(row->cells[first], names->cells[first]);
    const char *anchor = starts_alike ? names->cells[first] : header->key_column;
    if (!starts_alike && !(anchor && row_names_column(row, anchor)))
        return false;
    for (size_t i = 0; i < row->width; i++) {
        filled += row->cells[i] != NULL;
        shared += row->cells[i] && !text_is_loosely(row->cells[i], anchor) &&
                  row_names_column(names, row->cells[i]);
    }
    return shared > 0 && (starts_alike || 2 * (shared + 1) > filled);
}

/* A printed list is indented by one column, and its pages' titles are not. */
static RowKind kind_of(const TableHeader *header, const TableRow *row) {
    char mark = (char)(header->mark ? header_mark_of(row) : '\0');
    if (mark && (mark == ':') == (header->mark == ':'))
        return mark == header->mark ? ROW_HEADER : ROW_DECORATION;
    bool is_indented = !header->row.cells[0] && !header->table->is_workbook;
    if (header->row.width > 1 && (row_is_rule(row) || (is_indented && row->width == 1)))
        return ROW_DECORATION;
    return !row->flaw && resembles_header(header, row) ? ROW_HEADER : ROW_DATA;
}

/* The header's column for a section's name: the second of one name is the second of that name. Past the last
 * if it has none.
 */
static size_t column_for(const TableHeader *header, const TableRow *names, size_t own) {
    size_t earlier = 0, column = 0;
    if (own == 0 && header->mark == ':')
        return 0;
    for (size_t i = 0; i < own; i++)
        earlier += names->cells[i] && text_is_loosely(names->cells[i], names->cells[own]);
    for (; column < header->row.width; column++)
        if (header->row.cells[column] && text_is_loosely(header->row.cells[column], names->cells[own]) &&
            earlier-- == 0)
            break;
    return column;
}

static bool has_key(const TableHeader *header, const TableRow *names) {
    return !header->key_column || (header->mark == ':' && header->key_column[0] == ':') ||
           row_names_column(names, header->key_column);
}

static void add_columns(Arena *arena, TableHeader *header, TableRow *names) {
    TableRow *all = &header->row;
    header_tidy(arena, names);
    for (size_t i = 0; i < names->width && i < MOST_COLUMNS; i++) {
        size_t column = names->cells[i] ? column_for(header, names, i) : i;
        header->has_sections |= column != i || column >= all->width || (header->mark == ':');
        if (!names->cells[i] || column < all->width || all->width >= MOST_COLUMNS || !has_key(header, names))
            continue;
        const char **wider = ARENA_ARRAY(arena, const char *, all->width + 1);
        all->cells = memcpy(wider, all->cells, all->width * sizeof *wider);
        all->cells[all->width++] = arena_text(arena, names->cells[i]);
    }
}

bool sections_find(Arena *arena, TableHeader *header, Error *error) {
    const TableHeader first = *header;
    RowReader reader;
    row_reader_start(&reader, header->table, header->dialect, header->row.line);
    bool going = true;
    for (TableRow row = {.width = 1}; going && row.width > 0;) {
        Arena scratch = {0};
        going = row_reader_next(&reader, &scratch, &row, error);
        if (row.width > 0 && row.line > header->last_line && kind_of(&first, &row) == ROW_HEADER) {
            TableRow names = row;
            add_columns(arena, header, &names);
        }
        arena_free(&scratch);
    }
    row_reader_free(&reader);
    header->first_width = first.row.width;
    return going;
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
    header_tidy(arena, names);
    reader->lacks_key = !has_key(reader->header, names);
    reader->columns = ARENA_ARRAY(arena, size_t, names->width);
    for (size_t i = 0; i < names->width; i++)
        reader->columns[i] = names->cells[i] ? column_for(reader->header, names, i) : SIZE_MAX;
}

static void move_cells(const SectionReader *reader, Arena *arena, TableRow *row) {
    TableRow own = *row;
    row->width = reader->header->row.width;
    row->cells = ARENA_ARRAY(arena, const char *, row->width);
    row->is_uncomputed = own.is_uncomputed ? ARENA_ARRAY(arena, bool, row->width) : NULL;
    for (size_t i = 0; i < own.width; i++) {
        size_t column = i < reader->names.width ? reader->columns[i] : SIZE_MAX;
        if (column < row->width)
            row->cells[column] = own.cells[i];
        if (column < row->width && own.is_uncomputed)
            row->is_uncomputed[column] = own.is_uncomputed[i];
        if (column >= row->width && own.cells[i] && !row->flaw)
            row->flaw = arena_printf(
                arena, "column %zu has a value but no name in its section's header; name it, or remove it",
                i + 1);
    }
}

/* Vendors' programs end a row at its last value. In any other file a short row has lost something. */
static void pad_if_usual(const TableHeader *header, Arena *arena, TableRow *row) {
    bool is_sap = !header->row.cells[0] && header->dialect.delimiter == '\t';
    if (row->width >= header->row.width || !(header->mark || is_sap || header_is_logix(header)))
        return;
    row->cells = memcpy(ARENA_ARRAY(arena, const char *, header->row.width), row->cells,
                        row->width * sizeof *row->cells);
    row->width = header->row.width;
}

bool section_reader_next(SectionReader *reader, Arena *arena, TableRow *row, Error *error) {
    const TableHeader *header = reader->header;
    while (row_reader_next(&reader->rows, arena, row, error)) {
        if (row->width == 0)
            return true;
        RowKind kind = row->line <= header->last_line ? ROW_DECORATION : kind_of(&reader->first, row);
        if (header->has_sections && (kind == ROW_HEADER || row->line == header->row.line))
            begin_section(reader, row);
        if (kind != ROW_DATA)
            continue;
        if (header->has_sections)
            move_cells(reader, arena, row);
        pad_if_usual(header, arena, row);
        return true;
    }
    return false;
}

const char *section_name(const SectionReader *reader) {
    const TableRow *names = reader->names.width ? &reader->names : &reader->header->row;
    return names->cells[first_named(names)];
}
