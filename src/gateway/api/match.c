/* match.c: suggested links, and a reviewer's answers to them. */
#include "client/options/flags.h"
#include "gateway/api/events.h"
#include "gateway/api/faults.h"
#include "gateway/api/files.h"
#include "suggest/review_file.h"

#define MATCH_FORMATS "ndjson|" DOWNLOAD_FORMATS

/* The first of those. */
enum { AS_EVENTS };

typedef struct {
    SuggestSettings suggest;
    int format;
    int64_t limit;
    bool dry_run;
} MatchParameters;
OPTIONS_START_WITH(SuggestSettings, MatchParameters, suggest);

static const Option match_parameters[] = {
    MATCH_FLAGS,
    {"limit", "N", OPTION_MEMBER(OPTION_COUNT, MatchParameters, limit),
     "send the events of only the N likeliest entries", NULL, 0},
    {"format", MATCH_FORMATS, OPTION_MEMBER(OPTION_CHOICE, MatchParameters, format),
     "events; or a file for a reviewer", "ndjson", 0},
    {0},
};
static const Option match_and_keep_parameters[] = {
    MATCH_FLAGS, SAVING_FLAGS, DRY_RUN_FLAG(OPTION_OFFSET(bool, MatchParameters, dry_run)), {0}};

/* The progress callback where the response is a file, and so has no events. */
static bool is_gateway_running(void *argument, const char *doing, int64_t done, int64_t total) {
    (void)doing;
    (void)done;
    (void)total;
    const EventStream *events = argument;
    return !events->http->gateway->is_stopping;
}

static bool send_suggestion(EventStream *events, const Suggestions *found, size_t i) {
    if (!events_send_progress(events, "suggestion", (int64_t)i, (int64_t)found->count))
        return false;
    Arena arena = {0};
    Cells cells = suggestion_row(&arena, FORMAT_JSON, found, &found->all[i]);
    bool should_continue = events_send_item(events, suggestion_columns(FORMAT_JSON), cells);
    arena_free(&arena);
    return should_continue;
}

static bool send_suggestions(ApiRequest *api, const Suggestions *found, Error *error) {
    const MatchParameters *given = api->values;
    int64_t entries = 0;
    for (size_t i = 0; i < found->count; i++) {
        if (found->all[i].rank == 1)
            entries++;
        if (given->limit && entries > given->limit)
            break;
        if (!send_suggestion(&api->events, found, i))
            return fail(error, ERROR_UNAVAILABLE, "interrupted");
    }
    return true;
}

/* Adds a fault for each write that was left out. Returns how many were made. */
static int64_t count_written(Writes writes, JsonWriter *faults) {
    int64_t written = 0;
    for (size_t i = 0; i < writes.count; i++) {
        if (writes.all[i].problem)
            json_write_fault(faults, "LeftOut", writes.all[i].problem, &writes.all[i].key, 0);
        else
            written++;
    }
    return written;
}

/* The result is the last event of a job that went well, and otherwise a member of its problem. */
static JsonWriter *begin_result(ApiRequest *api, bool is_done) {
    JsonWriter *json = is_done ? event_begin(&api->events, "done") : &api->problem_members;
    json_open_object(json, "result");
    return json;
}

/* `faults` is a fragment. */
static void end_result(ApiRequest *api, bool is_done, const WriteContext *writing, const JsonWriter *faults) {
    JsonWriter *json = is_done ? &api->events.unsent : &api->problem_members;
    json_write_boolean(json, "dry_run", writing->is_dry_run);
    json_write_text(json, "undo", positions_format(api->arena, writing->written));
    json_open_array(json, "faults");
    json_write_fragment(json, buffer_text(&faults->text));
    json_close(json);
    json_close(json);
    if (is_done)
        event_end_last(&api->events);
}

static bool keep_suggestions(ApiRequest *api, Suggestions *found, Error *error) {
    const MatchParameters *given = api->values;
    Positions written = {0};
    WriteContext writing = {api->http->client, api->arena, .is_dry_run = given->dry_run, .written = &written};
    Writes links, saved;
    bool is_done = suggestions_write(found, &writing, &given->suggest, &links, &saved, error);

    JsonWriter faults = {0};
    JsonWriter *json = begin_result(api, is_done);
    json_write_integer(json, "open", (int64_t)found->open);
    json_write_integer(json, "known", (int64_t)found->known);
    json_write_integer(json, "linked", count_written(links, &faults));
    json_write_integer(json, "saved", count_written(saved, &faults));
    json_write_integer(json, "position", found->source_lists.position);
    end_result(api, is_done, &writing, &faults);
    buffer_free(&faults.text);
    positions_free(&written);
    return is_done;
}

