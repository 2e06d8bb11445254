#include "gateway/request/idempotency.h"

#include <ctype.h>

#include "base/ids.h"
#include "base/text.h"
#include "broker/names.h"
#include "client/request/retry.h"

enum { LONGEST_KEY = 255 };

static bool is_valid_key(Bytes key) {
    for (size_t i = 0; i < key.length; i++)
        if (!isprint((unsigned char)key.data[i]))
            return false;
    return key.length > 0 && key.length <= LONGEST_KEY;
}

/* The header's draft standard has it in quotes, and most senders leave them out. */
static bool read_key(HttpRequest *http, const char **key, Error *error) {
    Bytes given = text_trim(bytes_of(http_field(http->exchange->headers, "Idempotency-Key")));
    if (given.length >= 2 && given.data[0] == '"' && given.data[given.length - 1] == '"')
        given = (Bytes){given.data + 1, given.length - 2};
    *key = NULL;
    if (!given.data)
        return true;
    *key = arena_copy(http->arena, given.data, given.length);
    if (!is_valid_key(given))
        return fail(error, ERROR_USAGE, "Idempotency-Key: expected 1 to %d characters of ASCII", LONGEST_KEY);
    return true;
}

static const char *fingerprint_of(Arena *arena, const Exchange *exchange) {
    Digest digest = digest_of(exchange->body);
    Buffer text = {0};
    buffer_printf(&text, "%s %s %s", digest_format(&digest).text, exchange->method, exchange->path);
    for (const HttpField *field = exchange->query; field; field = field->next)
        buffer_printf(&text, "\1%s\1%s", field->name, field->value);
    digest = digest_of(buffer_bytes(&text));
    buffer_free(&text);
    return arena_printf(arena, "%.32s", digest_format(&digest).text);
}

/* Only a key that the caller gave can have been used before. */
static bool apply_key(HttpRequest *http, const char *key, Error *error) {
    RequestContext *context = &http->client->context;
    context->retry_key = key;
    if (key && !context->fingerprint)
        context->fingerprint = fingerprint_of(http->arena, http->exchange);
    if (http_field(http->exchange->headers, "Idempotency-Key") &&
        !retry_find_earlier_attempt(http->client, http->arena, error)) {
        if (error->kind == ERROR_UNAVAILABLE)
            context->commands++; /* an earlier attempt may have sent some */
        return false;
    }
    if (context->is_repeat && !http_field(http->exchange->response.headers, HEADER_DUPLICATE))
        exchange_add_header(http->exchange, HEADER_DUPLICATE, "true");
    return true;
}

static bool choose_key(HttpRequest *http, KeyPolicy policy, Error *error) {
    Uuid invented = id_random();
    if (!read_key(http, &http->retry_key, error))
        return false;
    if (!http->retry_key && policy == KEY_GENERATED_IF_MISSING)
        http->retry_key = arena_text(http->arena, id_format(&invented).text);
    return true;
}

bool idempotency_begin_write(HttpRequest *http, const char *queue, KeyPolicy policy, Error *error) {
    http->client->queue = queue;
    if (!choose_key(http, policy, error))
        return false;
    return apply_key(http, http->retry_key, error);
}

bool idempotency_begin_part(HttpRequest *http, int part, Error *error) {
    if (!http->retry_key && !choose_key(http, KEY_GENERATED_IF_MISSING, error)) {
        http->retry_key = NULL;
        return false;
    }
    return apply_key(http, arena_printf(http->arena, "%s/%d", http->retry_key, part), error);
}

void idempotency_end_part(HttpRequest *http) {
    RequestContext *context = &http->client->context;
    if (context->commands > 0)
        http->has_sent_commands = true;
    *context = (RequestContext){.trace = context->trace, .fingerprint = context->fingerprint};
}
