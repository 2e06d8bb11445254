#include "gateway/api/parameters.h"

#include <jansson.h>

#include "base/memory.h"
#include "base/text.h"
#include "client/read/named_entries.h"
#include "gateway/request/http_error.h"

enum { MOST_ITEMS = 10000, MOST_KEYS = 1000, MOST_ASSIGNMENTS = 1000, MOST_JSON_VALUES = 50000 };

typedef struct {
    ApiRequest *api;
    size_t *counts; /* of the values given for each row of the table */
} ParameterReader;

static bool has_parameter(const Route *route, const char *name) {
    for (const Option *option = route->parameters; option->name; option++)
        if (text_equal(option->name, name))
            return true;
    return false;
}

static void add_worded_parameter(const void *route, Buffer *text, const char *name) {
    if (!has_parameter(route, name)) {
        wording_of_flags.add_parameter(wording_of_flags.argument, text, name);
        return;
    }
    Arena arena = {0};
    buffer_printf(text, "\"%s\"", parameter_name(&arena, name));
    arena_free(&arena);
}

Wording route_wording(const Route *route) {
    return (Wording){.add_parameter = add_worded_parameter, .argument = route};
}

const char *route_word_text(Arena *arena, const Route *route, const char *text) {
    Wording wording = route_wording(route);
    return wording_apply(arena, &wording, text);
}

static const Option *find_parameter(const ApiRequest *api, const char *typed, Error *error) {
    char *name = arena_text(api->arena, typed);
    for (char *at = name; *at; at++)
        if (*at == '_')
            *at = '-';
    const Option *nearest = option_nearest(api->route->parameters, 0, name, NULL);
    if (nearest && text_equal(nearest->name, name))
        return nearest;
    fail(error, ERROR_USAGE, "there is no parameter \"%.100s\"", typed);
    if (nearest)
        error_add_hint(error, "did you mean " PARAMETER("%s") "?", nearest->name);
    return NULL;
}

static bool set_value(ParameterReader *reader, const Option *option, const char *value, Error *error) {
    static const char *const yes[] = {"true", "True", "1", "", NULL};
    static const char *const no[] = {"false", "False", "0", NULL};
    ApiRequest *api = reader->api;
    size_t *count = &reader->counts[option - api->route->parameters];
    (*count)++;
    if (*count > 1 && option->kind != OPTION_LIST)
        return fail(error, ERROR_USAGE, "it is given twice");
    if (*count > MOST_ITEMS)
        return fail(error, ERROR_USAGE, "there are more than 10,000 values");
    if (!text_is_xml(value))
        return fail(error, ERROR_USAGE, "it has a control character, and a BOD cannot carry that");
    if (option->kind == OPTION_FLAG && text_is_listed(no, value))
        return true;
    if (option->kind == OPTION_FLAG && !text_is_listed(yes, value))
        return fail(error, ERROR_USAGE, "expected true or false, found \"%s\"", value);
    return option_set(api->arena, option, value, api->values, error);
}

static bool set_parameter(ParameterReader *reader, const Option *option, const char *value, Error *error) {
    if (set_value(reader, option, value, error))
        return true;
    error->parameter = option->name;
    return false;
}

/* NULL if it is no string, number or boolean. */
static const char *text_of(Arena *arena, const json_t *value) {
    if (json_is_integer(value))
        return text_of_number(arena, json_integer_value(value));
    if (json_is_real(value))
        return arena_printf(arena, "%.15g", json_real_value(value));
    return json_is_boolean(value) ? boolean_cell(json_is_true(value)) : json_string_value(value);
}

/* A value stands for a list of one. */
static size_t item_count(const json_t *value) {
    return json_is_array(value) ? json_array_size(value) : 1;
}

static const json_t *item_at(const json_t *value, size_t index) {
    return json_is_array(value) ? json_array_get(value, index) : value;
}

static bool read_member(ParameterReader *reader, const char *name, const json_t *value, Error *error) {
    const Option *option = find_parameter(reader->api, name, error);
    if (!option)
        return false;
    if (json_is_null(value))
        return true;
    for (size_t i = 0; i < item_count(value); i++) {
        const char *text = text_of(reader->api->arena, item_at(value, i));
        if (!text)
            return fail(error, ERROR_USAGE, "\"%s\": expected a string, a number or a boolean", name);
        if (!set_parameter(reader, option, text, error))
            return false;
    }
    return true;
}

static bool read_key(Arena *arena, const json_t *given, Identifier *key, Error *error) {
    enum { REQUIRED_PARTS = 2 };
    static const char *const names[] = {"source", "id", "registry", "category", "category_source"};
    Field *parts[] = {&key->source, &key->id, &key->registry, &key->category, &key->category_source};
    if (json_is_string(given) && text_is_xml(json_string_value(given)))
        return entry_key_parse(arena, json_string_value(given), key, error);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *text = arena_text(arena, text_of(arena, json_object_get(given, names[i])));
        bool is_valid = i >= REQUIRED_PARTS;
        if (text)
            is_valid = text_is_xml(text) && text_collapse_spaces(text) > 0;
        if (!is_valid)
            return fail(error, ERROR_USAGE,
                        "expected \"SOURCE:ID\", or an object whose \"%s\" is an identifier", names[i]);
        parts[i]->text = text;
    }
    return true;
}

