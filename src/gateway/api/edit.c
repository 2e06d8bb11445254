/* edit.c: the routes that send one command. */
#include <inttypes.h>
#include <strings.h>

#include "base/text.h"
#include "client/edit/undo.h"
#include "client/rows/change_rows.h"
#include "gateway/api/entry_key.h"
#include "gateway/api/faults.h"
#include "gateway/api/request.h"

/* A proxy that compresses makes an ETag weak, as in W/"7". It stands for the same position. */
static bool parse_etag(Arena *arena, const char *text, int64_t *position) {
    static const char weak_prefix[] = "W/";
    if (text_starts_with(text, weak_prefix))
        text += strlen(weak_prefix);
    size_t length = strlen(text);
    if (length >= 2 && text[0] == '"' && text[length - 1] == '"')
        text = arena_copy(arena, text + 1, length - 2);
    return text_parse_count(text, position);
}

/* A list may be spread over several lines of the header. */
static TextList if_match_items(ApiRequest *api) {
    TextList items = {0};
    for (const HttpField *field = api->http->exchange->headers; field; field = field->next) {
        if (strcasecmp(field->name, "If-Match") != 0)
            continue;
        for (char *rest = arena_text(api->arena, field->value); rest;) {
            const char *item = strsep(&rest, ", \t");
            if (item[0])
                text_list_add(api->arena, &items, item);
        }
    }
    return items;
}

/* If-Match is unchangedSince. This sets it to the latest tag; client/edit/etags.h tells what a command on
 * several entries makes of them. */
static bool read_guard(ApiRequest *api, Options *options, ETags *tags, Error *error) {
    TextList items = if_match_items(api);
    api->has_read_guard = true;
    if (items.count > 0 && options->unchanged_since.kind != AS_OF_NOW)
        return fail(error, ERROR_USAGE, "give If-Match or " PARAMETER("unchanged-since") ", not both");
    if (items.count == 0 || (items.count == 1 && text_equal(items.items[0], "*")))
        return true;

    *tags = (ETags){ARENA_ARRAY(api->arena, int64_t, items.count), items.count};
    for (size_t i = 0; i < items.count; i++) {
        if (parse_etag(api->arena, items.items[i], &tags->positions[i]))
            continue;
        api->problem_status = HTTP_PRECONDITION_FAILED;
        return fail_with_code(CODE_INVALID, error, ERROR_USAGE,
                              "If-Match: expected an entry's ETag, such as \"812\", found %s",
                              items.items[i]);
    }
    options->unchanged_since = (AsOf){AS_OF_POSITION, etags_latest(tags)};
    return true;
}

static Client *connect_guarded(ApiRequest *api, Options *options, ETags *tags, Error *error) {
    if (!read_guard(api, options, tags, error))
        return NULL;
    return api_connect_to_write(api, NULL, error);
}

static HttpStatus status_of_fault(FaultKind kind, bool is_guarded) {
    if (kind == FAULT_CHANGED_SINCE)
        return is_guarded ? HTTP_PRECONDITION_FAILED : HTTP_CONFLICT;
    if (kind == FAULT_POSITION_NOT_FOUND)
        return is_guarded ? HTTP_PRECONDITION_FAILED : HTTP_NOT_FOUND;
    if (kind <= FAULT_CREATE_CATEGORY)
        return HTTP_FORBIDDEN;
    if (kind <= FAULT_PROPERTY_NOT_FOUND)
        return HTTP_NOT_FOUND;
    return HTTP_CONFLICT;
}

static void write_faults(JsonWriter *json, const Effect *effect) {
    json_write_integer(json, "fault_count", effect->fault_count);
    json_open_array(json, "faults");
    for (const Fault *fault = effect->faults; fault; fault = fault->next)
        json_write_fault(json, fault_name(fault->kind), fault->description.text, &fault->subject, 0);
    json_close(json);
}

