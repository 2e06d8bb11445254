/* importing.c: POST import, whose body is the file. */
#include <inttypes.h>

#include "base/text.h"
#include "broker/names.h"
#include "gateway/api/events.h"
#include "gateway/api/files.h"
#include "gateway/api/parameters.h"
#include "import/guess.h"
#include "import/job.h"
#include "suggest/review_file.h"

enum { MOST_FAULTS = 10000 };

static const Option parameters[] = {IMPORT_FLAGS, FILE_NAME_PARAMETER(offsetof(ImportSettings, table)), {0}};

typedef struct {
    Call *call;
    ImportJob job;
    Buffer faults;
    int64_t fault_count;
} Importing;

static Buffer *begin_remark(Importing *importing, const char *event, int64_t line, Remark remark) {
    const TableHeader *header = &importing->job.mapping.header;
    Arena arena = {0};
    Buffer *json = event_begin(importing->call, event);
    buffer_printf(json, ",\"line\":%" PRId64, line);
    text_add_json_member(
        json, "column",
        remark.column < header->row.width && !header->has_sections ? header->row.cells[remark.column] : NULL);
    json_add_printable(json, "text", parameters_reword(&arena, importing->call->route, remark.text));
    arena_free(&arena);
    return json;
}

static void warn(void *argument, int64_t line, Remark warning) {
    begin_remark(argument, "warning", line, warning);
    event_end(((Importing *)argument)->call);
}

static void refuse(void *argument, const TableRow *row, Remark problem) {
    Importing *importing = argument;
    json_add_cells(begin_remark(importing, "refused", row->line, problem), "cells", row);
    event_end(importing->call);
    Arena arena = {0};
    if (importing->fault_count++ < MOST_FAULTS)
        json_add_fault(&importing->faults, "RefusedRow",
                       parameters_reword(&arena, importing->call->route, problem.text), NULL, row->line);
    arena_free(&arena);
}

static bool show_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    return event_progress(((Importing *)argument)->call, doing, done, total);
}

static Client *give_client(void *argument, Error *error) {
    (void)error;
    return ((Importing *)argument)->call->visit->client;
}

/* What the command line prints for a file that it cannot map. */
static void add_advice(Call *call, const ImportJob *job) {
    Buffer *json = &call->failure_members;
    Guess guess;
    call->failure_status = HTTP_BAD_REQUEST;
    bool has_guess = import_guess(call->arena, &job->table, &job->settings->mapping, &guess, &(Error){0});
    if (guess.profile.columns)
        json_add_cells(json, "columns", &guess.profile.header.row);
    json_add_guess(call, json, has_guess ? guess_list_parameters(call->arena, &guess) : NULL);
}

static void tell_reading(Call *call, const Mapping *mapping) {
    Buffer *json = event_begin(call, "reading");
    json_add_printable(json, "header", header_describe(call->arena, &mapping->header));
    json_add_printable(json, "mapping", mapping_describe(call->arena, mapping));
    json_add_cells(json, "columns", &mapping->header.row);
    event_end(call);
}

static bool tell_sync_list(Call *call, SyncList *list, Error *error) {
    for (bool going = true; going;) {
        Arena arena = {0};
        Cells row = NULL;
        bool was_read = sync_list_next(list, &arena, &row, error);
        going = row && event_item(call, sync_columns, row);
        arena_free(&arena);
        if (!was_read)
            return false;
    }
    return true;
}

static bool load(Importing *importing, Error *error) {
    Call *call = importing->call;
    ImportJob *job = &importing->job;
    job->reporter = (Reporter){warn, refuse, show_progress, give_client, importing};
    tell_reading(call, &job->mapping);
    bool is_done = import_run(job, error);
    if (!job->has_started)
        return false;
    ImportCounts counts = import_counts(call->arena, job);
    ImportCountsRow result = import_counts_row(call->arena, &counts);
    SyncList *changes = import_sync_list(job);
    if (is_done && counts.refused && !job->settings->options.partial)
        is_done =
            fail(error, ERROR_REFUSED,
                 "%" PRId64 " row(s) were refused; with --partial the others are loaded", counts.refused);
    if (is_done && (!changes || tell_sync_list(call, changes, error))) {
        Buffer *json = event_begin(call, "done");
        buffer_add(json, ",\"result\":");
        row_add_json(json, result.columns, result.cells);
        event_end(call);
        events_finish(call);
        return true;
    }
    buffer_add(&call->failure_members, ",\"result\":");
    row_add_json(&call->failure_members, result.columns, result.cells);
    buffer_printf(&call->failure_members, ",\"fault_count\":%" PRId64 ",\"faults\":[%s]",
                  importing->fault_count, buffer_text(&importing->faults));
    return false;
}

static bool run(Call *call, Error *error) {
    ImportSettings *settings = call->values;
    Importing importing = {.call = call};
    if (!upload_as_table(call, &settings->table, error))
        return false;
    bool is_mapped = import_open(&importing.job, call->arena, settings, error);
    if (importing.job.is_table && !is_mapped && table_is_for_review(call->arena, &importing.job.table))
        fail(error, ERROR_USAGE, "this is a file of suggestions; " API_PATH "review takes it");
    else if (importing.job.wants_guess)
        add_advice(call, &importing.job);
    bool is_done = is_mapped && call_connect_to_write(call, QUEUE_BULK, error) && load(&importing, error);
    import_close(&importing.job);
    buffer_free(&importing.faults);
    return is_done;
}

const Route import_route = {"POST",    "import", parameters, sizeof(ImportSettings),
                            BODY_FILE, true,     .run = run};
