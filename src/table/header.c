#include "table/header.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

enum { SAMPLE_ROWS = 200, MOST_TITLE_ROWS = 50 };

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

typedef struct {
    CsvRow rows[SAMPLE_ROWS];
    size_t count;
    Error trouble; /* why the sample ended early, if it did */
} Sample;

static void take_sample(Arena *arena, const TextFile *file, char delimiter, int64_t first_line,
                        Sample *sample) {
    CsvReader reader;
    csv_reader_start(&reader, file, delimiter, first_line);
    sample->count = 0;
    sample->trouble = (Error){0};
    while (sample->count < SAMPLE_ROWS &&
           csv_reader_next(&reader, arena, &sample->rows[sample->count], &sample->trouble) &&
           sample->rows[sample->count].width > 0)
        sample->count++;
    csv_reader_free(&reader);
}

static size_t filled_width(const CsvRow *row) {
    size_t width = row->width;
    while (width > 0 && !row->cells[width - 1])
        width--;
    return width;
}

static bool names_column(const CsvRow *row, const char *column) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && text_is_loosely(row->cells[i], column))
            return true;
    return false;
}

static bool fits_under(const CsvRow *header, const CsvRow *row) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && (i >= header->width || !header->cells[i]))
            return false;
    return row->width >= filled_width(header);
}

static size_t rows_that_fit(const Sample *sample, size_t header) {
    size_t count = 0;
    for (size_t i = header + 1; i < sample->count; i++)
        count += fits_under(&sample->rows[header], &sample->rows[i]);
    return count;
}

static bool has_number(const CsvRow *row) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && row->cells[i][strspn(row->cells[i], "0123456789")] == '\0')
            return true;
    return false;
}

/* A header that has several columns beats one that has not; then the more rows fit under it the better, and
 * then the wider it is. */
static size_t score_as_header(const Sample *sample, size_t row) {
    enum { WIDEST = 1000 };
    size_t width = filled_width(&sample->rows[row]);
    return ((width > 1 ? SAMPLE_ROWS : 1) + rows_that_fit(sample, row)) * WIDEST +
           (width < WIDEST ? width : WIDEST - 1);
}

/* With no name to go by, the row that most others fit under: a title has too few cells, and data has fewer
 * rows below. */
static const CsvRow *likeliest_header(const Sample *sample, const char *key_column, bool is_given,
                                      size_t *score) {
    const CsvRow *best = NULL;
    *score = 0;
    for (size_t i = 0; i < sample->count && i < (is_given ? 1 : MOST_TITLE_ROWS) && !(key_column && best);
         i++) {
        const CsvRow *row = &sample->rows[i];
        bool could_be = key_column ? names_column(row, key_column)
                                   : filled_width(row) > 1 && (is_given || !has_number(row));
        if (could_be && score_as_header(sample, i) > *score) {
            best = row;
            *score = score_as_header(sample, i);
        }
    }
    return best;
}

static bool explain_missing_header(Arena *arena, const TextFile *file, const char *key_column,
                                   const TableHeader *found, Error *error) {
    Sample *sample = ARENA_NEW(arena, Sample);
    take_sample(arena, file, (char)(found->delimiter ? found->delimiter : '\n'), found->line, sample);
    if (sample->trouble.kind && found->delimiter)
        return fail(error, ERROR_REFUSED, "%s", sample->trouble.message);
    if (sample->count == 0 && !sample->trouble.kind)
        return fail(error, ERROR_REFUSED, "%s:%" PRId64 ": there is nothing here; expected a header row",
                    file->path, found->line ? found->line : 1);
    int64_t line = sample->count ? sample->rows[0].line : 1;
    if (key_column)
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64
                    ": found no header row with a column \"%s\"; say which column holds the identifiers with "
                    "--map IDInSource=COLUMN, or give --delimiter or --header-row",
                    file->path, line, key_column);
    return fail(error, ERROR_REFUSED,
                "%s:%" PRId64
                ": found no header row that names two systems or more; give --delimiter or --header-row",
                file->path, line);
}

bool header_find(Arena *arena, const TextFile *file, const char *key_column, TableHeader *found,
                 Error *error) {
    char declared = declared_delimiter(file), rival = '\0';
    TableHeader given = {(char)(found->delimiter ? found->delimiter : declared), found->line, {0}};
    Sample *sample = ARENA_NEW(arena, Sample);
    size_t best = 0, score;
    for (size_t i = 0; i < (given.delimiter ? 1 : COUNT_OF(delimiters)); i++) {
        char delimiter = (char)(given.delimiter ? given.delimiter : delimiters[i].character);
        take_sample(arena, file, delimiter, given.line ? given.line : declared ? 2 : 1, sample);
        const CsvRow *header = likeliest_header(sample, key_column, given.line != 0, &score);
        if (header && score > best) {
            *found =
                (TableHeader){delimiter, header->line, {header->line, filled_width(header), header->cells}};
            best = score;
            rival = '\0';
        } else if (header && score == best && filled_width(header) > 1) {
            rival = delimiter;
        }
    }
    if (best == 0)
        return explain_missing_header(arena, file, key_column, &given, error);
    return !rival ||
           fail(error, ERROR_REFUSED,
                "%s:%" PRId64 ": the separator could be %s or %s; say which with --delimiter", file->path,
                found->line, delimiter_name(arena, found->delimiter), delimiter_name(arena, rival));
}
