/* match.c: suggested links, and a reviewer's answers to them. */
#include "base/text.h"
#include "client/options/flags.h"
#include "gateway/api/events.h"
#include "gateway/api/files.h"
#include "suggest/review_file.h"

enum { AS_EVENTS, AS_CSV, AS_WORKBOOK };

typedef struct {
    SuggestSettings suggest;
    int format;
    int64_t limit;
    bool dry_run;
} Values;

static const Option reading_parameters[] = {
    MATCH_FLAGS,
    {"limit", "N", OPTION_COUNT, offsetof(Values, limit), "send the events of only the N likeliest entries",
     NULL, 0},
    {"format", "ndjson|csv|xlsx", OPTION_CHOICE, offsetof(Values, format), "events; or a file for a reviewer",
     "ndjson", 0},
    {0},
};
static const Option keeping_parameters[] = {
    MATCH_FLAGS, KEEPING_FLAGS, DRY_RUN_FLAG(offsetof(Values, dry_run)), {0}};

static bool keep_quiet(void *argument, const char *doing, int64_t done, int64_t total) {
    (void)doing, (void)done, (void)total;
    return !((ApiRequest *)argument)->http->gateway->is_stopping;
}

static bool send_items(ApiRequest *api, const Suggestions *found, Error *error) {
    int64_t limit = ((const Values *)api->values)->limit, entries = 0;
    bool going = true;
    for (size_t i = 0; going && i < found->count; i++) {
        entries += found->all[i].rank == 1;
        if (limit && entries > limit)
            break;
        Arena arena = {0};
        going = event_progress(api, "suggestion", (int64_t)i, (int64_t)found->count) &&
                event_item(api, suggestion_columns(FORMAT_JSON),
                           suggestion_row(&arena, FORMAT_JSON, found, &found->all[i]));
        arena_free(&arena);
    }
    return going || fail(error, ERROR_UNAVAILABLE, "interrupted");
}

/* Returns how many were written. */
static size_t add_left_out(Buffer *faults, Writes writes) {
    size_t written = writes.count;
    for (size_t i = 0; i < writes.count; i++) {
        if (writes.all[i].problem) {
            json_add_fault(faults, "LeftOut", writes.all[i].problem, &writes.all[i].key, 0);
            written--;
        }
    }
    return written;
}

/* As an event if it went well, and otherwise with the problem. */
static bool tell_result(ApiRequest *api, bool is_done, const Buffer *counts, Buffer *faults,
                        const Writing *writing) {
    Buffer *json = is_done ? event_begin(api, "done") : &api->problem_members;
    buffer_printf(json, ",\"result\":{%s,\"dry_run\":%s", counts->data, boolean_cell(writing->is_dry_run));
    text_add_json_member(json, "undo", positions_format(api->arena, writing->written));
    buffer_printf(json, ",\"faults\":[%s]}", buffer_text(faults));
    positions_free(writing->written);
    buffer_free(faults);
    if (is_done) {
        event_end(api);
        events_finish(api);
    }
    return is_done;
}

static bool keep(ApiRequest *api, Suggestions *found, Error *error) {
    const Values *given = api->values;
    Writing writing = {api->http->client, api->arena, .is_dry_run = given->dry_run,
                       .written = &(Positions){.first = 0}};
    Writes links, saved;
    Buffer counts = {0}, faults = {0};
    bool is_done = suggestions_keep(found, &writing, &given->suggest, &links, &saved, error);
    buffer_printf(&counts, "\"open\":%zu,\"known\":%zu,\"linked\":%zu", found->open, found->known,
                  add_left_out(&faults, links));
    buffer_printf(&counts, ",\"saved\":%zu,\"position\":%s", add_left_out(&faults, saved),
                  text_of_number(api->arena, found->roster.position));
    tell_result(api, is_done, &counts, &faults, &writing);
    buffer_free(&counts);
    return is_done;
}

static bool send_file(ApiRequest *api, const Suggestions *found, Error *error) {
    const Values *given = api->values;
    const TableFormat *format = table_format_named(given->format == AS_WORKBOOK ? "xlsx" : "csv");
    TableTarget target;
    return download_open(api, format, &target, error) && review_file_write(target, found, error) &&
           download_set_name(api, &target, "suggestions");
}

static bool match(ApiRequest *api, Error *error) {
    Values *given = api->values;
    Suggestions found = {0};
    given->suggest.scope.progress = given->format == AS_EVENTS ? event_progress : keep_quiet;
    given->suggest.scope.argument = api;
    bool is_done =
        suggest_settings_complete(&given->suggest, error) &&
        (api->route->body == BODY_NONE ? api_connect(api, error) : api_connect_to_write(api, NULL, error)) &&
        suggestions_find(&found, api->http->client, &given->suggest, error) &&
        (given->format == AS_EVENTS ? send_items(api, &found, error) && keep(api, &found, error)
                                    : send_file(api, &found, error));
    suggestions_free(&found);
    return is_done;
}

typedef struct {
    TableSettings table;
    bool merge, dry_run;
} ReviewValues;

static const Option review_parameters[] = {
    {"sheet", "NAME", OPTION_TEXT, offsetof(TableSettings, sheet), "the workbook's sheet", NULL, 0},
    MERGE_PARAMETER(offsetof(ReviewValues, merge)),
    DRY_RUN_FLAG(offsetof(ReviewValues, dry_run)),
    FILE_NAME_PARAMETER(0),
    {0},
};

static bool apply(ApiRequest *api, Decision *decisions, size_t count, Error *error) {
    const ReviewValues *given = api->values;
    Writing writing = {api->http->client, api->arena, .merges = given->merge, .is_dry_run = given->dry_run,
                       .written = &(Positions){.first = 0}};
    bool is_done = decisions_apply(&writing, decisions, count, error);
    DecisionTally tally = decisions_count(decisions, count);
    Buffer counts = {0}, faults = {0};
    for (const Decision *decision = decisions; decision < decisions + count; decision++)
        if (decision->problem)
            json_add_fault(&faults, "RefusedRow", decision->problem, decision->keys, decision->line);
    buffer_printf(&counts, "\"linked\":%zu,\"rejected\":%zu,\"unchanged\":%zu,\"refused\":%zu", tally.linked,
                  tally.rejected, tally.unchanged, tally.refused);
    tell_result(api, is_done, &counts, &faults, &writing);
    buffer_free(&counts);
    return is_done;
}

static bool review(ApiRequest *api, Error *error) {
    ReviewValues *given = api->values;
    Table table = {0};
    Decision *decisions;
    size_t count;
    bool is_done = upload_as_table(api, &given->table, error) && table_open(&table, &given->table, error) &&
                   review_file_read(api->arena, &table, &decisions, &count, error) &&
                   api_connect_to_write(api, NULL, error) && apply(api, decisions, count, error);
    table_close(&table);
    return is_done;
}

const Route match_route = {"GET", "match", reading_parameters, sizeof(Values), BODY_NONE, true, .run = match};
const Route match_and_keep_route = {"POST",    "match", keeping_parameters, sizeof(Values),
                                    BODY_JSON, true,    .run = match};
const Route review_route = {"POST",    "review", review_parameters, sizeof(ReviewValues),
                            BODY_FILE, true,     .run = review};
