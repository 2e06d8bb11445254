#include "gateway/api/request.h"

#include "base/text.h"
#include "gateway/api/events.h"
#include "gateway/request/idempotency.h"
#include "gateway/request/login.h"

// clang-format off
#define ROUTES(X) \
    X(resolve) X(resolve_many) X(search) X(entries) X(entry_count) X(entry) X(tree) X(history) X(activity) \
    X(counts) X(set) X(delete_entry) X(delete) X(link) X(unlink) X(accept) X(reject) X(undo) \
    X(inspect) X(import) X(export) X(match) X(match_and_keep) X(review) X(log_in) X(session) X(log_out)
// clang-format on

#define DECLARE(name) extern const Route name##_route;
#define LIST(name) &name##_route,

ROUTES(DECLARE)
const Route *const api_routes[] = {ROUTES(LIST) NULL};

Client *api_connect(ApiRequest *api, Error *error) {
    if (!login_connect(api->http, error))
        return NULL;
    Client *client = api->http->client;
    client->errand.while_waiting = api->route->is_job ? events_keep_up : NULL;
    client->errand.waiter = api;
    return client;
}

/* A job has many commands, and is safe to run again as it is, so it gets no key that it does not bring. */
Client *api_connect_to_write(ApiRequest *api, const char *queue, Error *error) {
    const char *guard = http_field(api->http->exchange->headers, "If-Match");
    if (guard && !text_equal(guard, "*") && !api->has_read_guard) {
        fail(error, ERROR_USAGE, "this route cannot be guarded by If-Match; nothing was done");
        return NULL;
    }
    Client *client = api_connect(api, error);
    return client && idempotency_begin_write(
                         api->http, queue, api->route->is_job ? KEY_ONLY_IF_GIVEN : KEY_GENERATED_IF_MISSING,
                         error)
               ? client
               : NULL;
}

const Identifier *api_scoped_keys(ApiRequest *api, const Identifier *within) {
    for (size_t i = 0; i < api->key_count; i++) {
        Identifier *key = &api->keys[i];
        key->registry.text = text_or(key->registry.text, within->registry.text);
        key->category.text = text_or(key->category.text, within->category.text);
        key->category_source.text = text_or(key->category_source.text, within->category_source.text);
    }
    return api->keys ? api->keys : within;
}

Buffer *call_respond(ApiRequest *api) {
    Buffer *json = exchange_respond(api->http->exchange, HTTP_OK, JSON_TYPE);
    buffer_add_char(json, '{');
    return json;
}

void json_add_comma(Buffer *json) {
    if (json->length > 0 && !strchr("[{", json->data[json->length - 1]))
        buffer_add_char(json, ',');
}

void json_add_row(Buffer *json, const Column *columns, const char *const *cells) {
    json_add_comma(json);
    row_add_json(json, columns, cells);
}

void json_add_fault(Buffer *json, const char *kind, const char *description, const Identifier *subject,
                    int64_t line) {
    static const Column columns[] = {{.name = "kind"},
                                     {.name = "description"},
                                     {.name = "registry"},
                                     {.name = "category"},
                                     {.name = "category_source"},
                                     {.name = "source"},
                                     {.name = "id"},
                                     {.name = "property"},
                                     {.name = "line", .is_json = true},
                                     {0}};
    const Identifier *key = subject ? subject : &(Identifier){0};
    Arena arena = {0};
    json_add_row(json, columns,
                 CELLS(&arena, kind, text_printable(&arena, bytes_of(description), SIZE_MAX),
                       key->registry.text, key->category.text, key->category_source.text, key->source.text,
                       key->id.text, key->property.text, line ? text_of_number(&arena, line) : NULL));
    arena_free(&arena);
}
