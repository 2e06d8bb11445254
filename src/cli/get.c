#include <stdio.h>

#include "base/text.h"
#include "cli/output.h"
#include "cli/selecting.h"

typedef struct {
    Selection selection;
    bool count;
    int format;
} Flags;

static const Option flags[] = {
    SELECTION_FLAGS,
    {"count", NULL, OPTION_FLAG, offsetof(Flags, count), "print only how many there are", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static const Column columns[] = {
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "name"},
    {.name = "cirid"},
    {.name = "owner", .only_for_programs = true},
    {.name = "inactive", .is_json = true, .only_for_programs = true},
    {.name = "descriptions", .is_json = true, .only_for_programs = true},
    {.name = "properties", .is_json = true},
    {0},
};

static const char *language_of(Field description) {
    const Attribute *attribute = description.attributes;
    while (attribute && !text_equal(attribute->name, "languageID"))
        attribute = attribute->next;
    return attribute ? attribute->value : NULL;
}

static const char *descriptions_as_json(Arena *arena, const FieldList *descriptions) {
    Buffer json = {0};
    buffer_add_char(&json, '[');
    for (const FieldList *description = descriptions; description; description = description->next) {
        buffer_add(&json, description == descriptions ? "{" : ",{");
        text_add_json_member(&json, "text", description->field.text);
        text_add_json_member(&json, "language", language_of(description->field));
        buffer_add_char(&json, '}');
    }
    buffer_add_char(&json, ']');
    return text_take(arena, &json);
}

static const char *properties_as_json(Arena *arena, const Property *properties) {
    Buffer json = {0};
    buffer_add_char(&json, '[');
    for (const Property *property = properties; property; property = property->next) {
        buffer_add(&json, property == properties ? "{" : ",{");
        text_add_json_member(&json, "id", property->id.text);
        text_add_json_member(&json, "data_type", property->data_type.text);
        buffer_add(&json, ",\"values\":[");
        for (const PropertyValue *value = property->values; value; value = value->next) {
            buffer_add(&json, value == property->values ? "{" : ",{");
            text_add_json_member(&json, "key", value->key.text);
            text_add_json_member(&json, "value", value->value.text);
            text_add_json_member(&json, "unit", value->unit.text);
            buffer_add_char(&json, '}');
        }
        buffer_add(&json, "]}");
    }
    buffer_add_char(&json, ']');
    return text_take(arena, &json);
}

static const char *properties_as_text(Arena *arena, const Property *properties) {
    Buffer text = {0};
    for (const Property *property = properties; property; property = property->next)
        buffer_printf(&text, "%s%s%s%s", property == properties ? "" : ", ", property->id.text,
                      property->values ? ": " : "", property_summary(arena, property));
    return text_take(arena, &text);
}

static bool print_entry(void *argument, const Registry *registry, const Category *category,
                        const Entry *entry) {
    Output *output = argument;
    Arena arena = {0};
    bool as_json = output->format == FORMAT_JSON;
    bool written = output_row(
        output, (const char *[]){registry->id.text, category->id.text, category->source.text,
                                 entry->source.text, entry->id.text, entry->name.text, entry->cirid.text,
                                 entry->owner.text, text_or(entry->inactive.text, "false"),
                                 as_json ? descriptions_as_json(&arena, entry->descriptions)
                                         : descriptions_summary(&arena, entry->descriptions),
                                 as_json ? properties_as_json(&arena, entry->properties)
                                         : properties_as_text(&arena, entry->properties)});
    arena_free(&arena);
    return written;
}

static bool print_page(void *output, const Bod *page, Error *error) {
    (void)error;
    return for_each_entry(page, print_entry, output);
}

static bool print_entries(Client *client, Bod *request, int format, Error *error) {
    Output output = output_start(format, columns);
    bool asked = ask_pages(client, request, print_page, &output, error);
    if (asked && output.row_count == 0)
        tell("no entry matches");
    output_finish(&output);
    return asked;
}

static bool print_count(Invocation *invocation, Client *client, Bod *request, Error *error) {
    request->request.entry_query = (EntryQuery){.criteria = request->request.entry_query.criteria,
                                                .aggregates = ARENA_NEW(invocation->arena, Aggregate)};
    request->request.entry_query.aggregates->function.text = "count";
    const Bod *reply = ask(client, invocation->arena, request, error);
    if (reply)
        printf(((Flags *)invocation->flags)->format == FORMAT_JSON ? "{\"count\":%s}\n" : "%s\n",
               reply->reply.found.aggregates->value.text);
    return reply != NULL;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Bod *request = selection_request(invocation, error);
    Client client = {0};
    bool done = request && invocation_client(invocation, &client, error) &&
                (given->count ? print_count(invocation, &client, request, error)
                              : print_entries(&client, request, given->format, error));
    client_close(&client);
    return done;
}

const Subcommand get_subcommand = {
    .name = "get",
    .summary = "find entries by their fields and properties",
    .details =
        "Prints the entries that meet all the conditions, in key order, reading as many pages as it takes. "
        "An ordering compares numbers if its value is one, times if it is one, and otherwise text.",
    .example = "cirbus get --source ERP --name '*pump*' --where 'Power>50' --sort -Power",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
