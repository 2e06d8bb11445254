/* resolving.c: what the other systems call one thing, or many. */
#include "base/text.h"
#include "client/options/flags.h"
#include "gateway/api/long_answer.h"

enum { MOST_SUGGESTED = 20 };

/* Room for the 10,000 identifiers that a list may have, each of the longest. */
enum { LONGEST_REQUEST = 16 << 20 };

#define ASK_FOR_LESS "ask for fewer identifiers at a time, or choose the systems to answer with by --to"

typedef struct {
    ResolveScope scope;
    TextList ids;
} Values;

static const Option parameters[] = {
    {"id", "ID", OPTION_LIST, offsetof(Values, ids), "an IDInSource, matched exactly; may be repeated", NULL,
     0},
    RESOLVE_FLAGS,
    {0},
};

static void add_suggestions(Buffer *json, const Located *found) {
    static const Column columns[] = {{.name = "source"}, {.name = "id"}, {.name = "name"}, {0}};
    buffer_add(json, ",\"suggestions\":[");
    for (; found; found = found->next)
        json_add_row(json, columns,
                     (const char *[]){found->key.source.text, found->key.id.text, found->name});
    buffer_add_char(json, ']');
}

typedef struct {
    Call *call;
    LongAnswer answer;
    TextList unknown;
} Resolving;

/* Suggestions are a courtesy, so a failure to get them is passed over. */
static bool add_unknown(Resolving *resolving, Error *error) {
    Call *call = resolving->call;
    Client *client = call->visit->client;
    Buffer *json = &resolving->answer.json;
    buffer_add(json, ",\"unknown\":[");
    for (size_t i = 0; i < resolving->unknown.count; i++) {
        const char *id = resolving->unknown.items[i];
        Located *found = NULL;
        if (i < MOST_SUGGESTED && !client->has_failed)
            resolve_suggest(client, call->arena, call->values, id, &found, &(Error){0});
        json_add_comma(json);
        buffer_add_char(json, '{');
        text_add_json_member(json, "id", id);
        add_suggestions(json, found);
        buffer_add_char(json, '}');
        if (!long_answer_check(&resolving->answer, error))
            return false;
    }
    buffer_add_char(json, ']');
    return true;
}

static bool add_resolution(void *argument, const Resolution *resolution, Error *error) {
    Resolving *resolving = argument;
    if (!resolution->equivalences)
        text_list_add(resolving->call->arena, &resolving->unknown, resolution->id);
    for (const Equivalence *row = resolution->equivalences; row; row = row->next) {
        Arena arena = {0};
        json_add_row(&resolving->answer.json, equivalence_columns, equivalence_row(&arena, FORMAT_JSON, row));
        arena_free(&arena);
        if (!long_answer_check(&resolving->answer, error))
            return false;
    }
    return true;
}

static bool may_hold(void *argument, size_t bytes, Error *error) {
    const Resolving *resolving = argument;
    return long_answer_fits(&resolving->answer, bytes, error) &&
           visit_may_grow(resolving->call->visit, bytes, error);
}

static bool add_items(Resolving *resolving, const TextList *typed, Error *error) {
    Call *call = resolving->call;
    ResolutionHandler handler = {add_resolution, may_hold, resolving};
    TextList batch = {0};
    buffer_add(&resolving->answer.json, "\"items\":[");
    for (size_t i = 0; i < typed->count; i++) {
        char *id = arena_text(call->arena, typed->items[i]);
        text_collapse(id);
        text_list_add(call->arena, &batch, id);
        if (batch.count < MOST_IDS_RESOLVED && i + 1 < typed->count)
            continue;
        if (!resolve(call->visit->client, call->values, &batch, &handler, error))
            return false;
        batch = (TextList){0};
    }
    buffer_add_char(&resolving->answer.json, ']');
    return true;
}

static bool run(Call *call, Error *error) {
    const TextList *ids = &((const Values *)call->values)->ids;
    if (ids->count == 0)
        return fail(error, ERROR_USAGE, "say what to resolve, as --id");
    if (!call_connect(call, error))
        return false;
    Resolving resolving = {.call = call, .answer = long_answer_begin(call, ASK_FOR_LESS)};
    bool is_done = add_items(&resolving, ids, error) && add_unknown(&resolving, error) &&
                   long_answer_send(&resolving.answer, error);
    long_answer_free(&resolving.answer);
    return is_done;
}

const Route resolve_route = {"GET", "resolve", parameters, sizeof(Values), BODY_NONE, .run = run};
const Route resolve_many_route = {
    "POST", "resolve", parameters, sizeof(Values), BODY_JSON, .run = run, .longest_json = LONGEST_REQUEST};
