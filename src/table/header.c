#include "table/header.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/stacked_header.h"

enum { SAMPLE_ROWS = 200, MOST_TITLE_ROWS = 50, SHORTEST_RULE = 5 };

static const struct {
    char character;
    const char *name;
} delimiters[] = {{',', "comma"}, {';', "semicolon"}, {'\t', "tab"}, {'|', "bar"}};

const char *delimiter_name(Arena *arena, char delimiter) {
    for (size_t i = 0; i < COUNT_OF(delimiters); i++)
        if (delimiters[i].character == delimiter)
            return delimiters[i].name;
    return arena_printf(arena, "\"%c\"", delimiter);
}

char delimiter_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(delimiters); i++)
        if (text_equal(name, delimiters[i].name))
            return delimiters[i].character;
    if (text_equal(name, "\\t"))
        return '\t';
    return (char)(strlen(name) == 1 && isascii(name[0]) && !strchr("\"\r\n", name[0]) ? name[0] : '\0');
}

/* Excel's first line "sep=;". Returns the separator, or 0. */
static char declared_delimiter(const TextFile *file) {
    char line[16] = "";
    rewind(file->stream);
    const char *start = text_or(fgets(line, sizeof line, file->stream), "");
    start += start[0] == '"';
    return (char)(strncasecmp(start, "sep=", 4) == 0 && start[4] && strchr("\"\r\n", start[5])
                      ? delimiter_named((char[]){start[4], '\0'})
                      : '\0');
}

char header_mark_of(const TableRow *row) {
    size_t width = row_filled_width(row);
    const char *first = text_or(row->cells[0], ""), *last = width ? row->cells[width - 1] : "";
    const char *closing = first[0] == '[' ? "]" : "!";
    if (first[0] == ':')
        return ':';
    bool is_enclosed = (first[0] == '[' || first[0] == '!') && last[0] &&
                       last[strlen(last) - 1] == closing[0] && (width == 1 || !strstr(first + 1, closing));
    return (char)(is_enclosed ? first[0] : '\0');
}

bool header_is_logix(const TableHeader *header) {
    const char **names = header->row.cells;
    return header->row.width > 2 && text_equal(names[0], "TYPE") && text_equal(names[1], "SCOPE") &&
           text_equal(names[2], "NAME");
}

void header_tidy(Arena *arena, TableRow *row) {
    char mark = header_mark_of(row);
    row->width = row_filled_width(row);
    if ((mark != '[' && mark != '!') || row->width == 1)
        return;
    const char **last = &row->cells[row->width - 1];
    *last = strlen(*last) > 1 ? arena_copy(arena, *last, strlen(*last) - 1) : NULL;
    row->cells[0] = row->cells[0] && row->cells[0][1] ? row->cells[0] + 1 : NULL;
    row->width = row_filled_width(row);
}

typedef struct {
    TableRow rows[SAMPLE_ROWS];
    size_t count;
    Error trouble; /* why the sample ended early, if it did */
} Sample;

bool row_is_rule(const TableRow *row) {
    size_t length = 0;
    for (size_t i = 0; i < row->width; i++) {
        const char *cell = text_or(row->cells[i], "");
        if (cell[strspn(cell, "-=+|: ")] != '\0')
            return false;
        length += strspn(cell, "-=+|: ") >= 3 ? strlen(cell) : 0;
    }
    return length >= SHORTEST_RULE;
}

static void take_sample(Arena *arena, const Table *table, CsvDialect dialect, int64_t first_line,
                        Sample *sample) {
    RowReader reader;
    row_reader_start(&reader, table, dialect, first_line);
    sample->count = 0;
    sample->trouble = (Error){0};
    while (sample->count < SAMPLE_ROWS &&
           row_reader_next(&reader, arena, &sample->rows[sample->count], &sample->trouble) &&
           sample->rows[sample->count].width > 0)
        sample->count++;
    row_reader_free(&reader);
}

bool row_names_column(const TableRow *row, const char *column) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && text_is_loosely(row->cells[i], column))
            return true;
    return false;
}

static bool fits_under(const TableRow *header, const TableRow *row) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && (i >= header->width || !header->cells[i]))
            return false;
    return row->width >= row_filled_width(header);
}

static size_t rows_that_fit(const Sample *sample, size_t header) {
    size_t count = 0;
    for (size_t i = header + 1; i < sample->count; i++)
        count += fits_under(&sample->rows[header], &sample->rows[i]);
    return count;
}

static bool has_number(const TableRow *row) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && row->cells[i][strspn(row->cells[i], "0123456789")] == '\0')
            return true;
    return false;
}

/* A header that has several columns beats one that has not; then the more rows fit under it the better, and
 * then the wider it is. */
static size_t score_as_header(const Sample *sample, size_t row) {
    enum { WIDEST = 1000 };
    size_t width = row_filled_width(&sample->rows[row]);
    return ((width > 1 ? SAMPLE_ROWS : 1) + rows_that_fit(sample, row)) * WIDEST +
           (width < WIDEST ? width : WIDEST - 1);
}

static size_t name_count(const TableRow *row) {
    size_t count = 0;
    for (size_t i = 0; i < row->width; i++)
        count += row->cells[i] != NULL;
    return count;
}

/* InTouch names its first column after each section's kind of tag, and any of those names will do for the
 * key. */
static bool could_be_header(const TableRow *row, const char *key_column, bool is_given) {
    if (row->flaw)
        return false;
    if (key_column)
        return row_names_column(row, key_column) ||
               (key_column[0] == ':' && header_mark_of(row) == ':' && name_count(row) > 1);
    return name_count(row) > 1 && (is_given || (!has_number(row) && !row_is_rule(row)));
}

