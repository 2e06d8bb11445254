#include "import/check/duplicates.h"

#include <inttypes.h>

#include "base/text.h"
#include "import/check/row_findings.h"
#include "import/mapping/fingerprint.h"

/* A run is the rows of one entry. */
enum { KEY_SOURCE, KEY_ID, KEY_REGISTRY, KEY_CATEGORY, KEY_CATEGORY_SOURCE, KEY_WIDTH };
enum { ROW_LINE = KEY_WIDTH, ROW_FINGERPRINT, ROW_LINK_VALUE };

typedef struct {
    const char *source, *id;
    ARRAY_OF(int64_t) lines;
    DigestText first_fingerprint;
    int64_t differing_line;                    /* the first whose values are not the first row's; or 0 */
    const char *link_value, *other_link_value; /* its first two that differ */
} EntryRows;

/* The duplicates in one column of a cross-reference. */
typedef struct {
    const char *source;
    int64_t count;
    const char *id; /* the first that comes a second time, and its two lines */
    int64_t first_line, second_line;
} ColumnDuplicates;

typedef struct {
    FileCheck *check;
    ColumnDuplicates column;
} DuplicateCheck;

bool duplicates_collect(Sorter *keys, const FileCheck *check, const ImportRow *row, Error *error) {
    const ColumnUse *link_by = check->mapping->link_by_use;
    const Entry *entry = row->entry ? row->entry : &(Entry){0};
    DigestText fingerprint =
        entry_fingerprint(entry, row->partners, link_by ? link_by->heading.property : NULL);
    fingerprint.text[SHORT_FINGERPRINT_DIGITS] = '\0';
    for (const Identifier *key = row->keys; key; key = key->next) {
        Tuple tuple = TUPLE(
            [KEY_SOURCE] = TEXT_FIELD(key->source.text), [KEY_ID] = TEXT_FIELD(key->id.text),
            [KEY_REGISTRY] = TEXT_FIELD(key->registry.text), [KEY_CATEGORY] = TEXT_FIELD(key->category.text),
            [KEY_CATEGORY_SOURCE] = TEXT_FIELD(key->category_source.text),
            [ROW_LINE] = NUMBER_FIELD(row->raw.line), [ROW_FINGERPRINT] = TEXT_FIELD(fingerprint.text),
            [ROW_LINK_VALUE] = TEXT_FIELD(row->link_value));
        if (!sorter_add(keys, tuple, error))
            return false;
    }
    return true;
}

/* Only the first row is loaded, so it is given the link values of the others. */
static bool add_link_value(EntryRows *rows, FileCheck *check, Arena *arena, const char *value, Error *error) {
    if (!value || text_equal(value, rows->link_value))
        return true;
    if (!rows->link_value)
        rows->link_value = arena_text(arena, value);
    else if (!rows->other_link_value)
        rows->other_link_value = arena_text(arena, value);
    if (rows->lines.count == 1 || !check->mapping->link_by_use)
        return true;
    return check_add_link_value(check, rows->lines.items[0], value, error);
}

static bool add_row(EntryRows *rows, FileCheck *check, SorterRun *run, Error *error) {
    int64_t line = tuple_number(run->current, ROW_LINE);
    const char *fingerprint = tuple_text(run->current, ROW_FINGERPRINT);
    if (rows->lines.count == 0)
        memcpy(rows->first_fingerprint.text, fingerprint, SHORT_FINGERPRINT_DIGITS);
    else if (rows->lines.items[rows->lines.count - 1] == line)
        return true; /* a cell of a cross-reference lists it twice */
    ARRAY_ADD(&rows->lines, line);
    if (!rows->differing_line && !text_equal(fingerprint, rows->first_fingerprint.text))
        rows->differing_line = line;
    return add_link_value(rows, check, &run->arena, tuple_text(run->current, ROW_LINK_VALUE), error);
}

static bool check_row_of_list(const EntryRows *rows, size_t index, FileCheck *check, Error *error) {
    int64_t line = rows->lines.items[index];
    if (rows->other_link_value && !check->may_merge)
        return check_refuse_row(check, line, error,
                                "%s \"%s\" belongs to both \"%s\" and \"%s\" of \"%s\", which would make "
                                "them one object; if they are, give " PARAMETER("merge"),
                                rows->source, rows->id, rows->link_value, rows->other_link_value,
                                check->mapping->settings.link_by);
    if (rows->differing_line) {
        int64_t other_line = line < rows->differing_line ? rows->differing_line : rows->lines.items[0];
        return check_refuse_row(check, line, error,
                                "the identifier \"%s\" is on %s %" PRId64
                                " too, with different values; keep one of the rows",
                                rows->id, table_line_word(check->mapping->table), other_line);
    }
    if (index > 0)
        return check_mark_repeat(check, line, error);
    return true;
}

static void warn_of_column(const FileCheck *check, const ColumnDuplicates *column) {
    if (column->count == 0)
        return;
    check_warn(check, column->second_line, WHOLE_ROW,
               "\"%s\" is on %s %" PRId64 " too, which makes the two rows one object; \"%s\" joins %" PRId64
               " row(s) to an earlier one, so if it is no system's identifier, give " PARAMETER("ignore"),
               column->id, table_line_word(check->mapping->table), column->first_line, column->source,
               column->count);
}

static void count_in_column(const EntryRows *rows, FileCheck *check, ColumnDuplicates *column) {
    if (!text_equal(column->source, rows->source)) {
        warn_of_column(check, column);
        *column =
            (ColumnDuplicates){.source = arena_text(&check->arena, rows->source), .second_line = INT64_MAX};
    }
    column->count += (int64_t)rows->lines.count - 1;
    if (rows->lines.items[1] < column->second_line) {
        column->id = arena_text(&check->arena, rows->id);
        column->first_line = rows->lines.items[0];
        column->second_line = rows->lines.items[1];
    }
}

static bool check_rows(DuplicateCheck *duplicates, SorterRun *run, EntryRows *rows, Error *error) {
    FileCheck *check = duplicates->check;
    while (run->current)
        if (!add_row(rows, check, run, error) || !sorter_run_advance(run, error))
            return false;
    if (rows->lines.count < 2)
        return true;
    if (check->mapping->settings.is_cross_reference) {
        count_in_column(rows, check, &duplicates->column);
        return true;
    }
    for (size_t i = 0; i < rows->lines.count; i++)
        if (!check_row_of_list(rows, i, check, error))
            return false;
    return true;
}

static bool check_entry(void *duplicates, SorterRun *run, Error *error) {
    EntryRows rows = {.source = tuple_text(&run->key, KEY_SOURCE), .id = tuple_text(&run->key, KEY_ID)};
    bool ok = check_rows(duplicates, run, &rows, error);
    ARRAY_FREE(&rows.lines);
    return ok;
}

bool duplicates_check(Sorter *keys, FileCheck *check, Error *error) {
    DuplicateCheck duplicates = {.check = check};
    bool ok = sorter_each_run(keys, KEY_WIDTH, check_entry, &duplicates, error);
    warn_of_column(check, &duplicates.column);
    return ok;
}
