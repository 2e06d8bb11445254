#include "client/read/members.h"

#include "base/text.h"

/* At the first colon, so an ID may hold more. One in the source is written \: . */
bool member_parse(Arena *arena, const char *typed, Identifier *key, Error *error) {
    Buffer unescaped = {0};
    const char *at = typed;
    for (; *at && *at != ':'; at++) {
        if (at[0] == '\\' && at[1] == ':')
            at++;
        buffer_add_char(&unescaped, *at);
    }
    char *source = text_take(arena, &unescaped);
    char *id = arena_text(arena, *at ? at + 1 : "");
    text_collapse(source);
    text_collapse(id);
    key->source.text = source;
    key->id.text = id;
    if (source[0] == '\0' || id[0] == '\0')
        return fail(error, ERROR_USAGE, "expected SOURCE:ID, as in DCS:P-101, found \"%s\"", typed);
    return true;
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
} KeyMatches;

static bool take_match(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    KeyMatches *matches = argument;
    matches->entry = entry;
    matches->keys[matches->count++] = identifier_of_entry(registry, category, entry);
    return matches->count < 2;
}

bool member_find(Client *client, Arena *arena, const Identifier *key, Member *member, Error *error) {
    *member = (Member){.key = *key};
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    request->request.entry_query.count.text = "2";
    criteria_add_key(arena, &request->request.entry_query.criteria, &member->key);
    const Bod *reply = ask(client, arena, request, error);
    KeyMatches matches = {0};
    if (!reply)
        return false;
    for_each_entry(reply, take_match, &matches);
    if (matches.count > 1) {
        fail_as(CODE_AMBIGUOUS, error, ERROR_REFUSED, "there is both %s and %s",
                identifier_describe(arena, &matches.keys[0]), identifier_describe(arena, &matches.keys[1]));
        return error_add_hint(error, "choose with " PARAMETER("registry") ", " PARAMETER(
                                         "category") " or " PARAMETER("category-source"));
    }
    if (matches.count == 1)
        member->key = matches.keys[0];
    member->entry = matches.entry;
    member->position = position_from_field(reply->header.result.position);
    return true;
}

Member *members_find(Client *client, Arena *arena, const Identifier *keys, size_t *count, Error *error) {
    *count = 0;
    for (const Identifier *key = keys; key; key = key->next)
        ++*count;
    Member *members = ARENA_ARRAY(arena, Member, *count);
    Member *member = members;
    for (const Identifier *key = keys; key; key = key->next) {
        if (!member_find(client, arena, key, member, error))
            return NULL;
        member->key.next = key->next ? &member[1].key : NULL;
        member++;
    }
    return members;
}

bool member_is_missing(const Member *member, Error *error) {
    return fail_as(CODE_NOT_FOUND, error, ERROR_REFUSED, "%s:%s is not registered", member->key.source.text,
                   member->key.id.text);
}

bool member_has_no_home(const Member *member, Error *error) {
    fail(error, ERROR_REFUSED, "%s:%s is not registered, and it is not clear where it would go",
         member->key.source.text, member->key.id.text);
    return error_add_hint(
        error, "give " PARAMETER("registry") ", " PARAMETER("category") " and " PARAMETER("category-source"));
}
