/* decisions.c: a person's word that two entries are the same thing, or are not. */
#include "suggest/decisions.h"
#include "client/options/flags.h"
#include "gateway/api/request.h"

typedef struct {
    Identifier within;
    bool merge, reopen, dry_run;
} DecisionParameters;
OPTIONS_START_WITH(Identifier, DecisionParameters, within);

static const Option accept_parameters[] = {MERGE_PARAMETER(OPTION_OFFSET(bool, DecisionParameters, merge)),
                                           WITHIN_FLAGS(0),
                                           DRY_RUN_FLAG(OPTION_OFFSET(bool, DecisionParameters, dry_run)),
                                           {0}};
static const Option reject_parameters[] = {REOPEN_FLAG(OPTION_OFFSET(bool, DecisionParameters, reopen)),
                                           WITHIN_FLAGS(0),
                                           DRY_RUN_FLAG(OPTION_OFFSET(bool, DecisionParameters, dry_run)),
                                           {0}};

/* Applies one decision to each two of the request's keys, and begins the response. NULL on failure. */
static Decision *apply_to_pairs(ApiRequest *api, DecisionKind kind, Error *error) {
    const DecisionParameters *given = api->values;
    const Identifier *keys = api_scoped_keys(api, &given->within);
    size_t count = api->key_count / 2;
    Decision *decisions = ARENA_ARRAY(api->arena, Decision, count);
    for (size_t i = 0; i < count; i++)
        decisions[i] = (Decision){kind, .keys = {keys[2 * i], keys[2 * i + 1]}};
    Client *client = api_connect_to_write(api, NULL, error);
    if (!client)
        return NULL;

    Positions written = {0};
    WriteContext writing = {client, api->arena, .merges = given->merge, .is_dry_run = given->dry_run,
                            .written = &written};
    bool is_applied = decisions_apply(&writing, decisions, count, error);
    JsonWriter *json = api_begin_response(api);
    json_write_text(json, "undo", positions_format(api->arena, &written));
    json_write_boolean(json, "dry_run", given->dry_run);
    positions_free(&written);
    return is_applied ? decisions : NULL;
}

static const char *outcome_of(const Decision *decision) {
    if (decision->problem)
        return "refused";
    return decision->was_already_true ? "unchanged" : "linked";
}

static bool accept_pairs(ApiRequest *api, Error *error) {
    const Decision *decisions = apply_to_pairs(api, DECISION_SAME, error);
    if (!decisions)
        return false;
    JsonWriter *json = &api->response;
    json_open_array(json, "items");
    for (size_t i = 0; i < api->key_count / 2; i++) {
        json_open_object(json, NULL);
        json_write_text(json, "outcome", outcome_of(&decisions[i]));
        json_write_text(json, "problem", wording_apply(api->arena, &wording_of_flags, decisions[i].problem));
        json_close(json);
    }
    json_close(json);
    api_end_response(api);
    return true;
}

static bool reject_pair(ApiRequest *api, Error *error) {
    const DecisionParameters *given = api->values;
    if (api->key_count != 2)
        return fail(error, ERROR_USAGE, "\"entries\": expected the two that are not the same");
    const Decision *decision =
        apply_to_pairs(api, given->reopen ? DECISION_REOPENED : DECISION_NOT_SAME, error);
    if (!decision)
        return false;
    if (decision->problem) {
        api->problem_status = decision->is_unregistered ? HTTP_NOT_FOUND : HTTP_CONFLICT;
        return fail(error, ERROR_REFUSED, "%s", decision->problem);
    }
    json_write_boolean(&api->response, "changed", !decision->was_already_true);
    api_end_response(api);
    return true;
}

const Route accept_route = {
    .method = "POST",
    .name = "accept",
    .parameters = accept_parameters,
    .values_size = sizeof(DecisionParameters),
    .body = BODY_PAIRS,
    .run = accept_pairs,
};

const Route reject_route = {
    .method = "POST",
    .name = "reject",
    .parameters = reject_parameters,
    .values_size = sizeof(DecisionParameters),
    .body = BODY_ENTRIES,
    .run = reject_pair,
};