/* Fails if the command was rejected, and gives the problem its faults. */
static bool check_accepted(ApiRequest *api, const Effect *effect, const Options *options, Error *error) {
    const Fault *fault = effect->faults;
    if (!fault || (options->partial && !effect->is_rejected))
        return true;
    api->problem_status = status_of_fault(fault->kind, options->unchanged_since.kind != AS_OF_NOW);
    write_faults(&api->problem_members, effect);
    fail_with_code(fault_error_code(fault->kind), error, ERROR_REFUSED, "%s", fault->description.text);
    if (fault->kind == FAULT_LINK_CONFLICT)
        error_add_hint(error, "if they are all one thing, give " PARAMETER("merge"));
    return false;
}

/* Leaves the response open for its items. */
static void begin_result(ApiRequest *api, const Effect *effect, const Options *options) {
    const char *position = effect->position ? text_of_number(api->arena, effect->position) : NULL;
    JsonWriter *json = api_begin_response(api);
    json_write_raw(json, "position", position);
    json_write_boolean(json, "dry_run", options->dry_run);
    json_write_integer(json, "created", effect->tally.created);
    json_write_integer(json, "updated", effect->tally.updated);
    json_write_integer(json, "unchanged", effect->tally.unchanged);
    json_write_integer(json, "deleted", effect->tally.deleted);
    json_write_integer(json, "refused", effect->tally.refused);
    json_write_text(json, "undo", effect_has_changes(effect) ? position : NULL);
    write_faults(json, effect);
    json_open_array(json, "items");
}

static void end_result(ApiRequest *api) {
    json_close(&api->response);
    api_end_response(api);
}

/* Without the columns that tell of its command, which are the same for all items. */
static void write_change(ApiRequest *api, const Change *change) {
    Cells cells = change_row(api->arena, FORMAT_JSON, &(Cause){0}, change, &(TextList){0});
    json_write_row(&api->response, NULL, change_columns + CAUSE_COLUMNS, cells + CAUSE_COLUMNS);
}

static const Option set_parameters[] = {
    KEY_PARAMETERS(OPTION_OFFSET(Identifier, SetRequest, key)), SET_FLAGS, {0}};

/* The ETag that a GET would give. A command that changed nothing leaves the entry its old one. The command
 * has been executed, so a failure to read that only leaves the header out. */
static void add_etag(ApiRequest *api, const SetResult *result) {
    int64_t position = result->effect.position;
    int64_t tag = position;
    if (!effect_has_changes(&result->effect) &&
        !history_last_change(api->http->client, api->arena, &result->change.subject, result->cirid, position,
                             &tag, &(Error){0}))
        return;
    exchange_add_header(api->http->exchange, "ETag", arena_printf(api->arena, "\"%" PRId64 "\"", tag));
}

static bool set_entry(ApiRequest *api, Error *error) {
    SetRequest *set = api->values;
    SetResult result = {0};
    set->assignments = api->assignments;
    if (set->assignments.count == 0 && !set->may_create)
        return fail(error, ERROR_USAGE, "say what to set, as in {\"set\": {\"Name\": \"Feed pump\"}}");
    /* "If-Match: *" asks that the entry exist. */
    if (text_equal(http_field(api->http->exchange->headers, "If-Match"), "*"))
        set->may_create = false;
    if (!entry_key_check(&set->key, error))
        return false;
    Client *client = connect_guarded(api, &set->options, &(ETags){0}, error);
    if (!client || !entry_set(client, api->arena, set, &result, error))
        return false;
    if (!check_accepted(api, &result.effect, &set->options, error))
        return false;

    if (result.effect.position)
        add_etag(api, &result);
    begin_result(api, &result.effect, &set->options);
    if (effect_has_changes(&result.effect))
        write_change(api, &result.change);
    end_result(api);
    return true;
}

typedef struct {
    EditRequest edit;
    Identifier within;
} EditParameters;
OPTIONS_START_WITH(EditRequest, EditParameters, edit);

#define EDIT_PARAMETERS                                                                                      \
    WITHIN_FLAGS(OPTION_OFFSET(Identifier, EditParameters, within)),                                         \
        WRITING_FLAGS(OPTION_OFFSET(Options, EditRequest, options))

