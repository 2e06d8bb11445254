/* Any bytes can be read as a request of the API, and every refusal is JSON. The first byte chooses the route,
 * the rest of the first line is the URL, and the body follows. */
#include <jansson.h>

#include "client/edit/entry_edit.h"
#include "client/read/selection.h"
#include "fuzz.h"
#include "gateway/api/parameters.h"
#include "gateway/api/routes.h"

static bool read_request(ApiRequest *api, const Exchange *exchange, Bytes body, Error *error) {
    extern const Route entries_route;
    EntryEdit *edits;
    if (!parameters_read(api, exchange->query, body, error))
        return false;
    if (!entry_edits_parse(api->arena, &api->assignments, &edits, error))
        return false;
    if (api->route != &entries_route)
        return true;
    return selection_request(api->arena, api->values, error) != NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *end = size > 1 ? memchr(data + 1, '\n', size - 1) : NULL;
    size_t count = 1;
    while (api_routes[count])
        count++;
    if (!end)
        return 0;
    Exchange exchange = {0};
    ApiRequest api = {.arena = &exchange.arena, .route = api_routes[data[0] % count]};
    Bytes body = {(const char *)end + 1, size - (size_t)(end + 1 - data)};
    Error error;
    if (exchange_parse_target(&exchange, arena_copy(api.arena, data + 1, (size_t)(end - data - 1))) &&
        !read_request(&api, &exchange, body, &error)) {
        exchange_refuse(&exchange, HTTP_BAD_REQUEST, "%s",
                        route_word_text(api.arena, api.route, error_worded(&error, NULL).text));
        json_t *problem = json_loads(exchange.response.body.data, 0, NULL);
        REQUIRE(problem, exchange.response.body.data);
        json_decref(problem);
    }
    exchange_free(&exchange);
    return 0;
}
