#include "import/mapping/column_profile.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/sections.h"

enum { SAMPLE_ROWS = 5000, SAMPLE_BYTES = 20 << 20, EXAMPLES = 3, MOST_PAIRED = 12, MOST_FALLBACKS = 3 };

/* A column gets up to SCORE_OF_UNIQUE for its share of different values, the average of its values' scores,
 * and the score of its name. */
enum {
    SCORE_OF_UNIQUE = 300,
    SCORE_OF_WHOLLY_UNIQUE = 10,
    SCORE_OF_USUAL_NAME = 20,
    SCORE_OF_TAG = 15,
    SCORE_OF_WORD = 5,
    SCORE_OF_LONG_NUMBER = 5,
    SCORE_OF_SHORT_NUMBER = -10,
    SCORE_OF_MEASURE_OR_DATE = -15,
    SCORE_OF_BLANK_INSIDE = -25,
};

enum { LONGEST_SHORT_NUMBER = 4, LEAST_DISTINCT_PERCENT = 95 };

static const struct {
    const char *word;
    int score;
} name_scores[] = {{"tag", 12},      {"equipment", 12}, {"asset", 6},    {"name", 6},       {"code", 6},
                   {"number", 6},    {"id", 4},         {"nr", 4},       {"symbol", 4},     {"desc", -30},
                   {"comment", -30}, {"text", -20},     {"parent", -30}, {"ancestor", -30}, {"date", -30},
                   {"time", -20},    {"address", -10}};

/* A table of one column has no row that looks like a header, so its first is taken. */
static bool find_any_header(Arena *arena, const Table *table, TableHeader *header, Error *error) {
    if (header_find(arena, table, NULL, header, error))
        return true;
    RowReader reader;
    TableRow first;
    row_reader_start(&reader, table, (CsvDialect){.delimiter = ','}, table->settings.header_line);
    bool has_one = row_reader_next(&reader, arena, &first, error) && first.width > 0;
    row_reader_free(&reader);
    return has_one && header_find(arena, table, first.cells[row_filled_width(&first) - 1], header, error);
}

static size_t count_distinct(TextList *values) {
    size_t count = 0;
    text_list_sort(values);
    for (size_t i = 0; i < values->count; i++)
        if (i == 0 || !text_equal(values->items[i - 1], values->items[i]))
            count++;
    return count;
}

/* A tag has letters and digits and no blanks. A short number is more often a row's than a thing's. */
static int score_of_value(const char *value) {
    if (value[strspn(value, "0123456789")] == '\0')
        return strlen(value) > LONGEST_SHORT_NUMBER ? SCORE_OF_LONG_NUMBER : SCORE_OF_SHORT_NUMBER;
    if (value[strspn(value, "0123456789.,-+/: eET")] == '\0')
        return SCORE_OF_MEASURE_OR_DATE;
    int score = strpbrk(value, "0123456789") ? SCORE_OF_TAG : SCORE_OF_WORD;
    if (strchr(value, ' '))
        score += SCORE_OF_BLANK_INSIDE;
    return score;
}

static int score_of_name(const char *name) {
    int score = 0;
    if (text_equal_loosely(name, "Tag") || text_equal_loosely(name, "TagName") ||
        text_equal_loosely(name, "Equipment") || name[0] == HEADER_MARK_INTOUCH)
        score = SCORE_OF_USUAL_NAME;
    for (size_t i = 0; i < COUNT_OF(name_scores); i++)
        if (strcasestr(name, name_scores[i].word))
            score += name_scores[i].score;
    return score;
}

static int score_of_column(const ColumnProfile *column, size_t row_count, int64_t total_of_values) {
    int score = (int)(SCORE_OF_UNIQUE * column->distinct / row_count);
    score += (int)(total_of_values / (int64_t)column->filled);
    score += score_of_name(column->name);
    if (column->distinct == row_count)
        score += SCORE_OF_WHOLLY_UNIQUE;
    return score;
}

static ColumnProfile profile_column(Arena *arena, const TableProfile *profile, size_t column) {
    const TableRow *names = &profile->header.row;
    ColumnProfile found = {.name = names->cells[column]};
    Arena scratch = {0};
    TextList values = {0};
    int64_t total_of_values = 0;
    for (size_t i = 0; i < profile->row_count; i++) {
        const char *cell = row_cell(&profile->rows[i], column);
        if (!cell)
            continue;
        text_list_add(&scratch, &values, cell);
        total_of_values += score_of_value(cell);
        if (found.examples.count < EXAMPLES && !text_list_holds(&found.examples, cell))
            text_list_add(arena, &found.examples, cell);
    }
    found.filled = values.count;
    found.distinct = count_distinct(&values);
    if (found.name && found.filled)
        found.score = score_of_column(&found, profile->row_count, total_of_values);
    for (size_t i = 0; found.name && i < names->width; i++)
        if (i != column && text_equal(names->cells[i], names->cells[column]))
            found.name = arena_printf(arena, "#%zu", column + 1);
    arena_free(&scratch);
    return found;
}

