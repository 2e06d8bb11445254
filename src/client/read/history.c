#include "client/read/history.h"

#include "base/text.h"
#include "client/options/option.h"

/* The BOD takes a time only in XML Schema's own form. */
static bool restate_bound(Arena *arena, const char *name, Field *bound, Error *error) {
    AsOf as_of = {0};
    if (bound->text && !option_set(arena, &(Option){.kind = OPTION_MOMENT}, bound->text, &as_of, error))
        return fail(error, ERROR_USAGE, "--%s: %s", name, error_text(error).text);
    bound->text = as_of_format(arena, as_of);
    return true;
}

Bod *history_request(Arena *arena, const HistoryScope *scope, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_HISTORY);
    HistoryQuery *query = &request->request.history;
    *query = scope->query;
    query->newest_first.text = scope->reverse ? "true" : NULL;
    bool is_valid =
        (query->subject.id.text || query->cirid.text || query->since.text ||
         fail(error, ERROR_USAGE, "say whose history: an ID, or --cirid; or --since, for all changes")) &&
        restate_bound(arena, "since", &query->since, error) &&
        restate_bound(arena, "until", &query->until, error);
    return is_valid ? request : NULL;
}

static bool raise_to_last(Client *client, Arena *arena, HistoryQuery query, int64_t position, int64_t *last,
                          Error *error) {
    query.until.text = text_of_number(arena, position);
    Bod *request = history_request(arena, &(HistoryScope){query, true}, error);
    if (!request)
        return false;
    request->request.options.page_size = 1;
    const Bod *reply = ask(client, arena, request, error);
    const Change *change = reply ? reply->reply.found.changes : NULL;
    if (change && position_of(change->cause.position) > *last)
        *last = position_of(change->cause.position);
    return reply != NULL;
}

bool history_last_change(Client *client, Arena *arena, const Identifier *key, const char *cirid,
                         int64_t position, int64_t *last, Error *error) {
    *last = 0;
    return raise_to_last(client, arena, (HistoryQuery){.subject = *key}, position, last, error) &&
           (!cirid ||
            raise_to_last(client, arena, (HistoryQuery){.cirid.text = cirid}, position, last, error));
}
