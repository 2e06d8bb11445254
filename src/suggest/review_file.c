#include "suggest/review_file.h"

#include "base/memory.h"
#include "base/text.h"
#include "table/header.h"
#include "table/table_writer.h"

bool review_file_write(TableTarget target, const Suggestions *found, Error *error) {
    TableWriter file;
    if (!table_writer_open(&file, target, "Suggestions", true, error))
        return false;
    const char *headings[32];
    size_t width = 0;
    for (const Column *column = suggestion_columns(FORMAT_CSV); column->name; column++)
        headings[width++] = column->name;
    bool going = table_writer_add(&file, headings, width);
    for (size_t i = 0; going && i < found->count; i++) {
        Arena arena = {0};
        going = table_writer_add(&file, suggestion_row(&arena, FORMAT_CSV, found, &found->all[i]), width);
        arena_free(&arena);
    }
    return table_writer_close(&file, true, error);
}

typedef struct {
    Arena *arena;
    const Table *table;
    const TableRow *header;
    TableRow row;
} Reading;

static size_t column_named(const TableRow *header, const char *name) {
    size_t column = 0;
    while (column < header->width && !text_is_loosely(text_or(header->cells[column], ""), name))
        column++;
    return column;
}

static char *cell_named(const Reading *reading, const char *prefix, const char *name) {
    size_t column = column_named(reading->header, arena_printf(reading->arena, "%s%s", prefix, name));
    char *cell = column < reading->header->width && column < reading->row.width
                     ? arena_text(reading->arena, reading->row.cells[column])
                     : NULL;
    return cell && text_collapse(cell) > 0 ? cell : NULL;
}

static bool is_among(const char *const *words, const char *answer) {
    while (*words && !text_is_loosely(*words, answer))
        words++;
    return *words != NULL;
}

static bool fail_at(const Reading *reading, const char *column, const char *complaint, Error *error) {
    return fail(error, ERROR_REFUSED, "%s: %s; nothing was changed",
                table_place(reading->arena, reading->table, reading->row.line,
                            column ? column_named(reading->header, column) : WHOLE_ROW),
                complaint);
}

static bool read_decision(const Reading *reading, Buffer *decisions, Error *error) {
    static const char *const yes[] = {"yes", "y", "true", "1", "x", "same", "ok", NULL};
    static const char *const no[] = {"no", "n", "false", "0", NULL};
    const char *answer = cell_named(reading, "", DECISION_COLUMN);
    if (reading->row.flaw)
        return fail_at(reading, NULL, reading->row.flaw, error);
    if (!answer || text_equal(answer, "?") || text_equal(answer, "-"))
        return true;
    if (!is_among(yes, answer) && !is_among(no, answer))
        return fail_at(reading, DECISION_COLUMN,
                       arena_printf(reading->arena, "expected yes, no or nothing, found \"%s\"", answer),
                       error);
    Decision decision = {is_among(yes, answer) ? DECISION_SAME : DECISION_NOT_SAME,
                         .line = reading->row.line};
    for (int side = 0; side <= 1; side++) {
        const char *prefix = side ? "other_" : "";
        decision.keys[side] =
            (Identifier){.registry.text = cell_named(reading, prefix, "registry"),
                         .category.text = cell_named(reading, prefix, "category"),
                         .category_source.text = cell_named(reading, prefix, "category_source"),
                         .id.text = cell_named(reading, prefix, "id"),
                         .source.text = cell_named(reading, prefix, "source")};
        if (!decision.keys[side].id.text || !decision.keys[side].source.text)
            return fail_at(reading, NULL,
                           "a row with an answer needs its source, id, other_source and other_id", error);
    }
    buffer_append(decisions, &decision, sizeof decision);
    return true;
}

static const char *lacking_column(const TableRow *header) {
    static const char *const needed[] = {"source", "id", "other_source", "other_id", DECISION_COLUMN};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (column_named(header, needed[i]) == header->width)
            return needed[i];
    return NULL;
}

bool table_is_for_review(Arena *arena, const Table *table) {
    TableHeader header;
    return header_find(arena, table, "other_id", &header, &(Error){0}) && !lacking_column(&header.row);
}

bool review_file_read(Arena *arena, const Table *table, Decision **decisions, size_t *count, Error *error) {
    TableHeader header;
    if (!header_find(arena, table, "other_id", &header, error))
        return false;
    if (lacking_column(&header.row))
        return fail(error, ERROR_REFUSED,
                    "%s: there is no column \"%s\"; expected a file that \"cirbus match\" wrote",
                    table->settings.path, lacking_column(&header.row));
    Reading reading = {arena, table, .header = &header.row};
    RowReader reader;
    Buffer found = {0};
    bool going;
    row_reader_start(&reader, table, header.dialect, header.last_line + 1);
    while ((going = row_reader_next(&reader, arena, &reading.row, error)) && reading.row.width > 0 &&
           (going = read_decision(&reading, &found, error)))
        continue;
    row_reader_free(&reader);
    *count = found.length / sizeof(Decision);
    *decisions = memcpy(ARENA_ARRAY(arena, Decision, *count + 1), buffer_text(&found), found.length);
    buffer_free(&found);
    return going;
}
