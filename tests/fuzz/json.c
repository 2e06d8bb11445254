/* Any bytes can be read as a request of the API, and every refusal is JSON. The first byte chooses the route,
 * the rest of the first line is the URL, and the body follows. */
#include <jansson.h>

#include "client/edit/entry_edit.h"
#include "client/read/selection.h"
#include "fuzz.h"
#include "gateway/api/parameters.h"

static bool read_request(Call *call, const Exchange *exchange, Bytes body, Error *error) {
    extern const Route entries_route;
    EntryEdit *edits;
    return parameters_read(call, exchange->query, body, error) &&
           entry_edits_parse(call->arena, &call->assignments, &edits, error) &&
           (call->route != &entries_route || selection_request(call->arena, call->values, error));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *end = size > 1 ? memchr(data + 1, '\n', size - 1) : NULL;
    size_t count = 1;
    while (routes[count])
        count++;
    if (!end)
        return 0;
    Exchange exchange = {0};
    Call call = {.arena = &exchange.arena, .route = routes[data[0] % count]};
    Bytes body = {(const char *)end + 1, size - (size_t)(end + 1 - data)};
    Error error;
    if (exchange_read_target(&exchange, arena_copy(call.arena, data + 1, (size_t)(end - data - 1))) &&
        !read_request(&call, &exchange, body, &error)) {
        exchange_refuse(&exchange, HTTP_BAD_REQUEST, "%s",
                        parameters_reword(call.arena, call.route, error_text(&error).text));
        json_t *problem = json_loads(exchange.response.body.data, 0, NULL);
        REQUIRE(problem, exchange.response.body.data);
        json_decref(problem);
    }
    exchange_free(&exchange);
    return 0;
}
