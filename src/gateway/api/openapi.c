#include "gateway/api/openapi.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>

#include "base/embedded.h"
#include "base/memory.h"
#include "base/text.h"
#include "gateway/api/parameters.h"

static json_t *reference(Arena *arena, const char *kind, const char *name) {
    return json_pack("{ss}", "$ref", arena_printf(arena, "#/components/%s/%s", kind, name));
}

static json_t *type_of(Arena *arena, const Option *option) {
    json_t *choices = json_array();
    for (char *rest = option->kind == OPTION_CHOICE ? arena_text(arena, option->placeholder) : NULL; rest;)
        json_array_append_new(choices, json_string(strsep(&rest, "|")));
    if (option->kind == OPTION_CHOICE)
        return json_pack("{ssso}", "type", "string", "enum", choices);
    json_decref(choices);
    if (option->kind == OPTION_LIST)
        return json_pack("{sss{ss}}", "type", "array", "items", "type", "string");
    if (option->kind == OPTION_COUNT)
        return json_pack("{sssi}", "type", "integer", "minimum", 1);
    if (option->kind == OPTION_MOMENT || text_equal(option->placeholder, "PERCENT"))
        return json_pack("{s[ss]}", "type", "integer", "string");
    return json_pack("{ss}", "type", option->kind == OPTION_FLAG ? "boolean" : "string");
}

static json_t *schema_of(Arena *arena, const Route *route, const Option *option) {
    json_t *schema = type_of(arena, option);
    const char *help = parameters_reword(arena, route, option->help);
    bool shows_form = option->placeholder && option->kind != OPTION_CHOICE;
    json_object_set_new(
        schema, "description",
        json_string(shows_form ? arena_printf(arena, "%s: %s", option->placeholder, help) : help));
    if (option->fallback)
        json_object_set_new(schema, "default",
                            option->kind == OPTION_COUNT ? json_integer(strtoll(option->fallback, NULL, 10))
                                                         : json_string(option->fallback));
    return schema;
}

/* Those that the file has an example of go in the query, and the others in the JSON body if there is one. */
static void add_parameters(Arena *arena, const Route *route, json_t *operation) {
    json_t *listed = json_object_get(operation, "parameters"),
           *examples = json_object_get(operation, "x-query");
    json_t *content =
        json_object_get(json_object_get(json_object_get(operation, "requestBody"), "content"), JSON_TYPE);
    json_t *members = json_object_get(json_object_get(content, "schema"), "properties");
    for (const Option *option = route->parameters; option->name; option++) {
        const char *name = parameter_name(arena, option->name);
        json_t *schema = schema_of(arena, route, option), *example = json_object_get(examples, name);
        if (members && !example)
            json_object_set_new(members, name, schema);
        else
            json_array_append_new(listed, json_pack("{sssssOsosO*}", "name", name, "in", "query",
                                                    "description", json_object_get(schema, "description"),
                                                    "schema", schema, "example", example));
    }
    json_object_del(operation, "x-query");
}

static void complete_operation(Arena *arena, const Route *route, json_t *paths) {
    char *method = arena_text(arena, route->method);
    for (char *at = method; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    json_t *operation = memory_require(
        json_object_get(json_object_get(paths, arena_printf(arena, API_PATH "%s", route->name)), method));
    if (!json_object_get(operation, "parameters"))
        json_object_set_new(operation, "parameters", json_array());
    add_parameters(arena, route, operation);
    json_object_set_new(json_object_get(operation, "responses"), "default",
                        reference(arena, "responses", "Problem"));
}

void openapi_write(Arena *arena, const char *origin, Buffer *json) {
    json_t *document =
        memory_require(json_loads(embedded_file("src/gateway/api/openapi.json")->content, 0, NULL));
    json_object_set_new(json_object_get(document, "info"), "version", json_string(CIRBUS_VERSION));
    json_object_set_new(document, "servers", json_pack("[{ss}]", "url", origin));
    for (const Route *const *route = api_routes; *route; route++)
        complete_operation(arena, *route, json_object_get(document, "paths"));
    char *text = memory_require(json_dumps(document, JSON_INDENT(1)));
    buffer_add(json, text);
    free(text);
    json_decref(document);
}
