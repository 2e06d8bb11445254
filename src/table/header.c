#include "table/header.h"

#include <string.h>

#include "base/text.h"
#include "table/csv/delimiter.h"
#include "table/stacked_header.h"

enum { SAMPLE_ROWS = 200, MOST_TITLE_ROWS = 50 };

/* A table's first rows, as one dialect reads them. */
typedef struct {
    CsvDialect dialect;
    TableRow rows[SAMPLE_ROWS];
    size_t count;
    Error failure; /* why it ended early, if it did */
} RowSample;

typedef struct {
    Arena *arena;
    const Table *table;
    const char *key_column;
    int64_t first_line;
    bool is_line_known; /* the header is the sample's first row, or none is */
    RowSample *sample;
} HeaderSearch;

typedef struct {
    size_t row;   /* in the sample */
    size_t score; /* 0 if there is no candidate */
} HeaderCandidate;

bool header_is_logix(const TableHeader *header) {
    const TableRow *names = &header->row;
    return text_equal(row_cell(names, 0), "TYPE") && text_equal(row_cell(names, 1), "SCOPE") &&
           text_equal(row_cell(names, 2), "NAME");
}

static bool is_intouch_name(const char *column) {
    return column && column[0] == HEADER_MARK_INTOUCH;
}

bool header_has_intouch_key(const TableHeader *header) {
    return header->mark == HEADER_MARK_INTOUCH && is_intouch_name(header->key_column);
}

static void take_sample(const HeaderSearch *search, char delimiter) {
    RowSample *sample = search->sample;
    sample->dialect = (CsvDialect){delimiter, search->table->settings.dialect.has_no_quotes};
    sample->count = 0;
    sample->failure = (Error){0};
    RowReader reader;
    row_reader_start(&reader, search->table, sample->dialect, search->first_line);
    while (sample->count < SAMPLE_ROWS) {
        TableRow *row = &sample->rows[sample->count];
        if (!row_reader_next(&reader, search->arena, row, &sample->failure) || row->width == 0)
            break;
        sample->count++;
    }
    row_reader_free(&reader);
}

static bool fits_under(const TableRow *header, const TableRow *row) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && !row_cell(header, i))
            return false;
    return row->width >= row_filled_width(header);
}

/* A header that has several columns beats one that has not; then the more rows fit under it the better, and
 * then the wider it is. */
static size_t score_as_header(const RowSample *sample, size_t header) {
    enum { WIDTH_LIMIT = 1000 };
    size_t width = row_filled_width(&sample->rows[header]);
    size_t rank = width > 1 ? SAMPLE_ROWS : 1;
    for (size_t i = header + 1; i < sample->count; i++)
        if (fits_under(&sample->rows[header], &sample->rows[i]))
            rank++;
    if (width >= WIDTH_LIMIT)
        width = WIDTH_LIMIT - 1;
    return rank * WIDTH_LIMIT + width;
}

static bool has_number(const TableRow *row) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && row->cells[i][strspn(row->cells[i], "0123456789")] == '\0')
            return true;
    return false;
}

static bool could_be_header(const HeaderSearch *search, const TableRow *row) {
    if (row->flaw)
        return false;
    if (search->key_column && row_names_column(row, search->key_column))
        return true;
    if (row_filled_count(row) <= 1)
        return false;
    if (search->key_column)
        return is_intouch_name(search->key_column) && row_header_mark(row) == HEADER_MARK_INTOUCH;
    return search->is_line_known || (!has_number(row) && !row_is_rule(row));
}

/* iFIX's first line, such as [NodeName : FIX, ...], has a header's marks but is a title. */
static bool starts_section(const TableRow *row) {
    HeaderMark mark = row_header_mark(row);
    if (mark == HEADER_MARK_NONE)
        return false;
    return mark == HEADER_MARK_INTOUCH || !strchr(row->cells[0], ':');
}

/* With no name to go by, it is the row that most others fit under: a title has too few cells, and data has
 * fewer rows below. */
static HeaderCandidate find_single_row(const HeaderSearch *search) {
    const RowSample *sample = search->sample;
    size_t rows_tried = search->is_line_known ? 1 : MOST_TITLE_ROWS;
    HeaderCandidate best = {0};
    for (size_t i = 0; i < sample->count && i < rows_tried; i++) {
        if (!could_be_header(search, &sample->rows[i]))
            continue;
        HeaderCandidate candidate = {i, score_as_header(sample, i)};
        if (search->key_column || starts_section(&sample->rows[i]))
            return candidate;
        if (candidate.score > best.score)
            best = candidate;
    }
    return best;
}

/* The key's name may be made of two rows' cells. */
static HeaderCandidate find_stacked_rows(const HeaderSearch *search) {
    const RowSample *sample = search->sample;
    for (size_t i = 0; i + 1 < sample->count && i < MOST_TITLE_ROWS; i++) {
        const TableRow *upper = &sample->rows[i];
        const TableRow *lower = &sample->rows[i + 1];
        if (!rows_are_stacked_header(search->table, upper, lower))
            continue;
        TableRow names = stacked_header_names(search->arena, upper, lower);
        if (row_names_column(&names, search->key_column))
            return (HeaderCandidate){.row = i, .score = 1};
    }
    return (HeaderCandidate){0};
}

