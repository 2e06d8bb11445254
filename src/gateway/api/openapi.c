#include "gateway/api/openapi.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>

#include "base/embedded.h"
#include "base/invariant.h"
#include "base/text.h"
#include "gateway/api/parameters.h"
#include "gateway/api/routes.h"
#include "gateway/request/http_error.h"

static json_t *object_with(const char *name, const char *text) {
    json_t *object = json_object();
    json_object_set_new(object, name, json_string(text));
    return object;
}

/* `words` are parted by bars. */
static json_t *array_of_words(Arena *arena, const char *words) {
    json_t *array = json_array();
    char *rest = arena_text(arena, words);
    while (rest)
        json_array_append_new(array, json_string(strsep(&rest, "|")));
    return array;
}

static json_t *type_of(Arena *arena, const Option *option) {
    json_t *schema = object_with("type", "string");
    if (option->kind == OPTION_CHOICE) {
        json_object_set_new(schema, "enum", array_of_words(arena, option->placeholder));
    } else if (option->kind == OPTION_LIST) {
        json_object_set_new(schema, "type", json_string("array"));
        json_object_set_new(schema, "items", object_with("type", "string"));
    } else if (option->kind == OPTION_COUNT) {
        json_object_set_new(schema, "type", json_string("integer"));
        json_object_set_new(schema, "minimum", json_integer(1));
    } else if (option->kind == OPTION_MOMENT || text_equal(option->placeholder, "PERCENT")) {
        json_object_set_new(schema, "type", array_of_words(arena, "integer|string"));
    } else if (option->kind == OPTION_FLAG) {
        json_object_set_new(schema, "type", json_string("boolean"));
    }
    return schema;
}

static json_t *default_of(const Option *option) {
    if (option->kind == OPTION_COUNT)
        return json_integer(strtoll(option->fallback, NULL, 10));
    return json_string(option->fallback);
}

static json_t *schema_of(Arena *arena, const Route *route, const Option *option) {
    json_t *schema = type_of(arena, option);
    const char *description = route_word_text(arena, route, option->help);
    if (option->placeholder && option->kind != OPTION_CHOICE)
        description = arena_printf(arena, "%s: %s", option->placeholder, description);
    json_object_set_new(schema, "description", json_string(description));
    if (option->fallback)
        json_object_set_new(schema, "default", default_of(option));
    return schema;
}

/* It takes the schema over. `example` may be NULL. */
static json_t *query_parameter(const char *name, json_t *schema, json_t *example) {
    json_t *parameter = object_with("name", name);
    json_object_set_new(parameter, "in", json_string("query"));
    json_object_set(parameter, "description", json_object_get(schema, "description"));
    json_object_set_new(parameter, "schema", schema);
    if (example)
        json_object_set(parameter, "example", example);
    return parameter;
}

/* Those that the file has an example of go in the query, and the others in the JSON body if there is one. */
static void add_parameters(Arena *arena, const Route *route, json_t *operation) {
    json_t *listed = json_object_get(operation, "parameters");
    json_t *examples = json_object_get(operation, "x-query");
    json_t *content =
        json_object_get(json_object_get(json_object_get(operation, "requestBody"), "content"), JSON_TYPE);
    json_t *members = json_object_get(json_object_get(content, "schema"), "properties");
    for (const Option *option = route->parameters; option->name; option++) {
        const char *name = parameter_name(arena, option->name);
        json_t *schema = schema_of(arena, route, option);
        json_t *example = json_object_get(examples, name);
        if (members && !example)
            json_object_set_new(members, name, schema);
        else
            json_array_append_new(listed, query_parameter(name, schema, example));
    }
    json_object_del(operation, "x-query");
}

static void complete_operation(Arena *arena, const Route *route, json_t *paths) {
    char *method = arena_text(arena, route->method);
    for (char *at = method; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    json_t *path = json_object_get(paths, arena_printf(arena, API_PATH "%s", route->name));
    json_t *operation = json_object_get(path, method);
    INVARIANT(operation);
    if (!json_object_get(operation, "parameters"))
        json_object_set_new(operation, "parameters", json_array());
    add_parameters(arena, route, operation);
    json_object_set_new(json_object_get(operation, "responses"), "default",
                        object_with("$ref", "#/components/responses/Problem"));
}

static void write_tree(JsonWriter *json, const char *name, json_t *value) {
    if (json_is_object(value)) {
        const char *key;
        json_t *member;
        json_open_object(json, name);
        json_object_foreach(value, key, member) {
            write_tree(json, key, member);
        }
        json_close(json);
    } else if (json_is_array(value)) {
        json_open_array(json, name);
        for (size_t i = 0; i < json_array_size(value); i++)
            write_tree(json, NULL, json_array_get(value, i));
        json_close(json);
    } else if (json_is_integer(value)) {
        json_write_integer(json, name, json_integer_value(value));
    } else if (json_is_boolean(value)) {
        json_write_boolean(json, name, json_is_true(value));
    } else {
        INVARIANT(!json_is_real(value)); /* the API has only whole numbers */
        json_write_text(json, name, json_string_value(value));
    }
}

void json_write_openapi(JsonWriter *json, const char *origin) {
    Arena arena = {0};
    json_t *document = json_loads(embedded_file("src/gateway/api/openapi.json")->content, 0, NULL);
    INVARIANT(document);
    json_object_set_new(json_object_get(document, "info"), "version", json_string(CIRBUS_VERSION));
    json_t *servers = json_array();
    json_array_append_new(servers, object_with("url", origin));
    json_object_set_new(document, "servers", servers);
    for (const Route *const *route = api_routes; *route; route++)
        complete_operation(&arena, *route, json_object_get(document, "paths"));
    write_tree(json, NULL, document);
    json_decref(document);
    arena_free(&arena);
}
