/* export.c: GET export, as a file or as events. */
#include <inttypes.h>

#include "client/options/flags.h"
#include "client/rows/entry_rows.h"
#include "export/export.h"
#include "gateway/api/events.h"
#include "gateway/api/files.h"

enum { AS_CSV, AS_WORKBOOK, AS_EVENTS };

typedef struct {
    Selection selection;
    ExportSettings export;
    int layout, format;
} Values;

static const Option parameters[] = {
    SELECTION_FLAGS,
    SEARCH_PARAMETER,
    LIMIT_FLAG,
    {"format", "csv|xlsx|ndjson", OPTION_CHOICE, offsetof(Values, format),
     "a file, which is sent once it is whole; or events, as the entries are read", "csv", 0},
    {"layout", "long|wide", OPTION_CHOICE, offsetof(Values, layout),
     "of a file: a row for each entry; or a row for each object and a column for each system", "long", 0},
    EXPORT_FLAGS(offsetof(Values, export)),
    {0},
};

typedef struct {
    ApiRequest *api;
    int64_t done, total;
    bool is_interrupted;
} Listing;

static bool send_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    Listing *listing = argument;
    Arena arena = {0};
    listing->is_interrupted =
        !event_progress(listing->api, "entry", listing->done++, listing->total) ||
        !event_item(listing->api, entry_columns, entry_row(&arena, FORMAT_JSON, registry, category, entry));
    arena_free(&arena);
    return !listing->is_interrupted;
}

static bool send_events(ApiRequest *api, Bod *request, int64_t limit, Error *error) {
    Listing listing = {.api = api};
    Bod counting = *request;
    if (!selection_count(api->http->client, api->arena, &counting, &listing.total, error))
        return false;
    listing.total = limit && limit < listing.total ? limit : listing.total;
    if (!ask_entries(api->http->client, request, send_entry, &listing, error))
        return false;
    if (listing.is_interrupted)
        return fail(error, ERROR_UNAVAILABLE, "interrupted");
    buffer_printf(event_begin(api, "done"), ",\"result\":{\"count\":%" PRId64 "}", listing.done);
    event_end(api);
    events_finish(api);
    return true;
}

static bool run(ApiRequest *api, Error *error) {
    Values *given = api->values;
    ExportSettings *export = &given->export;
    if (!(export->request = selection_request(api->arena, &given->selection, error)) ||
        !(export->client = api_connect(api, error)))
        return false;
    if (given->format == AS_EVENTS)
        return send_events(api, export->request, given->selection.limit, error);
    const TableFormat *format = table_format_named(given->format == AS_WORKBOOK ? "xlsx" : "csv");
    if (!download_open(api, format, &export->target, error))
        return false;
    export->layout = (Layout)given->layout;
    return export_run(export, error) &&
           download_set_name(api, &export->target,
                             export->layout == LAYOUT_WIDE ? "cross-reference" : "entries");
}

const Route export_route = {"GET", "export", parameters, sizeof(Values), BODY_NONE, true, .run = run};