static bool read_keys(ApiRequest *api, const json_t *entries, Error *error) {
    api->key_count = json_array_size(entries);
    if (api->key_count == 0 || api->key_count > MOST_KEYS)
        return fail(error, ERROR_USAGE, "\"entries\": expected an array of 1 to %d", MOST_KEYS);
    api->keys = ARENA_ARRAY(api->arena, Identifier, api->key_count);
    for (size_t i = 0; i < api->key_count; i++) {
        api->keys[i].next = i + 1 < api->key_count ? &api->keys[i + 1] : NULL;
        if (!read_key(api->arena, json_array_get(entries, i), &api->keys[i], error))
            return error_add_context(error, "\"entries\", item %zu", i + 1);
    }
    return true;
}

static bool read_pairs(ApiRequest *api, const json_t *pairs, Error *error) {
    api->key_count = 2 * json_array_size(pairs);
    if (api->key_count == 0 || api->key_count > MOST_KEYS)
        return fail(error, ERROR_USAGE, "\"pairs\": expected an array of 1 to %d", MOST_KEYS / 2);
    api->keys = ARENA_ARRAY(api->arena, Identifier, api->key_count);
    for (size_t i = 0; i < api->key_count; i++) {
        const json_t *pair = json_array_get(pairs, i / 2);
        if (json_array_size(pair) != 2)
            return fail(error, ERROR_USAGE, "\"pairs\", item %zu: expected an array of two entries",
                        i / 2 + 1);
        if (!read_key(api->arena, json_array_get(pair, i % 2), &api->keys[i], error))
            return error_add_context(error, "\"pairs\", item %zu", i / 2 + 1);
    }
    return true;
}

static bool read_assignments(ApiRequest *api, json_t *set, Error *error) {
    const char *name;
    const json_t *value;
    if (set && !json_is_object(set))
        return fail(error, ERROR_USAGE, "\"set\": expected an object, as in {\"Name\": \"Feed pump\"}");
    json_object_foreach(set, name, value) {
        bool clears = json_is_null(value) || item_count(value) == 0;
        for (size_t i = 0; i < (clears ? 1 : item_count(value)); i++) {
            const char *text = clears ? "" : text_of(api->arena, item_at(value, i));
            if (!text || strchr(name, '=') || api->assignments.count == MOST_ASSIGNMENTS)
                return fail(error, ERROR_USAGE,
                            "\"set\", \"%.100s\": expected a name with no =, and a value, an array of values "
                            "or null; %d at most in all",
                            name, MOST_ASSIGNMENTS);
            text_list_add(api->arena, &api->assignments, arena_printf(api->arena, "%s=%s", name, text));
        }
    }
    return true;
}

static bool read_object(ParameterReader *reader, json_t *object, Error *error) {
    ApiRequest *api = reader->api;
    static const char *const own_members[BODY_FILE] = {
        [BODY_ENTRIES] = "entries", [BODY_PAIRS] = "pairs", [BODY_SET] = "set"};
    const char *name;
    const char *own = own_members[api->route->body];
    const json_t *value;
    json_object_foreach(object, name, value) {
        if (!text_equal(name, own) && !read_member(reader, name, value, error))
            return false;
    }
    if (api->route->body == BODY_ENTRIES)
        return read_keys(api, json_object_get(object, own), error);
    if (api->route->body == BODY_PAIRS)
        return read_pairs(api, json_object_get(object, own), error);
    if (api->route->body == BODY_SET)
        return read_assignments(api, json_object_get(object, own), error);
    return true;
}

/* About as many as there are values. A parsed value can take a hundred times its text, so they are counted
 * first. */
static size_t count_separators(Bytes json) {
    size_t count = 0;
    bool is_in_string = false;
    for (size_t i = 0; i < json.length; i++) {
        char character = json.data[i];
        if (is_in_string && character == '\\')
            i++;
        else if (character == '"')
            is_in_string = !is_in_string;
        else if (!is_in_string && (character == ',' || character == '[' || character == '{'))
            count++;
    }
    return count;
}

static bool read_body(ParameterReader *reader, Bytes body, Error *error) {
    if (count_separators(body) > MOST_JSON_VALUES)
        return fail_with(error, (ErrorParts){ERROR_USAGE, .hint = "a list may have 10,000"},
                         "the body has too many values");
    json_error_t flaw = {0};
    json_t *object = body.length
                         ? json_loadb(body.data, body.length, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &flaw)
                         : json_object();
    if (!object)
        return fail(error, ERROR_USAGE, "the body is not JSON: line %d, column %d: %s", flaw.line,
                    flaw.column, flaw.text);
    bool was_read = false;
    if (json_is_object(object))
        was_read = read_object(reader, object, error);
    else
        fail(error, ERROR_USAGE, "the body must be a JSON object");
    json_decref(object);
    return was_read;
}

bool parameters_read(ApiRequest *api, const HttpField *query, Bytes body, Error *error) {
    const Route *route = api->route;
    const Option *option = route->parameters;
    api->values = arena_alloc(api->arena, route->values_size);
    for (; option->name; option++)
        if (option->fallback && !option_set(api->arena, option, option->fallback, api->values, error))
            return false;
    ParameterReader reader = {api, ARENA_ARRAY(api->arena, size_t, (size_t)(option - route->parameters))};
    for (; query; query = query->next) {
        option = find_parameter(api, query->name, error);
        if (!option || !set_parameter(&reader, option, query->value, error))
            return false;
    }
    if (route->body == BODY_NONE || route->body == BODY_FILE)
        return true;
    return read_body(&reader, body, error);
}
