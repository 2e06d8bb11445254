#include "import/mapping/column_profile.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/sections.h"

enum {
    SAMPLE_ROWS = 5000,
    SAMPLE_BYTES = 20 << 20,
    EXAMPLES = 3,
    SCORE_OF_UNIQUE = 300,
    MOST_PAIRED = 12,
    MOST_FALLBACKS = 3
};

static const struct {
    const char *word;
    int score;
} hints[] = {{"tag", 12},      {"equipment", 12}, {"asset", 6},    {"name", 6},       {"code", 6},
             {"number", 6},    {"id", 4},         {"nr", 4},       {"symbol", 4},     {"desc", -30},
             {"comment", -30}, {"text", -20},     {"parent", -30}, {"ancestor", -30}, {"date", -30},
             {"time", -20},    {"address", -10}};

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

static const char *cell_of(const TableRow *row, size_t column) {
    return column < row->width ? row->cells[column] : NULL;
}

static size_t count_distinct(TextList *values) {
    size_t count = 0;
    text_list_sort(values);
    for (size_t i = 0; i < values->count; i++)
        count += i == 0 || !text_equal(values->items[i - 1], values->items[i]);
    return count;
}

/* A tag has letters and digits and no blanks. A short number is more often a row's than a thing's. */
static int score_of_value(const char *value) {
    bool has_digit = strpbrk(value, "0123456789") != NULL,
         is_number = value[strspn(value, "0123456789")] == '\0';
    if (is_number)
        return strlen(value) > 4 ? 5 : -10;
    if (value[strspn(value, "0123456789.,-+/: eET")] == '\0')
        return -15;
    return (has_digit ? 15 : 5) - (strchr(value, ' ') ? 25 : 0);
}

static int score_of_name(const char *name) {
    int score = text_is_loosely(name, "Tag") || text_is_loosely(name, "TagName") ||
                        text_is_loosely(name, "Equipment") || name[0] == ':'
                    ? 20
                    : 0;
    for (size_t i = 0; i < COUNT_OF(hints); i++)
        score += strcasestr(name, hints[i].word) ? hints[i].score : 0;
    return score;
}

static ColumnProfile profile_column(Arena *arena, const TableProfile *profile, size_t column) {
    const TableRow *names = &profile->header.row;
    ColumnProfile found = {.name = names->cells[column]};
    Arena scratch = {0};
    TextList values = {0};
    int64_t looks = 0;
    for (size_t i = 0; i < profile->row_count; i++) {
        const char *cell = cell_of(&profile->rows[i], column);
        if (!cell)
            continue;
        text_list_add(&scratch, &values, cell);
        looks += score_of_value(cell);
        if (found.examples.count < EXAMPLES && !text_list_holds(&found.examples, cell))
            text_list_add(arena, &found.examples, cell);
    }
    found.filled = values.count;
    found.distinct = count_distinct(&values);
    if (found.name && found.filled)
        found.score = (int)(SCORE_OF_UNIQUE * found.distinct / profile->row_count) +
                      (int)(looks / (int64_t)found.filled) + score_of_name(found.name) +
                      (found.distinct == profile->row_count ? 10 : 0);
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
    for (TableRow row; profile->row_count < SAMPLE_ROWS && arena->size < most_bytes &&
                       section_reader_next(&reader, arena, &row, error) && row.width > 0;)
        if (!row.flaw && row.span < 2)
            profile->rows[profile->row_count++] = row;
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
        if (cell_of(row, second))
            text_list_add(
                &arena, &pairs,
                arena_printf(&arena, "%s/%s", text_or(cell_of(row, first), ""), row->cells[second]));
    size_t count = count_distinct(&pairs);
    arena_free(&arena);
    return count;
}

/* Rows for the plant and its units have no tag, but may have a column of codes to themselves. */
static const char *with_fallbacks(Arena *arena, const TableProfile *profile, size_t key) {
    Buffer others = {0};
    size_t count = 0;
    for (const TableRow *row = profile->rows;
         row < profile->rows + profile->row_count && count < MOST_FALLBACKS; row++) {
        const ColumnProfile *best = NULL;
        for (size_t i = 0; !cell_of(row, key) && i < profile->header.row.width; i++) {
            const ColumnProfile *column = &profile->columns[i];
            if (column->name && cell_of(row, i) && strcasestr(column->name, "code") &&
                column->distinct == column->filled &&
                column->filled <= profile->row_count - profile->columns[key].filled && !best)
                best = column;
        }
        if (best && !strstr(buffer_text(&others), best->name)) {
            buffer_printf(&others, "|or:%s", best->name);
            count++;
        }
    }
    const char *name = profile->columns[key].name;
    return count ? arena_printf(arena, "{%s%s}", name, text_take(arena, &others)) : name;
}

const char *table_profile_likeliest_key(Arena *arena, const TableProfile *profile) {
    const ColumnProfile *columns = profile->columns;
    size_t width = profile->header.row.width, best = width - 1;
    for (size_t i = width - 1; i-- > 0;)
        best = columns[i].name && (!columns[best].name || columns[i].score >= columns[best].score) ? i : best;
    bool repeats = columns[best].distinct * 20 < columns[best].filled * 19;
    for (size_t i = 0; repeats && columns[best].name && i < width && i < MOST_PAIRED; i++)
        if (i != best && columns[i].name && columns[i].score < columns[best].score &&
            score_of_name(columns[i].name) >= 0 && count_pairs(profile, i, best) == columns[best].filled)
            return arena_printf(arena, "{%s}/{%s}", columns[i].name, columns[best].name);
    return columns[best].name ? with_fallbacks(arena, profile, best) : "#1";
}

bool table_profile_has_several_keys(const TableProfile *profile) {
    size_t count = 0;
    for (size_t i = 0; i < profile->header.row.width; i++)
        count += profile->columns[i].score > SCORE_OF_UNIQUE;
    return count > 1 && count * 2 > profile->header.row.width;
}
