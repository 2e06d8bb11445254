/* editing.c: the routes that send one command. */
#include <inttypes.h>

#include "base/text.h"
#include "client/change_rows.h"
#include "client/undo.h"
#include "gateway/api/entry_key.h"
#include "gateway/api/route.h"

/* If-Match is unchangedSince. Of several tags, as of the entries of a link, the latest counts. */
static bool read_guard(Call *call, Options *options, Error *error) {
    char *rest = arena_text(call->arena, http_field(call->visit->exchange->headers, "If-Match"));
    AsOf *guard = &options->unchanged_since;
    if (rest && guard->kind != AS_OF_NOW)
        return fail(error, ERROR_USAGE, "give If-Match or --unchanged-since, not both");
    while (rest && !text_equal(rest, "*")) {
        const char *tag = strsep(&rest, ", \"");
        int64_t position;
        if (tag[0] && !text_parse_count(tag, &position)) {
            call->failure_status = HTTP_PRECONDITION_FAILED;
            return fail(error, ERROR_USAGE, "If-Match: expected an entry's ETag, such as \"812\", found %s",
                        tag);
        }
        if (tag[0] && position >= guard->value)
            *guard = (AsOf){AS_OF_POSITION, position};
    }
    return true;
}

static Client *connect_guarded(Call *call, Options *options, Error *error) {
    return read_guard(call, options, error) ? call_connect_to_write(call, NULL, error) : NULL;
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
static Buffer *begin_result(Call *call, const Effect *effect, const Options *options, Error *error) {
    const Tally *tally = &effect->tally;
    const Fault *fault = effect->faults;
    if (fault && (effect->is_rejected || !options->partial)) {
        call->failure_status = status_of_fault(fault->kind, options->unchanged_since.kind != AS_OF_NOW);
        add_faults(&call->failure_members, effect);
        fail(error, ERROR_REFUSED, "%s%s", fault->description.text,
             fault->kind == FAULT_LINK_CONFLICT ? "; if they are all one thing, give --merge" : "");
        return NULL;
    }
    const char *position = effect->position ? text_of_number(call->arena, effect->position) : NULL;
    Buffer *json = call_respond(call);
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

static void add_change(Call *call, Buffer *json, const Change *change) {
    json_add_row(json, change_columns + CAUSE_COLUMNS,
                 change_row(call->arena, FORMAT_JSON, &(Cause){0}, change, &(TextList){0}) + CAUSE_COLUMNS);
}

static const Option set_parameters[] = {KEY_PARAMETERS(offsetof(SetRequest, key)), SET_FLAGS, {0}};

static bool set_entry(Call *call, Error *error) {
    SetRequest *set = call->values;
    SetResult result = {0};
    set->assignments = call->assignments;
    if (set->assignments.count == 0 && !set->may_create)
        return fail(error, ERROR_USAGE, "say what to set, as in {\"set\": {\"Name\": \"Feed pump\"}}");
    Client *client = key_is_given(&set->key, error) ? connect_guarded(call, &set->options, error) : NULL;
    Buffer *json = client && entry_set(client, call->arena, set, &result, error)
                       ? begin_result(call, &result.effect, &set->options, error)
                       : NULL;
    if (json && effect_has_changes(&result.effect))
        add_change(call, json, &result.change);
    if (json && result.effect.position)
        exchange_add_header(call->visit->exchange, "ETag",
                            arena_printf(call->arena, "\"%" PRId64 "\"", result.effect.position));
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

static bool edit(Call *call, Editor *editor, Error *error) {
    EditRequest *request = call->values;
    EditResult result = {0};
    request->keys = call_placed_keys(call, &((EditValues *)call->values)->within);
    Client *client =
        key_is_given(request->keys, error) ? connect_guarded(call, &request->options, error) : NULL;
    Buffer *json = client && editor(client, call->arena, request, &result, error)
                       ? begin_result(call, &result.effect, &request->options, error)
                       : NULL;
    for (const Touched *touched = result.touched; json && touched; touched = touched->next)
        json_add_row(json, touched_columns, touched_row(call->arena, touched));
    return end_result(json);
}

static bool link_entries(Call *call, Error *error) {
    return call->key_count < 2 ? fail(error, ERROR_USAGE, "\"entries\": a link takes two or more")
                               : edit(call, entries_link, error);
}

static bool unlink_entries(Call *call, Error *error) {
    return edit(call, entries_unlink, error);
}

static bool delete_entries(Call *call, Error *error) {
    return edit(call, entries_delete, error);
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

static bool undo(Call *call, Error *error) {
    UndoValues *given = call->values;
    TextList ranges = {0};
    Effect effect;
    for (size_t i = 0; i < given->positions.count; i++)
        for (char *rest = arena_text(call->arena, given->positions.items[i]); rest;)
            text_list_add(call->arena, &ranges, strsep(&rest, " "));
    if (ranges.count == 0)
        return fail(error, ERROR_USAGE, "say which commands, as --positions");
    Client *client = connect_guarded(call, &given->options, error);
    Buffer *json = client && commands_undo(client, call->arena, &ranges, &given->options, &effect, error)
                       ? begin_result(call, &effect, &given->options, error)
                       : NULL;
    for (const Change *change = json ? effect.changes : NULL; change; change = change->next)
        add_change(call, json, change);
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