bool table_profile_take(Arena *arena, const Table *table, TableProfile *profile, Error *error) {
    *profile = (TableProfile){.rows = ARENA_ARRAY(arena, TableRow, SAMPLE_ROWS)};
    if (!find_any_header(arena, table, &profile->header, error) ||
        !sections_find(arena, &profile->header, error))
        return false;
    SectionReader reader;
    section_reader_start(&reader, &profile->header);
    size_t most_bytes = arena->size + SAMPLE_BYTES;
    while (profile->row_count < SAMPLE_ROWS && arena->size < most_bytes) {
        TableRow row;
        if (!section_reader_next(&reader, arena, &row, error) || row.width == 0)
            break;
        if (!row.flaw && row.span <= 1)
            profile->rows[profile->row_count++] = row;
    }
    section_reader_free(&reader);
    profile->columns = ARENA_ARRAY(arena, ColumnProfile, profile->header.row.width);
    for (size_t i = 0; i < profile->header.row.width; i++)
        profile->columns[i] = profile_column(arena, profile, i);
    return true;
}

static size_t count_pairs(const TableProfile *profile, size_t first, size_t second) {
    Arena arena = {0};
    TextList pairs = {0};
    for (const TableRow *row = profile->rows; row < profile->rows + profile->row_count; row++)
        if (row_cell(row, second))
            text_list_add(
                &arena, &pairs,
                arena_printf(&arena, "%s/%s", text_or(row_cell(row, first), ""), row->cells[second]));
    size_t count = count_distinct(&pairs);
    arena_free(&arena);
    return count;
}

/* Rows for the plant and its units have no tag, but may have a column of codes to themselves. Returns that
 * column for a row that has no key; or NULL. */
static const ColumnProfile *find_fallback(const TableProfile *profile, const TableRow *row, size_t key) {
    size_t keyless_rows = profile->row_count - profile->columns[key].filled;
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        if (column->name && row_cell(row, i) && strcasestr(column->name, "code") &&
            column->distinct == column->filled && column->filled <= keyless_rows)
            return column;
    }
    return NULL;
}

static const char *key_with_fallbacks(Arena *arena, const TableProfile *profile, size_t key) {
    Buffer others = {0};
    size_t count = 0;
    for (size_t i = 0; i < profile->row_count && count < MOST_FALLBACKS; i++) {
        if (row_cell(&profile->rows[i], key))
            continue;
        const ColumnProfile *fallback = find_fallback(profile, &profile->rows[i], key);
        if (fallback && !strstr(buffer_text(&others), fallback->name)) {
            buffer_printf(&others, "|or:%s", fallback->name);
            count++;
        }
    }
    const char *name = profile->columns[key].name;
    return count ? arena_printf(arena, "{%s%s}", name, text_take_buffer(arena, &others)) : name;
}

/* The first of those that have a name; NULL if none has. */
static const ColumnProfile *find_best_scored(const TableProfile *profile) {
    const ColumnProfile *best = NULL;
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        if (column->name && (!best || column->score > best->score))
            best = column;
    }
    return best;
}

/* A column, such as a site's, that makes a key unique which repeats by itself; or NULL. */
static const ColumnProfile *find_qualifier(const TableProfile *profile, size_t key) {
    const ColumnProfile *of_key = &profile->columns[key];
    if (of_key->distinct * 100 >= of_key->filled * LEAST_DISTINCT_PERCENT)
        return NULL;
    for (size_t i = 0; i < profile->header.row.width && i < MOST_PAIRED; i++) {
        const ColumnProfile *column = &profile->columns[i];
        if (!column->name || column->score >= of_key->score || score_of_name(column->name) < 0)
            continue;
        if (count_pairs(profile, i, key) == of_key->filled)
            return column;
    }
    return NULL;
}

const char *table_profile_likeliest_key(Arena *arena, const TableProfile *profile) {
    const ColumnProfile *best = find_best_scored(profile);
    if (!best)
        return "#1";
    size_t key = (size_t)(best - profile->columns);
    const ColumnProfile *qualifier = find_qualifier(profile, key);
    if (qualifier)
        return arena_printf(arena, "{%s}/{%s}", qualifier->name, best->name);
    return key_with_fallbacks(arena, profile, key);
}

bool table_profile_is_mostly_keys(const TableProfile *profile) {
    size_t count = 0;
    for (size_t i = 0; i < profile->header.row.width; i++)
        if (profile->columns[i].score > SCORE_OF_UNIQUE)
            count++;
    return count > 1 && count * 2 > profile->header.row.width;
}
