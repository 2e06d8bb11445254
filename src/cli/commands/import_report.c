#include "cli/commands/import_report.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "cli/writing.h"

enum { MOST_TOLD = 20 };

static void tell_of_row(ImportReport *report, int64_t count, int64_t line, const char *kind, Remark remark) {
    const Mapping *mapping = report->mapping;
    Arena arena = {0};
    progress_clear(&report->progress);
    if (line == WHOLE_FILE)
        print_notice("%s: %s%s", mapping->table->settings.path, kind, remark.text);
    else if (count <= MOST_TOLD)
        print_notice("%s: %s%s",
                     table_place(&arena, mapping->table, line,
                                 mapping->header.has_sections ? WHOLE_ROW : remark.column),
                     kind, remark.text);
    arena_free(&arena);
}

static void warn(void *argument, int64_t line, Remark warning) {
    ImportReport *report = argument;
    if (line != WHOLE_FILE)
        report->warnings++;
    tell_of_row(report, report->warnings, line, "warning: ", warning);
}

static void write_reject(ImportReport *report, const char *line, const char *why, const TableRow *row) {
    Arena arena = {0};
    const char **cells = ARENA_ARRAY(&arena, const char *, row->width + 2);
    size_t count = 0;
    cells[count++] = line;
    cells[count++] = wording_apply(&arena, &wording_of_flags, why);
    for (size_t i = report->mapping->first_column; i < row->width; i++)
        cells[count++] = row->cells[i];
    table_writer_add(&report->rejects, cells, count);
    arena_free(&arena);
}

static void refuse(void *argument, const TableRow *row, Remark problem) {
    ImportReport *report = argument;
    char line[24];
    snprintf(line, sizeof line, "%" PRId64, row->line);
    report->refusals++;
    tell_of_row(report, report->refusals, row->line, "", problem);
    if (report->rejects.file.stream)
        write_reject(report, line, problem.text, row);
}

static bool show_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    ImportReport *report = argument;
    report->progress.what = doing;
    return progress_show(&report->progress, done, total);
}

/* What it asks goes through its own queue, and so sees all that was sent there before. */
static Client *connect_once(void *argument, Error *error) {
    ImportReport *report = argument;
    if (!report->client.broker && !invocation_open_client(report->invocation, &report->client, error))
        return NULL;
    report->client.queue = report->queue;
    return &report->client;
}

ImportReporter import_reporter(ImportReport *report) {
    return (ImportReporter){warn, refuse, show_progress, report->queue ? connect_once : NULL, report};
}

bool import_open_rejects(ImportReport *report, const char *path, Error *error) {
    const Table *table = report->mapping->table;
    if (!table_writer_open(&report->rejects, (TableTarget){.path = path},
                           text_or(table->sheet.name, "Rejected"), false, error))
        return false;
    write_reject(report, REJECTED_LINE, REJECTED_BECAUSE, &report->mapping->header.row);
    return true;
}

static void tell_what_was_applied(Arena *arena, const Loader *loader) {
    const char *applied = line_ranges_format(arena, &loader->applied);
    const char *unanswered = line_ranges_format(arena, &loader->unanswered);
    if (loader->is_linking)
        print_notice("all rows were loaded, but not all are linked yet");
    else if (applied[0])
        print_notice("applied: lines %s%s", applied, loader->tally.refused ? ", but for those refused" : "");
    else
        print_notice("applied: %s", loader->sync ? "only what is counted here" : "nothing");
    if (unanswered[0])
        print_notice("sent but not answered, so they may yet be applied: lines %s", unanswered);
    print_notice("it is safe to run the import again%s",
                 loader->pattern.options.on_duplicate == ON_DUPLICATE_FAULT
                     ? ", with --on-duplicate skip to pass over what was applied"
                     : "");
}

/* In JSON, as the members of an array. */
/* NULL after the last, or after a failure, which it reports. */
static Cells next_sync_row(SyncList *list, Arena *arena) {
    Cells row;
    Error error;
    if (!sync_list_next(list, arena, &row, &error))
        print_notice("cirbus: the list is cut short: %s", error_text(&error).text);
    return row;
}

static void print_sync_table(SyncList *list) {
    Output output = output_start(FORMAT_TABLE, sync_columns);
    Arena arena = {0};
    for (Cells row = next_sync_row(list, &arena); row; row = next_sync_row(list, &arena)) {
        output_row(&output, row);
        arena_free(&arena);
    }
    arena_free(&arena);
    output_finish(&output);
}

static void print_written(JsonWriter *json) {
    fputs(buffer_text(&json->text), stdout);
    buffer_truncate(&json->text, 0);
}

/* They are too many to hold, so each is printed as it comes. */
static void print_sync_changes(JsonWriter *json, SyncList *list) {
    Arena arena = {0};
    json_open_array(json, "changes");
    for (Cells row = next_sync_row(list, &arena); row; row = next_sync_row(list, &arena)) {
        json_write_row(json, NULL, sync_columns, row);
        print_written(json);
        arena_free(&arena);
    }
    arena_free(&arena);
    json_close(json);
}

static void print_json(Arena *arena, ImportJob *job, const ImportCounts *counts) {
    ImportCountsRow row = import_counts_row(arena, counts);
    JsonWriter json = {0};
    json_open_object(&json, NULL);
    json_write_row_members(&json, row.columns, row.cells);
    if (counts->is_sync)
        print_sync_changes(&json, import_sync_list(job));
    json_close(&json);
    json_end_line(&json);
    print_written(&json);
    buffer_free(&json.text);
}

static void print_text(ImportJob *job, const ImportCounts *counts) {
    const ImportSettings *settings = job->settings;
    if (counts->is_sync)
        print_sync_table(import_sync_list(job));
    if (settings->emit)
        printf("wrote %" PRId64 " BOD(s), refused %" PRId64, counts->bods, counts->refused);
    else
        printf("created %" PRId64 ", updated %" PRId64 ", unchanged %" PRId64 ", refused %" PRId64,
               counts->created, counts->updated, counts->unchanged, counts->refused);
    if (counts->is_sync && settings->delete_missing)
        printf(", deleted %" PRId64, counts->deleted);
    else if (counts->is_sync)
        printf(", retired %" PRId64, counts->retired);
    if ((settings->mapping.link_by || job->mapping.links) && !settings->emit)
        printf(", linked %" PRId64, counts->linked);
    puts(dry_run_remark(counts->is_dry_run));
}

void import_summarise(ImportReport *report, ImportJob *job, Format format, bool finished) {
    Arena *arena = report->invocation->arena;
    ImportCounts counts = import_counts(arena, job);
    if (report->warnings > MOST_TOLD)
        print_notice("and %" PRId64 " more warnings", report->warnings - MOST_TOLD);
    if (report->refusals > MOST_TOLD)
        print_notice("and %" PRId64 " more refused rows; %s", report->refusals - MOST_TOLD,
                     report->rejects.file.stream ? "the file of rejects has them all"
                                                 : "--rejects FILE lists them all");
    if (format == FORMAT_JSON)
        print_json(arena, job, &counts);
    else
        print_text(job, &counts);
    if (!finished && counts.bods > 0 && job->loader.client && !counts.is_dry_run)
        tell_what_was_applied(arena, &job->loader);
    print_undo_hint(counts.undo);
}
