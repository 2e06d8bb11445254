#include "suggest/review_file.h"

#include "base/array.h"
#include "base/memory.h"
#include "base/text.h"
#include "table/header.h"
#include "table/table_writer.h"

bool review_file_write(TableTarget target, const Suggestions *found, Error *error) {
    TableWriter file;
    if (!table_writer_open(&file, target, "Suggestions", true, error))
        return false;
    const char *headings[SUGGESTION_COLUMN_COUNT];
    size_t width = 0;
    for (const Column *column = suggestion_columns(FORMAT_CSV); column->name; column++)
        headings[width++] = column->name;
    bool is_written = table_writer_add(&file, headings, width);
    for (size_t i = 0; is_written && i < found->count; i++) {
        Arena arena = {0};
        is_written =
            table_writer_add(&file, suggestion_row(&arena, FORMAT_CSV, found, &found->all[i]), width);
        arena_free(&arena);
    }
    return table_writer_close(&file, true, error);
}

typedef struct {
    Arena *arena;
    const Table *table;
    const TableRow *header;
    TableRow row;
    ARRAY_OF(Decision) decisions;
} ReviewReader;

/* The header's width if there is none. */
static size_t find_column(const TableRow *header, const char *name) {
    size_t column = 0;
    while (column < header->width && !text_equal_loosely(text_or(header->cells[column], ""), name))
        column++;
    return column;
}

/* With its white space collapsed; NULL if that leaves nothing. */
static char *cell_text(const ReviewReader *review, const char *prefix, const char *name) {
    size_t column = find_column(review->header, arena_printf(review->arena, "%s%s", prefix, name));
    if (column >= review->header->width || column >= review->row.width)
        return NULL;
    char *cell = arena_text(review->arena, review->row.cells[column]);
    return cell && text_collapse_spaces(cell) > 0 ? cell : NULL;
}

static bool is_loosely_listed(const char *const *words, const char *answer) {
    while (*words && !text_equal_loosely(*words, answer))
        words++;
    return *words != NULL;
}

static bool fail_at(const ReviewReader *review, const char *column, const char *complaint, Error *error) {
    size_t place = column ? find_column(review->header, column) : WHOLE_ROW;
    const char *subject = table_place(review->arena, review->table, review->row.line, place);
    return fail_with(error, (ErrorParts){ERROR_REFUSED, .subject = subject, .hint = "nothing was changed"},
                     "%s", complaint);
}

static bool read_decision(ReviewReader *review, Error *error) {
    static const char *const yes[] = {"yes", "y", "true", "1", "x", "same", "ok", NULL};
    static const char *const no[] = {"no", "n", "false", "0", NULL};
    const char *answer = cell_text(review, "", DECISION_COLUMN);
    if (review->row.flaw)
        return fail_at(review, NULL, review->row.flaw, error);
    if (!answer || text_equal(answer, "?") || text_equal(answer, "-"))
        return true;
    if (!is_loosely_listed(yes, answer) && !is_loosely_listed(no, answer))
        return fail_at(review, DECISION_COLUMN,
                       arena_printf(review->arena, "expected yes, no or nothing, found \"%s\"", answer),
                       error);
    Decision decision = {is_loosely_listed(yes, answer) ? DECISION_SAME : DECISION_NOT_SAME,
                         .line = review->row.line};
    for (int side = 0; side <= 1; side++) {
        const char *prefix = side ? "other_" : "";
        decision.keys[side] =
            (Identifier){.registry.text = cell_text(review, prefix, "registry"),
                         .category.text = cell_text(review, prefix, "category"),
                         .category_source.text = cell_text(review, prefix, "category_source"),
                         .id.text = cell_text(review, prefix, "id"),
                         .source.text = cell_text(review, prefix, "source")};
        if (!decision.keys[side].id.text || !decision.keys[side].source.text)
            return fail_at(review, NULL,
                           "a row with an answer needs its source, id, other_source and other_id", error);
    }
    ARRAY_ADD(&review->decisions, decision);
    return true;
}

static const char *first_missing_column(const TableRow *header) {
    static const char *const needed[] = {"source", "id", "other_source", "other_id", DECISION_COLUMN};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (find_column(header, needed[i]) == header->width)
            return needed[i];
    return NULL;
}

bool table_is_review_file(Arena *arena, const Table *table) {
    TableHeader header;
    return header_find(arena, table, "other_id", &header, &(Error){0}) && !first_missing_column(&header.row);
}

static bool read_decisions(ReviewReader *review, RowReader *rows, Error *error) {
    for (;;) {
        if (!row_reader_next(rows, review->arena, &review->row, error))
            return false;
        if (review->row.width == 0)
            return true;
        if (!read_decision(review, error))
            return false;
    }
}

bool review_file_read(Arena *arena, const Table *table, Decision **decisions, size_t *count, Error *error) {
    TableHeader header;
    if (!header_find(arena, table, "other_id", &header, error))
        return false;
    const char *missing = first_missing_column(&header.row);
    if (missing)
        return fail_with(error,
                         (ErrorParts){ERROR_REFUSED, .subject = table->settings.path,
                                      .hint = "expected a file that \"cirbus match\" wrote"},
                         "there is no column \"%s\"", missing);
    ReviewReader review = {arena, table, .header = &header.row};
    RowReader reader;
    row_reader_start(&reader, table, header.dialect, header.last_line + 1);
    bool was_read = read_decisions(&review, &reader, error);
    row_reader_free(&reader);
    *count = review.decisions.count;
    *decisions = ARENA_ARRAY(arena, Decision, *count + 1);
    for (size_t i = 0; i < *count; i++)
        (*decisions)[i] = review.decisions.items[i];
    ARRAY_FREE(&review.decisions);
    return was_read;
}
