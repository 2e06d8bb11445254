#include "gateway/api/request.h"

#include "base/text.h"
#include "gateway/request/idempotency.h"
#include "gateway/request/login.h"

Client *api_connect(ApiRequest *api, Error *error) {
    if (!login_connect(api->http, error))
        return NULL;
    Client *client = api->http->client;
    client->context.while_waiting = api->route->is_job ? events_flush_if_due : NULL;
    client->context.waiter = &api->events;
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
    if (!client)
        return NULL;
    KeyPolicy policy = api->route->is_job ? KEY_ONLY_IF_GIVEN : KEY_GENERATED_IF_MISSING;
    if (!idempotency_begin_write(api->http, queue, policy, error))
        return NULL;
    return client;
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

JsonWriter *api_begin_response(ApiRequest *api) {
    json_open_object(&api->response, NULL);
    return &api->response;
}

void api_end_response(ApiRequest *api) {
    json_close(&api->response);
    exchange_respond_with_json(api->http->exchange, HTTP_OK, JSON_TYPE, &api->response);
}
