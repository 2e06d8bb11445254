/* edit.c: the routes that send one command. */
#include <inttypes.h>
#include <strings.h>

#include "base/text.h"
#include "client/edit/undo.h"
#include "client/rows/change_rows.h"
#include "gateway/api/entry_key.h"
#include "gateway/api/request.h"

/* A proxy that compresses makes an ETag weak, as in W/"7". It stands for the same position. */
static bool parse_tag(Arena *arena, const char *text, int64_t *position) {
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
        return fail(error, ERROR_USAGE, "give If-Match or --unchanged-since, not both");
    if (items.count == 0 || (items.count == 1 && text_equal(items.items[0], "*")))
        return true;

    *tags = (ETags){ARENA_ARRAY(api->arena, int64_t, items.count), items.count};
    for (size_t i = 0; i < items.count; i++) {
        if (parse_tag(api->arena, items.items[i], &tags->positions[i]))
            continue;
        api->problem_status = HTTP_PRECONDITION_FAILED;
        return fail(error, ERROR_USAGE, "If-Match: expected an entry's ETag, such as \"812\", found %s",
                    items.items[i]);
    }
    options->unchanged_since = (AsOf){AS_OF_POSITION, etags_latest(tags)};
    return true;
}

static Client *connect_guarded(ApiRequest *api, Options *options, ETags *tags, Error *error) {
    return read_guard(api, options, tags, error) ? api_connect_to_write(api, NULL, error) : NULL;
}

static HttpStatus status_of_fault(FaultKind kind, bool is_guarded) {
    if (kind == FAULT_CHANGED_SINCE || kind == FAULT_POSITION_NOT_FOUND)
        return is_guarded                    ? HTTP_PRECONDITION_FAILED
               : kind == FAULT_CHANGED_SINCE ? HTTP_CONFLICT
                                             : HTTP_NOT_FOUND;
    return kind <= FAULT_CREATE_CATEGORY      ? HTTP_FORBIDDEN
           : kind <= FAULT_PROPERTY_NOT_FOUND ? HTTP_NOT_FOUND
                                              : HTTP_CONFLICT;
}

static void add_faults(Buffer *json, const Effect *effect) {
    buffer_printf(json, ",\"fault_count\":%" PRId64 ",\"faults\":[", effect->fault_count);
    for (const Fault *fault = effect->faults; fault; fault = fault->next)
        json_add_fault(json, fault_name(fault->kind), fault->description.text, &fault->subject, 0);
    buffer_add_char(json, ']');
}

/* Returns the response, open for its items; or NULL if the command was rejected. */
static Buffer *begin_result(ApiRequest *api, const Effect *effect, const Options *options, Error *error) {
    const Tally *tally = &effect->tally;
    const Fault *fault = effect->faults;
    if (fault && (effect->is_rejected || !options->partial)) {
        api->problem_status = status_of_fault(fault->kind, options->unchanged_since.kind != AS_OF_NOW);
        add_faults(&api->problem_members, effect);
        fail(error, ERROR_REFUSED, "%s%s", fault->description.text,
             fault->kind == FAULT_LINK_CONFLICT ? "; if they are all one thing, give --merge" : "");
        return NULL;
    }
    const char *position = effect->position ? text_of_number(api->arena, effect->position) : NULL;
    Buffer *json = call_respond(api);
    buffer_printf(json,
                  "\"position\":%s,\"dry_run\":%s,\"created\":%" PRId64 ",\"updated\":%" PRId64
                  ",\"unchanged\":%" PRId64 ",\"deleted\":%" PRId64 ",\"refused\":%" PRId64,
                  text_or(position, "null"), boolean_cell(options->dry_run), tally->created, tally->updated,
                  tally->unchanged, tally->deleted, tally->refused);
    text_add_json_member(json, "undo", effect_has_changes(effect) ? position : NULL);
    add_faults(json, effect);
    buffer_add(json, ",\"items\":[");
    return json;
}

static bool end_result(Buffer *json) {
    if (json)
        buffer_add(json, "]}");
    return json != NULL;
}

static void add_change(ApiRequest *api, Buffer *json, const Change *change) {
    json_add_row(json, change_columns + CAUSE_COLUMNS,
                 change_row(api->arena, FORMAT_JSON, &(Cause){0}, change, &(TextList){0}) + CAUSE_COLUMNS);
}

