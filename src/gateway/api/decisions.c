/* decisions.c: a person's word that two entries are the same thing, or are not. */
#include "suggest/decisions.h"
#include "base/text.h"
#include "client/options/flags.h"
#include "gateway/api/request.h"

typedef struct {
    Identifier within;
    bool merge, reopen, dry_run;
} Values;

static const Option accept_parameters[] = {
    MERGE_PARAMETER(offsetof(Values, merge)), WITHIN_FLAGS(0), DRY_RUN_FLAG(offsetof(Values, dry_run)), {0}};
static const Option reject_parameters[] = {
    REOPEN_FLAG(offsetof(Values, reopen)), WITHIN_FLAGS(0), DRY_RUN_FLAG(offsetof(Values, dry_run)), {0}};

/* Applies one decision to each two of the call's keys, and begins the response. NULL on failure. */
static Decision *decide(ApiRequest *api, DecisionKind kind, Error *error) {
    const Values *given = api->values;
    const Identifier *keys = api_scoped_keys(api, &given->within);
    size_t count = api->key_count / 2;
    Decision *decisions = ARENA_ARRAY(api->arena, Decision, count);
    for (size_t i = 0; i < count; i++)
        decisions[i] = (Decision){kind, .keys = {keys[2 * i], keys[2 * i + 1]}};
    Positions written = {0};
    Writing writing = {api_connect_to_write(api, NULL, error), api->arena, .merges = given->merge,
                       .is_dry_run = given->dry_run, .written = &written};
    bool is_answered = writing.client && decisions_apply(&writing, decisions, count, error);
    Buffer *json = call_respond(api);
    text_add_json_member(json, "undo", positions_format(api->arena, &written));
    buffer_printf(json, ",\"dry_run\":%s", boolean_cell(given->dry_run));
    positions_free(&written);
    return is_answered ? decisions : NULL;
}

static bool accept_pairs(ApiRequest *api, Error *error) {
    static const Column columns[] = {{.name = "outcome"}, {.name = "problem"}, {0}};
    const Decision *decisions = decide(api, DECISION_SAME, error);
    Buffer *json = &api->http->exchange->response.body;
    if (!decisions)
        return false;
    buffer_add(json, ",\"items\":[");
    for (const Decision *one = decisions; one < decisions + api->key_count / 2; one++)
        json_add_row(json, columns,
                     (const char *[]){one->problem  ? "refused"
                                      : one->was_so ? "unchanged"
                                                    : "linked",
                                      one->problem});
    buffer_add(json, "]}");
    return true;
}

static bool reject_pair(ApiRequest *api, Error *error) {
    const Values *given = api->values;
    if (api->key_count != 2)
        return fail(error, ERROR_USAGE, "\"entries\": expected the two that are not the same");
    const Decision *decision = decide(api, given->reopen ? DECISION_REOPENED : DECISION_NOT_SAME, error);
    if (!decision)
        return false;
    if (decision->problem) {
        api->problem_status = decision->is_unregistered ? HTTP_NOT_FOUND : HTTP_CONFLICT;
        return fail(error, ERROR_REFUSED, "%s", decision->problem);
    }
    buffer_printf(&api->http->exchange->response.body, ",\"changed\":%s}", boolean_cell(!decision->was_so));
    return true;
}

const Route accept_route = {"POST",         "accept",   accept_parameters,
                            sizeof(Values), BODY_PAIRS, .run = accept_pairs};
const Route reject_route = {"POST",         "reject",     reject_parameters,
                            sizeof(Values), BODY_ENTRIES, .run = reject_pair};