static const Option edit_parameters[] = {EDIT_PARAMETERS, {0}};
static const Option link_parameters[] = {LINK_FLAGS, EDIT_PARAMETERS, {0}};
static const Option delete_parameters[] = {
    KEY_PARAMETERS(OPTION_OFFSET(Identifier, EditParameters, within)), EDIT_PARAMETERS, {0}};

static bool run_editor(ApiRequest *api, Editor *editor, Error *error) {
    EditRequest *request = api->values;
    EditResult result = {0};
    request->keys = api_scoped_keys(api, &((EditParameters *)api->values)->within);
    if (!entry_key_check(request->keys, error))
        return false;
    Client *client = connect_guarded(api, &request->options, &request->tags, error);
    if (!client || !editor(client, api->arena, request, &result, error))
        return false;
    if (!check_accepted(api, &result.effect, &request->options, error))
        return false;

    begin_result(api, &result.effect, &request->options);
    for (const AffectedEntry *touched = result.touched; touched; touched = touched->next)
        json_write_row(&api->response, NULL, affected_entry_columns, affected_entry_row(api->arena, touched));
    end_result(api);
    return true;
}

static bool link_entries(ApiRequest *api, Error *error) {
    if (api->key_count < 2)
        return fail(error, ERROR_USAGE, "\"entries\": a link takes two or more");
    return run_editor(api, entries_link, error);
}

static bool unlink_entries(ApiRequest *api, Error *error) {
    return run_editor(api, entries_unlink, error);
}

static bool delete_entries(ApiRequest *api, Error *error) {
    return run_editor(api, entries_delete, error);
}

typedef struct {
    Options options;
    TextList positions;
} UndoParameters;
OPTIONS_START_WITH(Options, UndoParameters, options);

static const Option undo_parameters[] = {
    {"positions", "POSITION[..POSITION]", OPTION_MEMBER(OPTION_LIST, UndoParameters, positions),
     "the commands to take back, as a response's \"undo\" gives them", NULL, 0},
    UNDO_FLAGS,
    {0},
};

static bool undo(ApiRequest *api, Error *error) {
    UndoParameters *given = api->values;
    TextList ranges = {0};
    Effect effect;
    for (size_t i = 0; i < given->positions.count; i++)
        for (char *rest = arena_text(api->arena, given->positions.items[i]); rest;)
            text_list_add(api->arena, &ranges, strsep(&rest, " "));
    if (ranges.count == 0)
        return fail(error, ERROR_USAGE, "say which commands, as " PARAMETER("positions"));
    Client *client = connect_guarded(api, &given->options, &(ETags){0}, error);
    if (!client || !commands_undo(client, api->arena, &ranges, &given->options, &effect, error))
        return false;
    if (!check_accepted(api, &effect, &given->options, error))
        return false;

    begin_result(api, &effect, &given->options);
    for (const Change *change = effect.changes; change; change = change->next)
        write_change(api, change);
    end_result(api);
    return true;
}

const Route set_route = {
    .method = "PATCH",
    .name = "entry",
    .parameters = set_parameters,
    .values_size = sizeof(SetRequest),
    .body = BODY_SET,
    .run = set_entry,
};

const Route delete_entry_route = {
    .method = "DELETE",
    .name = "entry",
    .parameters = delete_parameters,
    .values_size = sizeof(EditParameters),
    .body = BODY_NONE,
    .run = delete_entries,
};

const Route delete_route = {
    .method = "POST",
    .name = "delete",
    .parameters = edit_parameters,
    .values_size = sizeof(EditParameters),
    .body = BODY_ENTRIES,
    .run = delete_entries,
};

const Route link_route = {
    .method = "POST",
    .name = "link",
    .parameters = link_parameters,
    .values_size = sizeof(EditParameters),
    .body = BODY_ENTRIES,
    .run = link_entries,
};

const Route unlink_route = {
    .method = "POST",
    .name = "unlink",
    .parameters = edit_parameters,
    .values_size = sizeof(EditParameters),
    .body = BODY_ENTRIES,
    .run = unlink_entries,
};

const Route undo_route = {
    .method = "POST",
    .name = "undo",
    .parameters = undo_parameters,
    .values_size = sizeof(UndoParameters),
    .body = BODY_JSON,
    .run = undo,
};
