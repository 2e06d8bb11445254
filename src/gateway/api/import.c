/* import.c: POST import, whose body is the file. */
#include <inttypes.h>

#include "base/text.h"
#include "broker/names.h"
#include "gateway/api/events.h"
#include "gateway/api/faults.h"
#include "gateway/api/files.h"
#include "gateway/api/parameters.h"
#include "import/guess.h"
#include "import/job.h"
#include "suggest/review_file.h"

enum { MOST_FAULTS = 10000 };

static const Option parameters[] = {
    IMPORT_FLAGS, FILE_NAME_PARAMETER(OPTION_OFFSET(TableSettings, ImportSettings, table)), {0}};

typedef struct {
    ApiRequest *api;
    ImportJob job;
    JsonWriter faults; /* a fragment, for the problem if the import fails */
    int64_t fault_count;
} ImportRequest;

/* NULL where no one heading applies. */
static const char *heading_of(const TableHeader *header, size_t column) {
    if (header->has_sections || column >= header->row.width)
        return NULL;
    return header->row.cells[column];
}

static JsonWriter *begin_row_event(ImportRequest *import, const char *event, int64_t line, Remark remark) {
    Arena arena = {0};
    JsonWriter *json = event_begin(&import->api->events, event);
    json_write_integer(json, "line", line);
    json_write_text(json, "column", heading_of(&import->job.mapping.header, remark.column));
    json_write_printable(json, "text", route_word_text(&arena, import->api->route, remark.text));
    arena_free(&arena);
    return json;
}

static void send_warning(void *argument, int64_t line, Remark warning) {
    ImportRequest *import = argument;
    begin_row_event(import, "warning", line, warning);
    event_end(&import->api->events);
}

static void send_refused_row(void *argument, const TableRow *row, Remark problem) {
    ImportRequest *import = argument;
    json_write_cells(begin_row_event(import, "refused", row->line, problem), "cells", row);
    event_end(&import->api->events);
    import->fault_count++;
    Arena arena = {0};
    if (import->fault_count <= MOST_FAULTS)
        json_write_fault(&import->faults, "RefusedRow",
                         route_word_text(&arena, import->api->route, problem.text), NULL, row->line);
    arena_free(&arena);
}

static bool send_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    ImportRequest *import = argument;
    return events_send_progress(&import->api->events, doing, done, total);
}

static Client *get_client(void *argument, Error *error) {
    (void)error;
    return ((ImportRequest *)argument)->api->http->client;
}

/* What the command line prints for a file that it cannot map. */
static void add_guess_to_problem(ApiRequest *api, const ImportJob *job) {
    JsonWriter *json = &api->problem_members;
    Guess guess;
    api->problem_status = HTTP_BAD_REQUEST;
    bool has_guess = import_guess(api->arena, &job->table, &job->settings->mapping, &guess, &(Error){0});
    if (guess.profile.columns)
        json_write_cells(json, "columns", &guess.profile.header.row);
    json_write_guess(json, has_guess ? guess_list_parameters(api->arena, &guess) : NULL);
}

static void send_reading(ApiRequest *api, const Mapping *mapping) {
    const char *header = header_describe(api->arena, &mapping->header);
    const char *columns = mapping_describe(api->arena, mapping);
    JsonWriter *json = event_begin(&api->events, "reading");
    json_write_printable(json, "header", wording_apply(api->arena, &wording_of_flags, header));
    json_write_printable(json, "mapping", wording_apply(api->arena, &wording_of_flags, columns));
    json_write_cells(json, "columns", &mapping->header.row);
    event_end(&api->events);
}

static bool send_sync_items(ApiRequest *api, SyncList *list, Error *error) {
    bool has_more = true;
    while (has_more) {
        Arena arena = {0};
        Cells row = NULL;
        bool was_read = sync_list_next(list, &arena, &row, error);
        has_more = row && events_send_item(&api->events, sync_columns, row);
        arena_free(&arena);
        if (!was_read)
            return false;
    }
    return true;
}

/* For a run that has reached its end: fails if it refused rows, or else lists what a sync changed. */
static bool finish_load(ImportRequest *import, const ImportCounts *counts, Error *error) {
    if (counts->refused && !import->job.settings->options.partial) {
        fail(error, ERROR_REFUSED, "%" PRId64 " row(s) were refused", counts->refused);
        return error_add_hint(error, "with " PARAMETER("partial") " the others are loaded");
    }
    SyncList *changes = import_sync_list(&import->job);
    if (!changes)
        return true;
    return send_sync_items(import->api, changes, error);
}

static bool load_file(ImportRequest *import, Error *error) {
    ApiRequest *api = import->api;
    ImportJob *job = &import->job;
    job->reporter = (ImportReporter){send_warning, send_refused_row, send_progress, get_client, import};
    send_reading(api, &job->mapping);
    bool is_done = import_run(job, error);
    if (!job->has_started)
        return false;
    ImportCounts counts = import_counts(api->arena, job);
    ImportCountsRow result = import_counts_row(api->arena, &counts);
    if (is_done && finish_load(import, &counts, error)) {
        json_write_row(event_begin(&api->events, "done"), "result", result.columns, result.cells);
        event_end_last(&api->events);
        return true;
    }
    JsonWriter *problem = &api->problem_members;
    json_write_row(problem, "result", result.columns, result.cells);
    json_write_integer(problem, "fault_count", import->fault_count);
    json_open_array(problem, "faults");
    json_write_fragment(problem, buffer_text(&import->faults.text));
    json_close(problem);
    return false;
}

static bool import_file(ApiRequest *api, Error *error) {
    ImportSettings *settings = api->values;
    ImportRequest import = {.api = api};
    if (!upload_as_table(api, &settings->table, error))
        return false;
    bool is_mapped = import_open(&import.job, api->arena, settings, error);
    if (import.job.is_table && !is_mapped && table_is_review_file(api->arena, &import.job.table))
        fail(error, ERROR_USAGE, "this is a file of suggestions; " API_PATH "review takes it");
    else if (import.job.wants_guess)
        add_guess_to_problem(api, &import.job);
    bool is_done = is_mapped && api_connect_to_write(api, QUEUE_BULK, error) && load_file(&import, error);
    import_close(&import.job);
    buffer_free(&import.faults.text);
    return is_done;
}

const Route import_route = {
    .method = "POST",
    .name = "import",
    .parameters = parameters,
    .values_size = sizeof(ImportSettings),
    .body = BODY_FILE,
    .is_job = true,
    .run = import_file,
};
