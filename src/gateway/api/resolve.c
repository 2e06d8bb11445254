/* resolve.c: what the other systems call one thing, or many. */
#include "base/text.h"
#include "client/options/flags.h"
#include "gateway/api/large_response.h"

enum { MOST_SUGGESTED = 20 };

/* Room for the 10,000 identifiers that a list may have, each of the longest. */
enum { LONGEST_REQUEST = 16 << 20 };

#define ASK_FOR_LESS "ask for fewer identifiers at a time, or choose the systems to answer with by --to"

typedef struct {
    ResolveScope scope;
    TextList ids;
} Values;

static const Option parameters[] = {
    {"id", "ID", OPTION_LIST, offsetof(Values, ids), "an IDInSource, matched exactly; may be repeated", NULL,
     0},
    RESOLVE_FLAGS,
    {0},
};

static void add_suggestions(Buffer *json, const Located *found) {
    static const Column columns[] = {{.name = "source"}, {.name = "id"}, {.name = "name"}, {0}};
    buffer_add(json, ",\"suggestions\":[");
    for (; found; found = found->next)
        json_add_row(json, columns,
                     (const char *[]){found->key.source.text, found->key.id.text, found->name});
    buffer_add_char(json, ']');
}

typedef struct {
    ApiRequest *api;
    LargeResponse handle;
    TextList unknown;
} Resolving;

/* Suggestions are a courtesy, so a failure to get them is passed over. */
static bool add_unknown(Resolving *resolving, Error *error) {
    ApiRequest *api = resolving->api;
    Client *client = api->http->client;
    Buffer *json = &resolving->handle.json;
    buffer_add(json, ",\"unknown\":[");
    for (size_t i = 0; i < resolving->unknown.count; i++) {
        const char *id = resolving->unknown.items[i];
        Located *found = NULL;
        if (i < MOST_SUGGESTED && !client->has_failed)
            resolve_suggest(client, api->arena, api->values, id, &found, &(Error){0});
        json_add_comma(json);
        buffer_add_char(json, '{');
        text_add_json_member(json, "id", id);
        add_suggestions(json, found);
        buffer_add_char(json, '}');
        if (!large_response_spill(&resolving->handle, error))
            return false;
    }
    buffer_add_char(json, ']');
    return true;
}

static bool add_resolution(void *argument, const Resolution *resolution, Error *error) {
    Resolving *resolving = argument;
    if (!resolution->equivalences)
        text_list_add(resolving->api->arena, &resolving->unknown, resolution->id);
    for (const Equivalence *row = resolution->equivalences; row; row = row->next) {
        Arena arena = {0};
        json_add_row(&resolving->handle.json, equivalence_columns, equivalence_row(&arena, FORMAT_JSON, row));
        arena_free(&arena);
        if (!large_response_spill(&resolving->handle, error))
            return false;
    }
    return true;
}

static bool may_hold(void *argument, size_t bytes, Error *error) {
    const Resolving *resolving = argument;
    return large_response_check_size(&resolving->handle, bytes, error) &&
           http_request_reserve_memory(resolving->api->http, bytes, error);
}

static bool add_items(Resolving *resolving, const TextList *typed, Error *error) {
    ApiRequest *api = resolving->api;
    ResolutionHandler handler = {add_resolution, may_hold, resolving};
    TextList batch = {0};
    buffer_add(&resolving->handle.json, "\"items\":[");
    for (size_t i = 0; i < typed->count; i++) {
        char *id = arena_text(api->arena, typed->items[i]);
        text_collapse(id);
        text_list_add(api->arena, &batch, id);
        if (batch.count < MOST_IDS_RESOLVED && i + 1 < typed->count)
            continue;
        if (!resolve(api->http->client, api->values, &batch, &handler, error))
            return false;
        batch = (TextList){0};
    }
    buffer_add_char(&resolving->handle.json, ']');
    return true;
}

static bool run(ApiRequest *api, Error *error) {
    const TextList *ids = &((const Values *)api->values)->ids;
    if (ids->count == 0)
        return fail(error, ERROR_USAGE, "say what to resolve, as --id");
    if (!api_connect(api, error))
        return false;
    Resolving resolving = {.api = api, .handle = large_response_begin(api, ASK_FOR_LESS)};
    bool is_done = add_items(&resolving, ids, error) && add_unknown(&resolving, error) &&
                   large_response_send(&resolving.handle, error);
    large_response_free(&resolving.handle);
    return is_done;
}

const Route resolve_route = {"GET", "resolve", parameters, sizeof(Values), BODY_NONE, .run = run};
const Route resolve_many_route = {
    "POST", "resolve", parameters, sizeof(Values), BODY_JSON, .run = run, .longest_json = LONGEST_REQUEST};