static HeaderCandidate find_candidate(const HeaderSearch *search) {
    HeaderCandidate candidate = find_single_row(search);
    if (candidate.score == 0 && search->key_column)
        return find_stacked_rows(search);
    return candidate;
}

static void take_header(const HeaderSearch *search, size_t index, TableHeader *header) {
    const RowSample *sample = search->sample;
    const Table *table = search->table;
    /* With no name to go by, the second of a header's two rows is the one that the data fit under. */
    if (!search->key_column && index > 0 &&
        rows_are_stacked_header(table, &sample->rows[index - 1], &sample->rows[index]))
        index--;
    const TableRow *row = &sample->rows[index];
    const TableRow *next = index + 1 < sample->count ? &sample->rows[index + 1] : NULL;

    /* A printed list is framed by bars and rules, and quotes nothing. */
    header->dialect = sample->dialect;
    if (sample->dialect.delimiter == '|' && !row->cells[0] && next && row_is_rule(next))
        header->dialect.has_no_quotes = true;

    if (next && rows_are_stacked_header(table, row, next)) {
        header->row = stacked_header_names(search->arena, row, next);
        header->last_line = next->line;
    } else {
        header->row = *row;
        header->last_line = row->line;
    }
    header->mark = row_filled_count(row) > 1 ? row_header_mark(row) : HEADER_MARK_NONE;
    if (header_has_intouch_key(header))
        header->row.cells[0] = header->key_column;
    row_trim_header(search->arena, &header->row);
    if (!table->traits.is_delimited)
        header->row.width = row->width;
}

static const char *parameters_that_find_header(const Table *table) {
    if (table->traits.has_sheets)
        return PARAMETER("sheet") " or " PARAMETER("header-row");
    if (table->traits.is_delimited)
        return PARAMETER("delimiter") " or " PARAMETER("header-row");
    return PARAMETER("header-row");
}

static bool fail_without_header(const HeaderSearch *search, char delimiter, Error *error) {
    const RowSample *sample = search->sample;
    take_sample(search, delimiter);
    if (sample->failure.kind) {
        *error = sample->failure;
        return false;
    }
    int64_t line = sample->count > 0 ? sample->rows[0].line : search->first_line;
    ErrorParts parts = {.kind = ERROR_REFUSED,
                        .subject = table_place(search->arena, search->table, line, WHOLE_ROW)};
    if (sample->count == 0)
        return fail_with(error, parts, "there is nothing here; expected a header row");
    const char *parameters = parameters_that_find_header(search->table);
    if (!search->key_column) {
        fail_with(error, parts, "found no header row that names two systems or more");
        return error_add_hint(error, "give %s", parameters);
    }
    fail_with(error, parts, "found no header row with a column \"%s\"", search->key_column);
    return error_add_hint(
        error,
        "say which column holds the identifiers with " PARAMETER("map") " IDInSource=COLUMN, or give %s",
        parameters);
}

/* As a string of them. */
static const char *delimiters_to_try(Arena *arena, const Table *table) {
    if (!table->traits.is_delimited)
        return ",";
    if (table->settings.dialect.delimiter)
        return arena_copy(arena, &table->settings.dialect.delimiter, 1);
    if (table->declared_delimiter)
        return arena_copy(arena, &table->declared_delimiter, 1);
    return USUAL_DELIMITERS;
}

static int64_t first_line_to_search(const Table *table) {
    if (table->settings.header_line)
        return table->settings.header_line;
    return table->declared_delimiter ? 2 : 1;
}

bool header_find(Arena *arena, const Table *table, const char *key_column, TableHeader *found, Error *error) {
    HeaderSearch search = {
        .arena = arena,
        .table = table,
        .key_column = key_column,
        .first_line = first_line_to_search(table),
        .is_line_known = table->settings.header_line != 0 || table->traits.starts_with_header,
        .sample = ARENA_NEW(arena, RowSample),
    };
    *found = (TableHeader){.table = table, .key_column = key_column};
    const char *delimiters = delimiters_to_try(arena, table);
    size_t best_score = 0;
    char tied_delimiter = '\0';
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
        take_sample(&search, *delimiter);
        HeaderCandidate candidate = find_candidate(&search);
        if (candidate.score == 0)
            continue;
        if (candidate.score > best_score) {
            take_header(&search, candidate.row, found);
            best_score = candidate.score;
            tied_delimiter = '\0';
        } else if (candidate.score == best_score &&
                   row_filled_width(&search.sample->rows[candidate.row]) > 1) {
            tied_delimiter = *delimiter;
        }
    }
    if (best_score == 0)
        return fail_without_header(&search, delimiters[0], error);
    if (!tied_delimiter)
        return true;
    ErrorParts parts = {.kind = ERROR_REFUSED,
                        .subject = table_place(arena, table, found->row.line, WHOLE_ROW),
                        .hint = "say which with " PARAMETER("delimiter")};
    return fail_with(error, parts, "the separator could be %s or %s",
                     delimiter_name(arena, found->dialect.delimiter), delimiter_name(arena, tied_delimiter));
}
