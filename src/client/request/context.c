#include "client/request/context.h"

#include <inttypes.h>

#include "base/text.h"

const char *context_command_key(Arena *arena, const RequestContext *context, int64_t number) {
    return arena_printf(arena, "%s#%" PRId64, context->retry_key, number);
}

void context_stamp_request(RequestContext *context, Arena *arena, Bod *request) {
    Options *options = &request->request.options;
    if (service_is_query(request->request.service)) {
        if (context->read_at && context->commands == 0 && options->as_of.kind == AS_OF_NOW)
            as_of_parse(context->read_at, &options->as_of);
        return;
    }
    if (options->dry_run)
        return;
    context->commands++;
    if (!context->retry_key)
        return;
    options->retry_key = context_command_key(arena, context, context->commands);
    request->header.reference_id.text = context->fingerprint;
    request->header.task_id.text = context->last_read[0] ? context->last_read : NULL;
}

bool context_take_reply(RequestContext *context, const Bod *reply, Error *error) {
    if (text_starts_with(reply->type->name, "Show")) {
        snprintf(context->last_read, sizeof context->last_read, "%s",
                 text_or(reply->header.result.position.text, ""));
        return true;
    }
    const char *echoed = reply->reply.original.reference_id.text;
    if (!context->fingerprint || !echoed || text_equal(echoed, context->fingerprint))
        return true;
    fail(error, ERROR_REFUSED, "the key \"%s\" has been used for another request", context->retry_key);
    return error_add_hint(error, "give each a key of its own");
}
