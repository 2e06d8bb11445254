/* export.c: GET export, as a file or as events. */

#include "export/export.h"
#include "client/options/flags.h"
#include "client/rows/entry_rows.h"
#include "gateway/api/events.h"
#include "gateway/api/files.h"

#define EXPORT_FORMATS DOWNLOAD_FORMATS "|ndjson"

typedef struct {
    Selection selection;
    ExportSettings export;
    int layout, format;
} ExportParameters;
OPTIONS_START_WITH(Selection, ExportParameters, selection);

static const Option parameters[] = {
    SELECTION_FLAGS,
    SEARCH_PARAMETER,
    LIMIT_FLAG,
    {"format", EXPORT_FORMATS, OPTION_MEMBER(OPTION_CHOICE, ExportParameters, format),
     "a file, which is sent once it is whole; or events, as the entries are read", "csv", 0},
    {"layout", "long|wide", OPTION_MEMBER(OPTION_CHOICE, ExportParameters, layout),
     "of a file: a row for each entry; or a row for each object and a column for each system", "long", 0},
    EXPORT_FLAGS(OPTION_OFFSET(ExportSettings, ExportParameters, export)),
    {0},
};

typedef struct {
    EventStream *events;
    int64_t done, total;
    bool is_interrupted;
} EntryEvents;

static bool send_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    EntryEvents *sending = argument;
    bool should_continue = events_send_progress(sending->events, "entry", sending->done, sending->total);
    sending->done++;
    if (should_continue) {
        Arena arena = {0};
        Cells cells = entry_row(&arena, FORMAT_JSON, registry, category, entry);
        should_continue = events_send_item(sending->events, entry_columns, cells);
        arena_free(&arena);
    }
    sending->is_interrupted = !should_continue;
    return should_continue;
}

static bool send_events(ApiRequest *api, Bod *request, int64_t limit, Error *error) {
    EntryEvents sending = {.events = &api->events};
    Bod counting = *request;
    if (!selection_count(api->http->client, api->arena, &counting, &sending.total, error))
        return false;
    if (limit && limit < sending.total)
        sending.total = limit;
    if (!request_for_each_entry(api->http->client, request, send_entry, &sending, error))
        return false;
    if (sending.is_interrupted)
        return fail(error, ERROR_UNAVAILABLE, "interrupted");
    JsonWriter *json = event_begin(&api->events, "done");
    json_open_object(json, "result");
    json_write_integer(json, "count", sending.done);
    json_close(json);
    event_end_last(&api->events);
    return true;
}

static bool export_entries(ApiRequest *api, Error *error) {
    ExportParameters *given = api->values;
    ExportSettings *export = &given->export;
    export->request = selection_request(api->arena, &given->selection, error);
    if (!export->request)
        return false;
    export->client = api_connect(api, error);
    if (!export->client)
        return false;
    const TableFormat *format =
        table_format_named(option_choice_name(api->arena, EXPORT_FORMATS, given->format));
    if (!format)
        return send_events(api, export->request, given->selection.limit, error);
    if (!download_open(api, format, &export->target, error))
        return false;
    export->layout = (Layout)given->layout;
    if (!export_run(export, error))
        return false;
    download_set_name(api, &export->target, export->layout == LAYOUT_WIDE ? "cross-reference" : "entries");
    return true;
}

const Route export_route = {
    .method = "GET",
    .name = "export",
    .parameters = parameters,
    .values_size = sizeof(ExportParameters),
    .body = BODY_NONE,
    .is_job = true,
    .run = export_entries,
};
