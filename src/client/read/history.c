#include "client/read/history.h"

#include "base/text.h"
#include "client/read/as_of.h"

/* The BOD takes a time only in XML Schema's own form. */
static bool normalise_bound(Arena *arena, const char *parameter, Field *bound, Error *error) {
    AsOf as_of = {0};
    if (bound->text && !as_of_parse_typed(bound->text, &as_of, error)) {
        error->parameter = parameter;
        return false;
    }
    bound->text = as_of_format(arena, as_of);
    return true;
}

Bod *history_request(Arena *arena, const HistoryScope *scope, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_HISTORY);
    HistoryQuery *query = &request->request.history;
    *query = scope->query;
    query->newest_first.text = scope->reverse ? "true" : NULL;
    if (!query->subject.id.text && !query->cirid.text && !query->since.text) {
        fail(error, ERROR_USAGE,
             "say whose history: an ID, or " PARAMETER("cirid") "; or " PARAMETER(
                 "since") ", for all changes");
        return NULL;
    }
    if (!normalise_bound(arena, "since", &query->since, error))
        return NULL;
    if (!normalise_bound(arena, "until", &query->until, error))
        return NULL;
    return request;
}

/* Raises `*last` to the position of the query's last change up to `position`. */
static bool raise_to_last_change(Client *client, Arena *arena, HistoryQuery query, int64_t position,
                                 int64_t *last, Error *error) {
    query.until.text = text_of_number(arena, position);
    Bod *request = history_request(arena, &(HistoryScope){.query = query, .reverse = true}, error);
    if (!request)
        return false;
    request->request.options.page_size = 1;
    const Bod *reply = request_run(client, arena, request, error);
    if (!reply)
        return false;
    const Change *change = reply->reply.found.changes;
    if (change && position_from_field(change->cause.position) > *last)
        *last = position_from_field(change->cause.position);
    return true;
}

bool history_last_change(Client *client, Arena *arena, const Identifier *key, const char *cirid,
                         int64_t position, int64_t *last, Error *error) {
    *last = 0;
    if (!raise_to_last_change(client, arena, (HistoryQuery){.subject = *key}, position, last, error))
        return false;
    if (!cirid)
        return true;
    return raise_to_last_change(client, arena, (HistoryQuery){.cirid.text = cirid}, position, last, error);
}
