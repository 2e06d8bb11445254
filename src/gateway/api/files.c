#include "gateway/api/files.h"

#include "base/text.h"
#include "gateway/api/parameters.h"

bool upload_as_table(const ApiRequest *api, TableSettings *table, Error *error) {
    table->content = api->http->exchange->body;
    return table->content.length > 0 ||
           fail(error, ERROR_USAGE, "the body is empty; send the file as the body");
}

bool download_open(ApiRequest *api, const TableFormat *format, TableTarget *target, Error *error) {
    Exchange *exchange = api->http->exchange;
    if (!reservations_take(&api->http->reservations, SHARED_DOWNLOADS, error))
        return false;
    exchange_respond(exchange, HTTP_OK, format->media_type);
    if (!(exchange->response.file = file_temporary(error)))
        return false;
    *target = (TableTarget){.temporary = exchange->response.file, .format = format};
    return true;
}

bool download_set_name(ApiRequest *api, const TableTarget *target, const char *name) {
    exchange_add_header(
        api->http->exchange, "Content-Disposition",
        arena_printf(api->arena, "attachment; filename=\"%s.%s\"", name, target->format->ending));
    return true;
}

void json_add_printable(Buffer *json, const char *name, const char *text) {
    Arena arena = {0};
    text_add_json_member(json, name, text ? text_printable(&arena, bytes_of(text), SIZE_MAX) : NULL);
    arena_free(&arena);
}

static void add_array(Buffer *json, const char *name, const char *const *texts, size_t count) {
    buffer_printf(json, ",\"%s\":[", name);
    for (size_t i = 0; i < count; i++) {
        json_add_comma(json);
        text_add_json(json, text_or(texts[i], ""));
    }
    buffer_add_char(json, ']');
}

void json_add_texts(Buffer *json, const char *name, const TextList *texts) {
    add_array(json, name, texts->items, texts->count);
}

void json_add_cells(Buffer *json, const char *name, const TableRow *row) {
    add_array(json, name, (const char *const *)row->cells, row->width);
}

void json_add_guess(ApiRequest *api, Buffer *json, const GuessedParameter *parameters) {
    static const Column columns[] = {{.name = "name"}, {.name = "value"}, {0}};
    buffer_add(json, ",\"guess\":[");
    for (const GuessedParameter *parameter = parameters; parameter; parameter = parameter->next)
        json_add_row(json, columns,
                     (const char *[]){parameter_name(api->arena, parameter->name), parameter->value});
    buffer_add_char(json, ']');
}
