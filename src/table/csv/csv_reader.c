/* libcsv is either strict or lenient about a quote in the wrong place, and neither will do. Strict refuses
 * 6" pipe, which every plant has. Lenient lets a quote that was never closed swallow the rows after it. So it
 * is fed in pieces that end at each quote, and is strict only inside a quoted cell. */
#include "table/csv/csv_reader.h"

#include <string.h>

#include "base/csv_cell.h"
#include "base/text.h"
#include "registry/limits.h"

enum { PIECE = 4096, END_OF_FILE_MARK = 0x1A };

/* libcsv's ROW_NOT_BEGUN, which its header does not have. */
enum { PARSER_BETWEEN_ROWS = 0 };

static int take_character(CsvReader *reader) {
    int character = getc_unlocked(reader->file->stream);
    if (character == '\r' || (character == '\n' && reader->previous != '\r'))
        reader->line++;
    reader->previous = character;
    if (character != EOF)
        reader->offset++;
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
    ARRAY_FREE(&reader->cells);
}

static void on_cell(void *text, size_t length, void *data) {
    CsvReader *reader = data;
    bool is_end_mark = length == 1 && *(char *)text == END_OF_FILE_MARK; /* as DOS wrote one */
    const char *cell = is_end_mark ? NULL : csv_cell_value(arena_copy(reader->arena, text, length));
    ARRAY_ADD(&reader->cells, cell);
}

/* A row of blank cells is dropped. */
static void on_row_end(int terminator, void *data) {
    (void)terminator;
    CsvReader *reader = data;
    for (size_t i = 0; i < reader->cells.count; i++)
        if (reader->cells.items[i])
            reader->row_has_ended = true;
    if (!reader->row_has_ended)
        reader->cells.count = 0;
}

/* Up to a quote or a line's end, and with it. Returns its length, which is 0 at the end of the file. */
static size_t read_piece(CsvReader *reader, char *piece) {
    size_t length = 0;
    while (length < PIECE) {
        int character = take_character(reader);
        if (character == EOF)
            break;
        piece[length++] = (char)character;
        if (character == '"' || character == '\r' || character == '\n')
            break;
    }
    return length;
}

/* False on a misplaced quote, or a cell that is too long. */
static bool feed_parser(CsvReader *reader, const char *text, size_t length) {
    struct csv_parser *parser = &reader->parser;
    csv_set_opts(parser, parser->quoted ? CSV_STRICT : 0);
    if (csv_parse(parser, text, length, on_cell, on_row_end, reader) != length)
        return false;
    return csv_get_buffer_size(parser) <= 2 * MAX_VALUE_BYTES;
}

/* Ends at the end of a row or of the file, and fails as feed_parser does. */
static bool parse_row(CsvReader *reader) {
    struct csv_parser *parser = &reader->parser;
    char piece[PIECE];
    while (!reader->row_has_ended) {
        if (parser->pstate == PARSER_BETWEEN_ROWS) {
            reader->row_line = reader->line;
            reader->row_offset = reader->offset;
        }
        size_t length = read_piece(reader, piece);
        if (length == 0) {
            csv_set_opts(parser, CSV_STRICT | CSV_STRICT_FINI);
            return csv_fini(parser, on_cell, on_row_end, reader) == 0;
        }
        /* A piece's last character is fed apart: a quoted cell may have ended before it. */
        if (length > 1 && !feed_parser(reader, piece, length - 1))
            return false;
        if (!feed_parser(reader, piece + length - 1, 1))
            return false;
    }
    return true;
}

static bool parse_row_again_without_quotes(CsvReader *reader) {
    reader->offset = reader->row_offset;
    reader->line = reader->row_line;
    reader->previous = 0;
    reader->cells.count = 0;
    fseeko(reader->file->stream, reader->offset, SEEK_SET);
    csv_free(&reader->parser);
    start_parser(reader, true);
    bool is_parsed = parse_row(reader);
    csv_set_quote(&reader->parser, '"');
    return is_parsed;
}

/* Programs that separate with tabs or bars mostly quote nothing, so there a quote is taken as text, unless
 * the row has a cell in quotes. */
static bool quotes_are_text(const CsvReader *reader) {
    if (!strchr("\t|", reader->dialect.delimiter))
        return false;
    for (size_t i = 0; i < reader->cells.count; i++) {
        const char *cell = reader->cells.items[i];
        if (cell && cell[0] == '"' && cell[1] && cell[strlen(cell) - 1] == '"')
            return false;
    }
    return true;
}

bool csv_reader_next(CsvReader *reader, Arena *arena, TableRow *row, Error *error) {
    reader->arena = arena;
    reader->row_has_ended = false;
    reader->cells.count = 0;
    *row = (TableRow){0};
    if (!parse_row(reader)) {
        if (!reader->parser.quoted || !parse_row_again_without_quotes(reader))
            return fail_with(error, text_file_refusal(reader->file, reader->row_line, NULL),
                             "a cell is over the limit of 1 MiB for a value");
        if (!quotes_are_text(reader))
            row->flaw =
                "a cell starts with a quote that is not closed at its end; close it, and double any quote "
                "inside the cell, or give " PARAMETER("no-quotes") " if the file quotes nothing";
    }
    row->line = reader->row_line;
    row->width = reader->cells.count;
    row->cells = ARENA_ARRAY(arena, const char *, row->width);
    if (row->width > 0)
        memcpy(row->cells, reader->cells.items, row->width * sizeof *row->cells);
    return true;
}
