#include "import/check/check.h"

#include <inttypes.h>

#include "base/text.h"
#include "import/check/duplicates.h"
#include "import/check/link_check.h"
#include "import/check/parents.h"
#include "import/check/source_check.h"

enum { ROWS_A_REPORT = 1000 };

typedef struct {
    FileCheck *check;
    RowStream stream;
    Sorter keys;
    Parents parents;
    Sources sources;
    Sorter named;
} FirstReading;

static bool keep_to_scope(FileCheck *check, Arena *arena, const ImportRow *row, Error *error) {
    Identifier *scope = &check->scope, own = {.source = row->keys->source};
    key_place(&own, row->keys);
    Field *parts[] = {&scope->registry, &scope->category, &scope->category_source, &scope->source};
    const Field *given[] = {&own.registry, &own.category, &own.category_source, &own.source};
    for (size_t i = 0; i < 4 && check->rows == check->bad_rows; i++)
        parts[i]->text = arena_text(&check->arena, given[i]->text);
    return identifier_equal(scope, &own) ||
           verdict_add(check, row->raw.line, VERDICT_PROBLEM,
                       arena_printf(arena,
                                    "--sync is for one source in one category, here %s in %s, and this row "
                                    "is of %s in %s; choose with --rows",
                                    scope->source.text, scope->category.text, own.source.text,
                                    own.category.text),
                       error);
}

static bool note_row(FirstReading *reading, Arena *arena, const ImportRow *row, Error *error) {
    FileCheck *check = reading->check;
    if (row->warning.text)
        check->reporter->warn(check->reporter->argument, row->raw.line, row->warning);
    sources_note(&reading->sources, check, row);
    return (!check->is_sync || keep_to_scope(check, arena, row, error)) &&
           repeats_note(&reading->keys, check, arena, row, error) &&
           parents_note(&reading->parents, check, arena, row, error) &&
           survey_note(&reading->named, check, arena, row, error);
}

static bool take_row(void *argument, Arena *arena, ImportRow *row, Error *error) {
    FirstReading *reading = argument;
    FileCheck *check = reading->check;
    if (!row->problem.text && !note_row(reading, arena, row, error))
        return false;
    check->bad_rows += row->problem.text != NULL;
    if (++check->rows % ROWS_A_REPORT)
        return true;
    TableProgress progress = row_reader_progress(&reading->stream.reader.rows);
    return check->reporter->progress(check->reporter->argument, "checking", progress.done, progress.total) ||
           fail(error, ERROR_REFUSED, "interrupted; nothing was sent");
}

static bool tell_of_skipped(const FileCheck *check, const RowStream *stream, Error *error) {
    const Mapping *mapping = check->mapping;
    if (stream->keyless.count)
        check_warn(check, stream->keyless.first_line, WHOLE_ROW,
                   "%" PRId64
                   " row(s), from here, are in sections that have no column \"%s\", and are passed over",
                   stream->keyless.count, mapping->header.key_column);
    if (stream->banners.count)
        check_warn(check, stream->banners.first_line, WHOLE_ROW,
                   "%" PRId64 " row(s), from here, are a title across the whole table, and are passed over",
                   stream->banners.count);
    return check->rows > 0 || stream->unchosen == 0 ||
           fail(error, ERROR_REFUSED, "%s: none of its %" PRId64 " rows is one that --%s chooses",
                mapping->table->settings.path, stream->unchosen, mapping->row_filters ? "rows" : "section");
}

bool check_file(FileCheck *check, Error *error) {
    FirstReading reading = {.check = check};
    check->scope = check->mapping->settings.given_key;
    row_stream_start(&reading.stream, check->mapping);
    bool checked = row_stream_each(&reading.stream, take_row, &reading, error);
    row_stream_free(&reading.stream);
    checked = checked && tell_of_skipped(check, &reading.stream, error) &&
              sources_judge(&reading.sources, check, error) && repeats_judge(&reading.keys, check, error);
    sorter_free(&reading.keys);
    checked = checked && parents_judge(&reading.parents, check, error);
    parents_free(&reading.parents);
    checked = checked && survey_judge(&reading.named, check, error);
    sorter_free(&reading.named);
    return checked && sorter_next(&check->verdicts, &check->next_verdict, error);
}

bool check_connect(const FileCheck *check, Client **client, Error *error) {
    bool will_ask = check->reporter->connect && (check->bad_rows == 0 || check->is_partial);
    *client = will_ask ? check->reporter->connect(check->reporter->argument, error) : NULL;
    return *client || !will_ask;
}

void check_free(FileCheck *check) {
    sorter_free(&check->verdicts);
    arena_free(&check->arena);
}