static const Option set_parameters[] = {KEY_PARAMETERS(offsetof(SetRequest, key)), SET_FLAGS, {0}};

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
    Client *client =
        entry_key_check(&set->key, error) ? connect_guarded(api, &set->options, &(ETags){0}, error) : NULL;
    Buffer *json = client && entry_set(client, api->arena, set, &result, error)
                       ? begin_result(api, &result.effect, &set->options, error)
                       : NULL;
    if (json && effect_has_changes(&result.effect))
        add_change(api, json, &result.change);
    if (json && result.effect.position)
        add_etag(api, &result);
    return end_result(json);
}

typedef struct {
    EditRequest edit;
    Identifier within;
} EditValues;

#define EDIT_PARAMETERS                                                                                      \
    WITHIN_FLAGS(offsetof(EditValues, within)), WRITING_FLAGS(offsetof(EditRequest, options))

static const Option edit_parameters[] = {EDIT_PARAMETERS, {0}};
static const Option link_parameters[] = {LINK_FLAGS, EDIT_PARAMETERS, {0}};
static const Option delete_parameters[] = {
    KEY_PARAMETERS(offsetof(EditValues, within)), EDIT_PARAMETERS, {0}};

static bool edit(ApiRequest *api, Editor *editor, Error *error) {
    EditRequest *request = api->values;
    EditResult result = {0};
    request->keys = api_scoped_keys(api, &((EditValues *)api->values)->within);
    Client *client = entry_key_check(request->keys, error)
                         ? connect_guarded(api, &request->options, &request->tags, error)
                         : NULL;
    Buffer *json = client && editor(client, api->arena, request, &result, error)
                       ? begin_result(api, &result.effect, &request->options, error)
                       : NULL;
    for (const Touched *touched = result.touched; json && touched; touched = touched->next)
        json_add_row(json, touched_columns, touched_row(api->arena, touched));
    return end_result(json);
}

static bool link_entries(ApiRequest *api, Error *error) {
    return api->key_count < 2 ? fail(error, ERROR_USAGE, "\"entries\": a link takes two or more")
                              : edit(api, entries_link, error);
}

static bool unlink_entries(ApiRequest *api, Error *error) {
    return edit(api, entries_unlink, error);
}

static bool delete_entries(ApiRequest *api, Error *error) {
    return edit(api, entries_delete, error);
}

typedef struct {
    Options options;
    TextList positions;
} UndoValues;

static const Option undo_parameters[] = {
    {"positions", "POSITION[..POSITION]", OPTION_LIST, offsetof(UndoValues, positions),
     "the commands to take back, as a response's \"undo\" gives them", NULL, 0},
    UNDO_FLAGS,
    {0},
};

static bool undo(ApiRequest *api, Error *error) {
    UndoValues *given = api->values;
    TextList ranges = {0};
    Effect effect;
    for (size_t i = 0; i < given->positions.count; i++)
        for (char *rest = arena_text(api->arena, given->positions.items[i]); rest;)
            text_list_add(api->arena, &ranges, strsep(&rest, " "));
    if (ranges.count == 0)
        return fail(error, ERROR_USAGE, "say which commands, as --positions");
    Client *client = connect_guarded(api, &given->options, &(ETags){0}, error);
    Buffer *json = client && commands_undo(client, api->arena, &ranges, &given->options, &effect, error)
                       ? begin_result(api, &effect, &given->options, error)
                       : NULL;
    for (const Change *change = json ? effect.changes : NULL; change; change = change->next)
        add_change(api, json, change);
    return end_result(json);
}

const Route set_route = {"PATCH", "entry", set_parameters, sizeof(SetRequest), BODY_SET, .run = set_entry};
const Route delete_entry_route = {"DELETE",           "entry",   delete_parameters,
                                  sizeof(EditValues), BODY_NONE, .run = delete_entries};
const Route delete_route = {
    "POST", "delete", edit_parameters, sizeof(EditValues), BODY_ENTRIES, .run = delete_entries};
const Route link_route = {
    "POST", "link", link_parameters, sizeof(EditValues), BODY_ENTRIES, .run = link_entries};
const Route unlink_route = {
    "POST", "unlink", edit_parameters, sizeof(EditValues), BODY_ENTRIES, .run = unlink_entries};
const Route undo_route = {"POST", "undo", undo_parameters, sizeof(UndoValues), BODY_JSON, .run = undo};
