/* resolving.c: what the other systems call one thing, or many. */
#include "base/text.h"
#include "client/flags.h"
#include "gateway/api/paging.h"

enum { MOST_SUGGESTED = 20 };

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

/* Suggestions are a courtesy, so a failure to get them is passed over. */
static void add_unknown(Call *call, const TextList *ids, Buffer *json) {
    Client *client = call->visit->client;
    buffer_add(json, "],\"unknown\":[");
    for (size_t i = 0; i < ids->count; i++) {
        Located *found = NULL;
        if (i < MOST_SUGGESTED && !client->has_failed)
            resolve_suggest(client, call->arena, call->values, ids->items[i], &found, &(Error){0});
        json_add_comma(json);
        buffer_add_char(json, '{');
        text_add_json_member(json, "id", ids->items[i]);
        add_suggestions(json, found);
        buffer_add_char(json, '}');
    }
}

static bool resolve_some(Call *call, const char *const *typed, size_t count, Buffer *json, TextList *unknown,
                         Error *error) {
    Arena arena = {0};
    TextList ids = {0};
    for (size_t i = 0; i < count; i++) {
        char *id = arena_text(call->arena, typed[i]);
        text_collapse(id);
        text_list_add(&arena, &ids, id);
    }
    const Resolution *answers = resolve(call->visit->client, &arena, call->values, &ids, error);
    for (size_t i = 0; answers && i < count; i++) {
        for (const Equivalence *row = answers[i].equivalences; row; row = row->next)
            json_add_row(json, equivalence_columns, equivalence_row(&arena, FORMAT_JSON, row));
        if (!answers[i].equivalences)
            text_list_add(call->arena, unknown, answers[i].id);
    }
    arena_free(&arena);
    return answers != NULL;
}

static bool run(Call *call, Error *error) {
    const TextList *ids = &((const Values *)call->values)->ids;
    if (ids->count == 0)
        return fail(error, ERROR_USAGE, "say what to resolve, as --id");
    if (!call_connect(call, error))
        return false;
    TextList unknown = {0};
    Buffer *json = list_begin(call);
    for (size_t first = 0, count; first < ids->count; first += count) {
        count = ids->count - first < MOST_IDS_RESOLVED ? ids->count - first : MOST_IDS_RESOLVED;
        if (!resolve_some(call, ids->items + first, count, json, &unknown, error))
            return false;
    }
    add_unknown(call, &unknown, json);
    buffer_add(json, "]}");
    return true;
}

const Route resolve_route = {"GET", "resolve", parameters, sizeof(Values), BODY_NONE, .run = run};
const Route resolve_many_route = {"POST", "resolve", parameters, sizeof(Values), BODY_JSON, .run = run};
