#include "import/check/check.h"

#include <inttypes.h>

#include "base/text.h"
#include "import/check/duplicates.h"
#include "import/check/link_check.h"
#include "import/check/parents.h"
#include "import/check/row_findings.h"
#include "import/check/source_check.h"
#include "import/mapping/row_stream.h"

enum { ROWS_A_REPORT = 1000 };

typedef struct {
    FileCheck *check;
    RowStream stream;
    SourceCheck sources;
    Sorter keys;
    ParentCheck parents;
    Sorter linked_identifiers;
} CheckPass;

/* The first good row gives a sync its scope. */
static bool check_sync_scope(FileCheck *check, const ImportRow *row, Error *error) {
    Identifier *scope = &check->scope;
    Identifier own = {.source = row->keys->source};
    identifier_set_category(&own, row->keys);
    if (check->rows == check->bad_rows) {
        scope->registry.text = arena_text(&check->arena, own.registry.text);
        scope->category.text = arena_text(&check->arena, own.category.text);
        scope->category_source.text = arena_text(&check->arena, own.category_source.text);
        scope->source.text = arena_text(&check->arena, own.source.text);
    }
    if (identifier_equal(scope, &own))
        return true;
    return check_refuse_row(check, row->raw.line, error,
                            PARAMETER("sync") " is for one source in one category, here %s in %s, and this "
                                              "row is of %s in %s; choose with " PARAMETER("rows"),
                            scope->source.text, scope->category.text, own.source.text, own.category.text);
}

static bool collect_row(CheckPass *pass, Arena *arena, const ImportRow *row, Error *error) {
    FileCheck *check = pass->check;
    if (row->warning.text)
        check->reporter->warn(check->reporter->argument, row->raw.line, row->warning);
    sources_collect(&pass->sources, check, row);
    if (check->is_sync && !check_sync_scope(check, row, error))
        return false;
    if (!duplicates_collect(&pass->keys, check, row, error))
        return false;
    if (!parents_collect(&pass->parents, check, arena, row, error))
        return false;
    return links_collect(&pass->linked_identifiers, check, row, error);
}

static bool take_row(void *argument, Arena *arena, ImportRow *row, Error *error) {
    CheckPass *pass = argument;
    FileCheck *check = pass->check;
    if (row->problem.text)
        check->bad_rows++;
    else if (!collect_row(pass, arena, row, error))
        return false;
    check->rows++;
    if (check->rows % ROWS_A_REPORT != 0)
        return true;
    TableProgress progress = row_reader_progress(&pass->stream.reader.rows);
    return check_show_progress(check, "checking", progress.done, progress.total, error);
}

static bool report_skipped_rows(const FileCheck *check, const RowStream *stream, Error *error) {
    const Mapping *mapping = check->mapping;
    if (stream->keyless.count)
        check_warn(check, stream->keyless.first_line, WHOLE_ROW,
                   "%" PRId64
                   " row(s), from here, are in sections that have no column \"%s\", and are passed over",
                   stream->keyless.count, mapping->header.key_column);
    if (stream->titles.count)
        check_warn(check, stream->titles.first_line, WHOLE_ROW,
                   "%" PRId64 " row(s), from here, are a title across the whole table, and are passed over",
                   stream->titles.count);
    if (check->rows > 0 || stream->filtered_out == 0)
        return true;
    return fail_with(error, (ErrorParts){.kind = ERROR_REFUSED, .subject = mapping->table->settings.path},
                     "none of its %" PRId64 " rows is one that %s chooses", stream->filtered_out,
                     mapping->row_filters ? PARAMETER("rows") : PARAMETER("section"));
}

/* Each part's sorter is freed as soon as it is done with, to make room for the next. */
static bool run_checks(CheckPass *pass, Error *error) {
    FileCheck *check = pass->check;
    row_stream_start(&pass->stream, check->mapping);
    bool was_read = row_stream_each(&pass->stream, take_row, pass, error);
    row_stream_free(&pass->stream);
    if (!was_read || !report_skipped_rows(check, &pass->stream, error))
        return false;
    if (!sources_check(&pass->sources, check, error))
        return false;
    if (!duplicates_check(&pass->keys, check, error))
        return false;
    sorter_free(&pass->keys);
    if (!parents_check(&pass->parents, check, error))
        return false;
    parents_free(&pass->parents);
    return links_check(&pass->linked_identifiers, check, error);
}

bool check_file(FileCheck *check, Error *error) {
    CheckPass pass = {.check = check};
    check->scope = check->mapping->settings.given_key;
    bool is_checked = run_checks(&pass, error);
    sorter_free(&pass.keys);
    parents_free(&pass.parents);
    sorter_free(&pass.linked_identifiers);
    return is_checked && check_finish_findings(check, error);
}
