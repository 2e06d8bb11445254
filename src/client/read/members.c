#include "client/read/members.h"

#include "base/text.h"

/* At the first colon, so an ID may hold more. One in the source is written \: . */
bool member_parse(Arena *arena, const char *typed, Identifier *key, Error *error) {
    Buffer source = {0};
    const char *at = typed;
    for (; *at && *at != ':'; at++) {
        at += at[0] == '\\' && at[1] == ':';
        buffer_add_char(&source, *at);
    }
    char *parts[] = {text_take(arena, &source), arena_text(arena, *at ? at + 1 : "")};
    key->source.text = parts[0];
    key->id.text = parts[1];
    return (text_collapse(parts[0]) > 0 && text_collapse(parts[1]) > 0) ||
           fail(error, ERROR_USAGE, "expected SOURCE:ID, as in DCS:P-101, found \"%s\"", typed);
}

Identifier *members_parse(Arena *arena, const Identifier *within, const TextList *names, Error *error) {
    Identifier *keys = ARENA_ARRAY(arena, Identifier, names->count);
    for (size_t i = 0; i < names->count; i++) {
        keys[i] = *within;
        keys[i].next = i + 1 < names->count ? &keys[i + 1] : NULL;
        if (!member_parse(arena, names->items[i], &keys[i], error))
            return NULL;
    }
    return keys;
}

typedef struct {
    Identifier keys[2];
    const Entry *entry;
    size_t count;
} Matches;

static bool take_match(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    Matches *matches = argument;
    matches->entry = entry;
    matches->keys[matches->count++] = key_of(registry, category, entry);
    return matches->count < 2;
}

bool member_find(Client *client, Arena *arena, const Identifier *key, Member *member, Error *error) {
    *member = (Member){.key = *key};
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    request->request.entry_query.count.text = "2";
    criteria_add_key(arena, &request->request.entry_query.criteria, &member->key);
    const Bod *reply = ask(client, arena, request, error);
    Matches matches = {0};
    if (!reply)
        return false;
    if (!for_each_entry(reply, take_match, &matches))
        return fail_as(CODE_AMBIGUOUS, error, ERROR_REFUSED,
                       "there is both %s and %s; choose with --registry, --category or --category-source",
                       identifier_describe(arena, &matches.keys[0]),
                       identifier_describe(arena, &matches.keys[1]));
    member->key = matches.count ? matches.keys[0] : member->key;
    member->entry = matches.entry;
    member->position = position_of(reply->header.result.position);
    return true;
}

Member *members_find(Client *client, Arena *arena, const Identifier *keys, size_t *count, Error *error) {
    *count = 0;
    for (const Identifier *key = keys; key; key = key->next)
        ++*count;
    Member *members = ARENA_ARRAY(arena, Member, *count);
    for (Member *member = members; keys; keys = keys->next, member++) {
        if (!member_find(client, arena, keys, member, error))
            return NULL;
        member->key.next = keys->next ? &member[1].key : NULL;
    }
    return members;
}

bool member_is_missing(const Member *member, Error *error) {
    return fail_as(CODE_NOT_FOUND, error, ERROR_REFUSED, "%s:%s is not registered", member->key.source.text,
                   member->key.id.text);
}

bool member_has_no_home(const Member *member, Error *error) {
    return fail(error, ERROR_REFUSED,
                "%s:%s is not registered, and it is not clear where it would go; give --registry, "
                "--category and --category-source",
                member->key.source.text, member->key.id.text);
}

Touched **touched_add(Arena *arena, Touched **tail, const Identifier *key, const char *cirid,
                      const char *action) {
    *tail = ARENA_NEW(arena, Touched);
    **tail = (Touched){.key = *key, .cirid = cirid, .action = action};
    return &(*tail)->next;
}

const Column touched_columns[] = {
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "cirid"},
    {.name = "action"},
    {0},
};

Cells touched_row(Arena *arena, const Touched *touched) {
    const Identifier *key = &touched->key;
    return CELLS(arena, key->registry.text, key->category.text, key->category_source.text, key->source.text,
                 key->id.text, touched->cirid, touched->action);
}
