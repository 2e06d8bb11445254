/* libcsv is either strict or lenient about a quote in the wrong place, and neither will do. Strict refuses
 * 6" pipe, which every plant has. Lenient lets a quote that was never closed swallow the rows after it. So it
 * is fed in pieces that end at each quote, and is strict only inside a quoted cell. */
#include "table/csv/csv_reader.h"

#include <inttypes.h>
#include <string.h>

#include "base/csv_cell.h"
#include "base/text.h"
#include "registry/limits.h"

enum { PIECE = 4096, END_OF_FILE_MARK = 0x1A };

static int take_character(CsvReader *reader) {
    int character = getc_unlocked(reader->file->stream);
    reader->line += character == '\r' || (character == '\n' && reader->previous != '\r');
    reader->previous = character;
    reader->offset += character != EOF;
    return character;
}

/* libcsv always has a quote character, and a text file has no NUL. */
static void start_parser(CsvReader *reader, bool has_no_quotes) {
    csv_init(&reader->parser, 0);
    csv_set_delim(&reader->parser, (unsigned char)reader->dialect.delimiter);
    csv_set_quote(&reader->parser, has_no_quotes ? '\0' : '"');
    csv_set_blk_size(&reader->parser, PIECE);
}

void csv_reader_start(CsvReader *reader, const TextFile *file, CsvDialect dialect, int64_t first_line) {
    *reader = (CsvReader){.file = file, .dialect = dialect, .line = 1};
    start_parser(reader, dialect.has_no_quotes);
    rewind(file->stream);
    while (reader->line < first_line && take_character(reader) != EOF)
        continue;
}

void csv_reader_free(CsvReader *reader) {
    csv_free(&reader->parser);
    buffer_free(&reader->cells);
}

static void on_cell(void *text, size_t length, void *data) {
    CsvReader *reader = data;
    bool is_end_mark = length == 1 && *(char *)text == END_OF_FILE_MARK; /* as DOS wrote one */
    const char *cell = is_end_mark ? NULL : csv_cell_value(arena_copy(reader->arena, text, length));
    buffer_append(&reader->cells, &cell, sizeof cell);
}

static void on_row_end(int terminator, void *data) {
    (void)terminator;
    CsvReader *reader = data;
    const char *const *cells = (void *)reader->cells.data;
    for (size_t i = 0; i < reader->cells.length / sizeof *cells; i++)
        reader->row_has_ended |= cells[i] != NULL;
    if (!reader->row_has_ended)
        buffer_truncate(&reader->cells, 0);
}

static size_t read_piece(CsvReader *reader, char *piece) {
    size_t length = 0;
    for (int character = 0; length < PIECE && character != '"' && character != '\r' && character != '\n';) {
        if ((character = take_character(reader)) == EOF)
            break;
        piece[length++] = (char)character;
    }
    return length;
}

/* Ends at the end of a row or of the file; false on a misplaced quote. */
static bool parse_row(CsvReader *reader) {
    struct csv_parser *parser = &reader->parser;
    char piece[PIECE];
    for (size_t length = 1; length > 0 && !reader->row_has_ended;) {
        if (parser->pstate == 0) { /* between rows */
            reader->row_line = reader->line;
            reader->row_offset = reader->offset;
        }
        length = read_piece(reader, piece);
        /* A piece's last character is fed apart: a quoted cell may have ended before it. */
        for (size_t at = 0, part; at < length; at += part) {
            part = length - at > 1 ? length - at - 1 : 1;
            csv_set_opts(parser, parser->quoted ? CSV_STRICT : 0);
            if (csv_parse(parser, piece + at, part, on_cell, on_row_end, reader) != part ||
                csv_get_buffer_size(parser) > 2 * MAX_VALUE_BYTES)
                return false;
        }
    }
    csv_set_opts(parser, CSV_STRICT | CSV_STRICT_FINI);
    return reader->row_has_ended || csv_fini(parser, on_cell, on_row_end, reader) == 0;
}

static bool parse_row_without_quotes(CsvReader *reader) {
    fseeko(reader->file->stream, reader->offset = reader->row_offset, SEEK_SET);
    reader->line = reader->row_line;
    reader->previous = 0;
    buffer_truncate(&reader->cells, 0);
    csv_free(&reader->parser);
    start_parser(reader, true);
    bool parsed = parse_row(reader);
    csv_set_quote(&reader->parser, '"');
    return parsed;
}

static bool has_quoted_cell(const CsvReader *reader) {
    const char *const *cells = (void *)reader->cells.data;
    for (size_t i = 0; i < reader->cells.length / sizeof *cells; i++)
        if (cells[i] && cells[i][0] == '"' && cells[i][1] && cells[i][strlen(cells[i]) - 1] == '"')
            return true;
    return false;
}

/* Programs that separate with tabs or bars mostly quote nothing, so there the quote is taken as text. */
bool csv_reader_next(CsvReader *reader, Arena *arena, TableRow *row, Error *error) {
    reader->arena = arena;
    reader->row_has_ended = false;
    buffer_truncate(&reader->cells, 0);
    *row = (TableRow){0};
    if (!parse_row(reader)) {
        if (!reader->parser.quoted || !parse_row_without_quotes(reader))
            return fail(error, ERROR_REFUSED, "%s:%" PRId64 ": a cell is over the limit of 1 MiB for a value",
                        reader->file->path, reader->row_line);
        if (!strchr("\t|", reader->dialect.delimiter) || has_quoted_cell(reader))
            row->flaw = "a cell starts with a quote that is not closed at its end; close it, and double any "
                        "quote inside the "
                        "cell, or give --no-quotes if the file quotes nothing";
    }
    row->line = reader->row_line;
    row->width = reader->cells.length / sizeof *row->cells;
    row->cells =
        memcpy(arena_alloc(arena, reader->cells.length), buffer_text(&reader->cells), reader->cells.length);
    return true;
}
