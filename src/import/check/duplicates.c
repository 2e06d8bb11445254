#include "import/check/duplicates.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

enum { FINGERPRINT_DIGITS = 20 };

/* Each is the key, a line feed, the line, the row's fingerprint and its link value. */
bool repeats_note(Sorter *keys, const FileCheck *check, Arena *arena, const ImportRow *row, Error *error) {
    const ColumnUse *link = check->mapping->link_by_use;
    DigestText fingerprint = entry_fingerprint(row->entry ? row->entry : &(Entry){0}, row->partners,
                                               link ? link->heading.property : NULL);
    for (const Identifier *key = row->keys; key; key = key->next)
        if (!sorter_add(keys,
                        arena_printf(arena, "%s\t%s\t%s\n" LINE_FORMAT "%.*s%s", key->source.text,
                                     key->id.text, identifier_path(arena, key), row->raw.line,
                                     FINGERPRINT_DIGITS, fingerprint.text, text_or(row->link_value, "")),
                        error))
            return false;
    return true;
}

/* The rows of one key. */
typedef struct {
    Arena arena;
    const char *key, *source, *id, *fingerprint;
    Buffer lines;
    int64_t differing_line; /* the first whose values are not the first row's */
    const char *objects[2]; /* its first two link values */
} Run;

/* The repeats in one column of a cross-reference. */
typedef struct {
    const char *source, *id;
    int64_t count, line, first_line;
} ColumnRepeats;

static bool add_to_run(Run *run, FileCheck *check, const char *rest, Error *error) {
    int64_t line = line_in(rest);
    const char *object = rest + LINE_DIGITS + FINGERPRINT_DIGITS;
    const int64_t *lines = (void *)run->lines.data;
    if (lines && lines[run->lines.length / sizeof line - 1] == line)
        return true;
    int64_t first_line = lines ? lines[0] : line;
    buffer_append(&run->lines, &line, sizeof line);
    if (!run->differing_line && strncmp(rest + LINE_DIGITS, run->fingerprint, FINGERPRINT_DIGITS) != 0)
        run->differing_line = line;
    if (!object[0] || text_equal(object, run->objects[0]))
        return true;
    if (!run->objects[1])
        run->objects[run->objects[0] != NULL] = arena_text(&run->arena, object);
    return line == first_line || !check->mapping->link_by_use ||
           verdict_add(check, first_line, VERDICT_LINK_VALUE, object, error);
}

static const char *problem_of(Run *run, const FileCheck *check, int64_t other_line) {
    if (run->objects[1] && !check->may_merge)
        return arena_printf(&run->arena,
                            "%s \"%s\" belongs to both \"%s\" and \"%s\" of \"%s\", which would make them "
                            "one object; if they are, give --merge",
                            run->source, run->id, run->objects[0], run->objects[1],
                            check->mapping->settings.link_by);
    return run->differing_line ? arena_printf(&run->arena,
                                              "the identifier \"%s\" is on %s %" PRId64
                                              " too, with different values; keep one of the rows",
                                              run->id, table_line_word(check->mapping->table), other_line)
                               : NULL;
}

static bool judge_entries(Run *run, FileCheck *check, Error *error) {
    const int64_t *lines = (void *)run->lines.data;
    const char *of_first = problem_of(run, check, run->differing_line),
               *of_others = problem_of(run, check, lines[0]);
    bool going = !of_first || verdict_add(check, lines[0], VERDICT_PROBLEM, of_first, error);
    for (size_t i = 1; going && i < run->lines.length / sizeof *lines; i++)
        going = verdict_add(check, lines[i], of_first ? VERDICT_PROBLEM : VERDICT_REPEAT,
                            !of_first                        ? ""
                            : lines[i] < run->differing_line ? of_first
                                                             : of_others,
                            error);
    return going;
}

static void tell_of_column(const FileCheck *check, const ColumnRepeats *column) {
    if (column->count > 0)
        check_warn(check, column->line, WHOLE_ROW,
                   "\"%s\" is on %s %" PRId64
                   " too, which makes the two rows one object; \"%s\" joins %" PRId64
                   " row(s) to an earlier one, so if it is no system's identifier, give --ignore",
                   column->id, table_line_word(check->mapping->table), column->first_line, column->source,
                   column->count);
}

static void count_in_column(const Run *run, FileCheck *check, ColumnRepeats *column) {
    const int64_t *lines = (void *)run->lines.data;
    if (!text_equal(column->source, run->source)) {
        tell_of_column(check, column);
        *column = (ColumnRepeats){.source = arena_text(&check->arena, run->source), .line = INT64_MAX};
    }
    column->count += (int64_t)(run->lines.length / sizeof *lines) - 1;
    if (lines[1] < column->line)
        *column = (ColumnRepeats){column->source, arena_text(&check->arena, run->id), column->count, lines[1],
                                  lines[0]};
}

/* Leaves `*text` at the next key's first row. */
static bool judge_run(Sorter *keys, FileCheck *check, const char **text, ColumnRepeats *column,
                      Error *error) {
    Run run = {0};
    size_t length = strcspn(*text, "\n") + 1;
    char *parts = arena_text(&run.arena, *text);
    run.key = arena_copy(&run.arena, *text, length);
    run.fingerprint = parts + length + LINE_DIGITS;
    run.source = strsep(&parts, "\t");
    run.id = strsep(&parts, "\t");
    bool going = true;
    while (going && *text && text_starts_with(*text, run.key))
        going = add_to_run(&run, check, *text + length, error) && sorter_next(keys, text, error);
    if (going && run.lines.length > sizeof(int64_t) && check->mapping->settings.is_cross_reference)
        count_in_column(&run, check, column);
    else if (going && run.lines.length > sizeof(int64_t))
        going = judge_entries(&run, check, error);
    buffer_free(&run.lines);
    arena_free(&run.arena);
    return going;
}

bool repeats_judge(Sorter *keys, FileCheck *check, Error *error) {
    ColumnRepeats column = {0};
    const char *text;
    bool going = sorter_next(keys, &text, error);
    while (going && text)
        going = judge_run(keys, check, &text, &column, error);
    tell_of_column(check, &column);
    return going;
}