/* With no name to go by, the row that most others fit under: a title has too few cells, and data has fewer
 * rows below. */
static const TableRow *likeliest_header(const Sample *sample, const char *key_column, bool is_given,
                                        size_t *score) {
    const TableRow *best = NULL;
    *score = 0;
    for (size_t i = 0; i < sample->count && i < (is_given ? 1 : MOST_TITLE_ROWS); i++) {
        const TableRow *row = &sample->rows[i];
        bool starts_section =
            header_mark_of(row) == ':' || (header_mark_of(row) && !strchr(row->cells[0], ':'));
        if (could_be_header(row, key_column, is_given) &&
            (starts_section || score_as_header(sample, i) > *score)) {
            best = row;
            *score = score_as_header(sample, i);
            if (key_column || starts_section)
                break;
        }
    }
    return best;
}

static bool explain_missing_header(Arena *arena, const TableHeader *found, int64_t first_line, Error *error) {
    Sample *sample = ARENA_NEW(arena, Sample);
    CsvDialect dialect = found->dialect;
    dialect.delimiter = (char)(dialect.delimiter ? dialect.delimiter : ',');
    take_sample(arena, found->table, dialect, first_line, sample);
    if (sample->trouble.kind)
        return fail_as(sample->trouble.code, error, ERROR_REFUSED, "%s", error_text(&sample->trouble).text);
    const char *place =
        table_place(arena, found->table, sample->count ? sample->rows[0].line : first_line, WHOLE_ROW);
    const char *remedy =
        found->table->is_workbook ? "--sheet or --header-row" : "--delimiter or --header-row";
    if (sample->count == 0)
        return fail(error, ERROR_REFUSED, "%s: there is nothing here; expected a header row", place);
    if (found->key_column)
        return fail(
            error, ERROR_REFUSED,
            "%s: found no header row with a column \"%s\"; say which column holds the identifiers with "
            "--map IDInSource=COLUMN, or give %s",
            place, found->key_column, remedy);
    return fail(error, ERROR_REFUSED, "%s: found no header row that names two systems or more; give %s",
                place, remedy);
}

/* With no name to go by, the second of a header's two rows is the one that the data fit under. */
static void adopt(Arena *arena, const Sample *sample, const TableRow *row, CsvDialect dialect,
                  TableHeader *found) {
    const Sheet *sheet = &found->table->sheet;
    row -= !found->key_column && row > sample->rows && is_stacked(sheet, row - 1, row);
    const TableRow *next = row + 1;
    bool has_next = next < sample->rows + sample->count;
    bool is_ruled = dialect.delimiter == '|' && !row->cells[0] && has_next && row_is_rule(next);
    bool has_two_rows = has_next && is_stacked(sheet, row, next);
    found->dialect = (CsvDialect){dialect.delimiter, dialect.has_no_quotes || is_ruled};
    found->row = has_two_rows ? stacked_names(arena, row, next) : *row;
    found->last_line = has_two_rows ? next->line : row->line;
    found->mark = (char)(name_count(row) > 1 ? header_mark_of(row) : '\0');
    if (found->mark == ':' && found->key_column && found->key_column[0] == ':')
        found->row.cells[0] = found->key_column;
    header_tidy(arena, &found->row);
    found->row.width = found->table->is_workbook ? row->width : found->row.width;
}

static bool names_key_in_two_rows(Arena *arena, const Sample *sample, const TableHeader *found,
                                  const TableRow **header) {
    for (size_t i = 0; found->key_column && i + 1 < sample->count && i < MOST_TITLE_ROWS; i++) {
        const TableRow *row = *header = &sample->rows[i];
        TableRow names = is_stacked(&found->table->sheet, row, row + 1) ? stacked_names(arena, row, row + 1)
                                                                        : (TableRow){0};
        if (row_names_column(&names, found->key_column))
            return true;
    }
    *header = NULL;
    return false;
}

bool header_find(Arena *arena, const Table *table, const char *key_column, TableHeader *found, Error *error) {
    CsvDialect given = table->settings.dialect;
    char declared = (char)(table->is_workbook ? '\0' : declared_delimiter(&table->text)), rival = '\0';
    int64_t line = table->settings.header_line, first_line = line ? line : declared ? 2 : 1;
    given.delimiter = (char)(table->is_workbook ? ',' : given.delimiter ? given.delimiter : declared);
    *found = (TableHeader){.table = table, .key_column = key_column, .dialect = given};
    Sample *sample = ARENA_NEW(arena, Sample);
    size_t best = 0, score;
    for (size_t i = 0; i < (given.delimiter ? 1 : COUNT_OF(delimiters)); i++) {
        CsvDialect dialect = {(char)(given.delimiter ? given.delimiter : delimiters[i].character),
                              given.has_no_quotes};
        take_sample(arena, table, dialect, first_line, sample);
        const TableRow *header = likeliest_header(sample, key_column, line != 0, &score);
        if (!header && names_key_in_two_rows(arena, sample, found, &header))
            score = 1;
        if (header && score > best) {
            adopt(arena, sample, header, dialect, found);
            best = score;
            rival = '\0';
        } else if (header && score == best && row_filled_width(header) > 1) {
            rival = dialect.delimiter;
        }
    }
    if (best == 0)
        return explain_missing_header(arena, found, first_line, error);
    return !rival ||
           fail(error, ERROR_REFUSED, "%s: the separator could be %s or %s; say which with --delimiter",
                table_place(arena, table, found->row.line, WHOLE_ROW),
                delimiter_name(arena, found->dialect.delimiter), delimiter_name(arena, rival));
}