static bool send_file(ApiRequest *api, const Suggestions *found, Error *error) {
    const MatchParameters *given = api->values;
    const TableFormat *format =
        table_format_named(option_choice_name(api->arena, MATCH_FORMATS, given->format));
    TableTarget target;
    if (!download_open(api, format, &target, error))
        return false;
    if (!review_file_write(target, found, error))
        return false;
    download_set_name(api, &target, "suggestions");
    return true;
}

static bool send_found(ApiRequest *api, Suggestions *found, Error *error) {
    const MatchParameters *given = api->values;
    if (given->format != AS_EVENTS)
        return send_file(api, found, error);
    if (!send_suggestions(api, found, error))
        return false;
    return keep_suggestions(api, found, error);
}

static bool match(ApiRequest *api, Error *error) {
    MatchParameters *given = api->values;
    given->suggest.scope.progress = given->format == AS_EVENTS ? events_send_progress : is_gateway_running;
    given->suggest.scope.argument = &api->events;
    if (!suggest_settings_complete(&given->suggest, error))
        return false;
    bool may_write = api->route->body != BODY_NONE;
    Client *client = may_write ? api_connect_to_write(api, NULL, error) : api_connect(api, error);
    if (!client)
        return false;
    Suggestions found = {0};
    bool is_done = suggestions_find(&found, client, &given->suggest, error) && send_found(api, &found, error);
    suggestions_free(&found);
    return is_done;
}

typedef struct {
    TableSettings table;
    bool merge, dry_run;
} ReviewParameters;
OPTIONS_START_WITH(TableSettings, ReviewParameters, table);

static const Option review_parameters[] = {
    {"sheet", "NAME", OPTION_MEMBER(OPTION_TEXT, TableSettings, sheet), "the workbook's sheet", NULL, 0},
    MERGE_PARAMETER(OPTION_OFFSET(bool, ReviewParameters, merge)),
    DRY_RUN_FLAG(OPTION_OFFSET(bool, ReviewParameters, dry_run)),
    FILE_NAME_PARAMETER(0),
    {0},
};

static bool apply_decisions(ApiRequest *api, Decision *decisions, size_t count, Error *error) {
    const ReviewParameters *given = api->values;
    Client *client = api_connect_to_write(api, NULL, error);
    if (!client)
        return false;
    Positions written = {0};
    WriteContext writing = {client, api->arena, .merges = given->merge, .is_dry_run = given->dry_run,
                            .written = &written};
    bool is_done = decisions_apply(&writing, decisions, count, error);

    JsonWriter faults = {0};
    for (const Decision *decision = decisions; decision < decisions + count; decision++)
        if (decision->problem)
            json_write_fault(&faults, "RefusedRow", decision->problem, decision->keys, decision->line);
    DecisionTally tally = decisions_tally(decisions, count);
    JsonWriter *json = begin_result(api, is_done);
    json_write_integer(json, "linked", (int64_t)tally.linked);
    json_write_integer(json, "rejected", (int64_t)tally.rejected);
    json_write_integer(json, "unchanged", (int64_t)tally.unchanged);
    json_write_integer(json, "refused", (int64_t)tally.refused);
    end_result(api, is_done, &writing, &faults);
    buffer_free(&faults.text);
    positions_free(&written);
    return is_done;
}

static bool review(ApiRequest *api, Error *error) {
    ReviewParameters *given = api->values;
    Table table = {0};
    Decision *decisions;
    size_t count;
    if (!upload_as_table(api, &given->table, error))
        return false;
    bool is_done = table_open(&table, &given->table, error) &&
                   review_file_read(api->arena, &table, &decisions, &count, error) &&
                   apply_decisions(api, decisions, count, error);
    table_close(&table);
    return is_done;
}

const Route match_route = {
    .method = "GET",
    .name = "match",
    .parameters = match_parameters,
    .values_size = sizeof(MatchParameters),
    .body = BODY_NONE,
    .is_job = true,
    .run = match,
};

const Route match_and_keep_route = {
    .method = "POST",
    .name = "match",
    .parameters = match_and_keep_parameters,
    .values_size = sizeof(MatchParameters),
    .body = BODY_JSON,
    .is_job = true,
    .run = match,
};

const Route review_route = {
    .method = "POST",
    .name = "review",
    .parameters = review_parameters,
    .values_size = sizeof(ReviewParameters),
    .body = BODY_FILE,
    .is_job = true,
    .run = review,
};
