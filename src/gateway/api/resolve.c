/* resolve.c: what the other systems call one thing, or many. */
#include "base/text.h"
#include "client/options/flags.h"
#include "gateway/api/large_response.h"

enum { MOST_SUGGESTED = 20 };

/* Room for the 10,000 identifiers that a list may have, each of the longest. */
enum { LONGEST_REQUEST = 16 << 20 };

#define ASK_FOR_LESS                                                                                         \
    "ask for fewer identifiers at a time, or choose the systems to answer with by " PARAMETER("to")

typedef struct {
    ResolveScope scope;
    TextList ids;
} ResolveParameters;
OPTIONS_START_WITH(ResolveScope, ResolveParameters, scope);

static const Option parameters[] = {
    {"id", "ID", OPTION_MEMBER(OPTION_LIST, ResolveParameters, ids),
     "an IDInSource, matched exactly; may be repeated", NULL, 0},
    RESOLVE_FLAGS,
    {0},
};

static void write_suggestions(JsonWriter *json, const EntrySummary *found) {
    json_open_array(json, "suggestions");
    for (; found; found = found->next) {
        json_open_object(json, NULL);
        json_write_text(json, "source", found->key.source.text);
        json_write_text(json, "id", found->key.id.text);
        json_write_text(json, "name", found->name);
        json_close(json);
    }
    json_close(json);
}

typedef struct {
    ApiRequest *api;
    LargeResponse response;
    TextList unknown;
} ResolveResponse;

/* Suggestions are a courtesy, so a failure to get them is passed over. */
static bool write_unknown(ResolveResponse *resolved, Error *error) {
    ApiRequest *api = resolved->api;
    Client *client = api->http->client;
    JsonWriter *json = &resolved->response.json;
    json_open_array(json, "unknown");
    for (size_t i = 0; i < resolved->unknown.count; i++) {
        const char *id = resolved->unknown.items[i];
        EntrySummary *found = NULL;
        if (i < MOST_SUGGESTED && !client->has_failed)
            resolve_suggest(client, api->arena, api->values, id, &found, &(Error){0});
        json_open_object(json, NULL);
        json_write_text(json, "id", id);
        write_suggestions(json, found);
        json_close(json);
        if (!large_response_spill(&resolved->response, error))
            return false;
    }
    json_close(json);
    return true;
}

static bool write_resolution(void *argument, const Resolution *resolution, Error *error) {
    ResolveResponse *resolved = argument;
    if (!resolution->equivalences)
        text_list_add(resolved->api->arena, &resolved->unknown, resolution->id);
    for (const Equivalence *row = resolution->equivalences; row; row = row->next) {
        Arena arena = {0};
        json_write_row(&resolved->response.json, NULL, equivalence_columns,
                       equivalence_row(&arena, FORMAT_JSON, row));
        arena_free(&arena);
        if (!large_response_spill(&resolved->response, error))
            return false;
    }
    return true;
}

static bool reserve_memory(void *argument, size_t bytes, Error *error) {
    const ResolveResponse *resolved = argument;
    return large_response_check_size(&resolved->response, bytes, error) &&
           http_request_reserve_memory(resolved->api->http, bytes, error);
}

static bool write_items(ResolveResponse *resolved, const TextList *typed, Error *error) {
    ApiRequest *api = resolved->api;
    ResolutionHandler handler = {write_resolution, reserve_memory, resolved};
    TextList batch = {0};
    json_open_array(&resolved->response.json, "items");
    for (size_t i = 0; i < typed->count; i++) {
        char *id = arena_text(api->arena, typed->items[i]);
        text_collapse_spaces(id);
        text_list_add(api->arena, &batch, id);
        if (batch.count < MOST_IDS_RESOLVED && i + 1 < typed->count)
            continue;
        if (!resolve_identifiers(api->http->client, api->values, &batch, &handler, error))
            return false;
        batch = (TextList){0};
    }
    json_close(&resolved->response.json);
    return true;
}

static bool resolve_ids(ApiRequest *api, Error *error) {
    const TextList *ids = &((const ResolveParameters *)api->values)->ids;
    if (ids->count == 0)
        return fail(error, ERROR_USAGE, "say what to resolve, as " PARAMETER("id"));
    if (!api_connect(api, error))
        return false;
    ResolveResponse resolved = {.api = api, .response = large_response_begin(api, ASK_FOR_LESS)};
    bool is_done = write_items(&resolved, ids, error) && write_unknown(&resolved, error) &&
                   large_response_send(&resolved.response, error);
    large_response_free(&resolved.response);
    return is_done;
}

const Route resolve_route = {
    .method = "GET",
    .name = "resolve",
    .parameters = parameters,
    .values_size = sizeof(ResolveParameters),
    .body = BODY_NONE,
    .run = resolve_ids,
};

const Route resolve_many_route = {
    .method = "POST",
    .name = "resolve",
    .parameters = parameters,
    .values_size = sizeof(ResolveParameters),
    .body = BODY_JSON,
    .run = resolve_ids,
    .longest_json = LONGEST_REQUEST,
};
