/* import.c: POST import, whose body is the file. */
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
    ApiRequest *api;
    ImportJob job;
    Buffer faults;
    int64_t fault_count;
} Importing;

static Buffer *begin_remark(Importing *importing, const char *event, int64_t line, Remark remark) {
    const TableHeader *header = &importing->job.mapping.header;
    Arena arena = {0};
    Buffer *json = event_begin(importing->api, event);
    buffer_printf(json, ",\"line\":%" PRId64, line);
    text_add_json_member(
        json, "column",
        remark.column < header->row.width && !header->has_sections ? header->row.cells[remark.column] : NULL);
    json_add_printable(json, "text", parameters_reword(&arena, importing->api->route, remark.text));
    arena_free(&arena);
    return json;
}

static void warn(void *argument, int64_t line, Remark warning) {
    begin_remark(argument, "warning", line, warning);
    event_end(((Importing *)argument)->api);
}

static void refuse(void *argument, const TableRow *row, Remark problem) {
    Importing *importing = argument;
    json_add_cells(begin_remark(importing, "refused", row->line, problem), "cells", row);
    event_end(importing->api);
    Arena arena = {0};
    if (importing->fault_count++ < MOST_FAULTS)
        json_add_fault(&importing->faults, "RefusedRow",
                       parameters_reword(&arena, importing->api->route, problem.text), NULL, row->line);
    arena_free(&arena);
}

static bool show_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    return event_progress(((Importing *)argument)->api, doing, done, total);
}

static Client *give_client(void *argument, Error *error) {
    (void)error;
    return ((Importing *)argument)->api->http->client;
}

/* What the command line prints for a file that it cannot map. */
static void add_advice(ApiRequest *api, const ImportJob *job) {
    Buffer *json = &api->problem_members;
    Guess guess;
    api->problem_status = HTTP_BAD_REQUEST;
    bool has_guess = import_guess(api->arena, &job->table, &job->settings->mapping, &guess, &(Error){0});
    if (guess.profile.columns)
        json_add_cells(json, "columns", &guess.profile.header.row);
    json_add_guess(api, json, has_guess ? guess_list_parameters(api->arena, &guess) : NULL);
}

static void tell_reading(ApiRequest *api, const Mapping *mapping) {
    Buffer *json = event_begin(api, "reading");
    json_add_printable(json, "header", header_describe(api->arena, &mapping->header));
    json_add_printable(json, "mapping", mapping_describe(api->arena, mapping));
    json_add_cells(json, "columns", &mapping->header.row);
    event_end(api);
}

static bool tell_sync_list(ApiRequest *api, SyncList *list, Error *error) {
    for (bool going = true; going;) {
        Arena arena = {0};
        Cells row = NULL;
        bool was_read = sync_list_next(list, &arena, &row, error);
        going = row && event_item(api, sync_columns, row);
        arena_free(&arena);
        if (!was_read)
            return false;
    }
    return true;
}

static bool load(Importing *importing, Error *error) {
    ApiRequest *api = importing->api;
    ImportJob *job = &importing->job;
    job->reporter = (Reporter){warn, refuse, show_progress, give_client, importing};
    tell_reading(api, &job->mapping);
    bool is_done = import_run(job, error);
    if (!job->has_started)
        return false;
    ImportCounts counts = import_counts(api->arena, job);
    ImportCountsRow result = import_counts_row(api->arena, &counts);
    SyncList *changes = import_sync_list(job);
    if (is_done && counts.refused && !job->settings->options.partial)
        is_done =
            fail(error, ERROR_REFUSED,
                 "%" PRId64 " row(s) were refused; with --partial the others are loaded", counts.refused);
    if (is_done && (!changes || tell_sync_list(api, changes, error))) {
        Buffer *json = event_begin(api, "done");
        buffer_add(json, ",\"result\":");
        row_add_json(json, result.columns, result.cells);
        event_end(api);
        events_finish(api);
        return true;
    }
    buffer_add(&api->problem_members, ",\"result\":");
    row_add_json(&api->problem_members, result.columns, result.cells);
    buffer_printf(&api->problem_members, ",\"fault_count\":%" PRId64 ",\"faults\":[%s]",
                  importing->fault_count, buffer_text(&importing->faults));
    return false;
}

static bool run(ApiRequest *api, Error *error) {
    ImportSettings *settings = api->values;
    Importing importing = {.api = api};
    if (!upload_as_table(api, &settings->table, error))
        return false;
    bool is_mapped = import_open(&importing.job, api->arena, settings, error);
    if (importing.job.is_table && !is_mapped && table_is_for_review(api->arena, &importing.job.table))
        fail(error, ERROR_USAGE, "this is a file of suggestions; " API_PATH "review takes it");
    else if (importing.job.wants_guess)
        add_advice(api, &importing.job);
    bool is_done = is_mapped && api_connect_to_write(api, QUEUE_BULK, error) && load(&importing, error);
    import_close(&importing.job);
    buffer_free(&importing.faults);
    return is_done;
}

const Route import_route = {"POST",    "import", parameters, sizeof(ImportSettings),
                            BODY_FILE, true,     .run = run};
