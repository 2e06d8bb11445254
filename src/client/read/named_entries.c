#include "client/read/named_entries.h"

#include "base/text.h"

/* At the first colon, so an ID may hold more. One in the source is written \: . */
bool entry_key_parse(Arena *arena, const char *typed, Identifier *key, Error *error) {
    Buffer unescaped = {0};
    const char *at = typed;
    for (; *at && *at != ':'; at++) {
        if (at[0] == '\\' && at[1] == ':')
            at++;
        buffer_add_char(&unescaped, *at);
    }
    char *source = text_take_buffer(arena, &unescaped);
    char *id = arena_text(arena, *at ? at + 1 : "");
    text_collapse_spaces(source);
    text_collapse_spaces(id);
    key->source.text = source;
    key->id.text = id;
    if (source[0] == '\0' || id[0] == '\0')
        return fail(error, ERROR_USAGE, "expected SOURCE:ID, as in DCS:P-101, found \"%s\"", typed);
    return true;
}

Identifier *entry_keys_parse(Arena *arena, const Identifier *within, const TextList *names, Error *error) {
    Identifier *keys = ARENA_ARRAY(arena, Identifier, names->count);
    for (size_t i = 0; i < names->count; i++) {
        keys[i] = *within;
        keys[i].next = i + 1 < names->count ? &keys[i + 1] : NULL;
        if (!entry_key_parse(arena, names->items[i], &keys[i], error))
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

bool named_entry_find(Client *client, Arena *arena, const Identifier *key, NamedEntry *member, Error *error) {
    *member = (NamedEntry){.key = *key};
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    request->request.entry_query.count.text = "2";
    criteria_add_key(arena, &request->request.entry_query.criteria, &member->key);
    const Bod *reply = request_run(client, arena, request, error);
    KeyMatches matches = {0};
    if (!reply)
        return false;
    reply_for_each_entry(reply, take_match, &matches);
    if (matches.count > 1) {
        fail_with_code(CODE_AMBIGUOUS, error, ERROR_REFUSED, "there is both %s and %s",
                       identifier_describe(arena, &matches.keys[0]),
                       identifier_describe(arena, &matches.keys[1]));
        return error_add_hint(error, "choose with " PARAMETER("registry") ", " PARAMETER(
                                         "category") " or " PARAMETER("category-source"));
    }
    if (matches.count == 1)
        member->key = matches.keys[0];
    member->entry = matches.entry;
    member->position = position_from_field(reply->header.result.position);
    return true;
}

NamedEntry *named_entries_find(Client *client, Arena *arena, const Identifier *keys, size_t *count,
                               Error *error) {
    *count = 0;
    for (const Identifier *key = keys; key; key = key->next)
        ++*count;
    NamedEntry *members = ARENA_ARRAY(arena, NamedEntry, *count);
    NamedEntry *member = members;
    for (const Identifier *key = keys; key; key = key->next) {
        if (!named_entry_find(client, arena, key, member, error))
            return NULL;
        member->key.next = key->next ? &member[1].key : NULL;
        member++;
    }
    return members;
}

bool named_entry_fail_missing(const NamedEntry *member, Error *error) {
    return fail_with_code(CODE_NOT_FOUND, error, ERROR_REFUSED, "%s:%s is not registered",
                          member->key.source.text, member->key.id.text);
}

bool named_entry_fail_unplaced(const NamedEntry *member, Error *error) {
    fail(error, ERROR_REFUSED, "%s:%s is not registered, and it is not clear where it would go",
         member->key.source.text, member->key.id.text);
    return error_add_hint(
        error, "give " PARAMETER("registry") ", " PARAMETER("category") " and " PARAMETER("category-source"));
}
