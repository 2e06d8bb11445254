#include "gateway/api/files.h"

#include "base/text.h"
#include "gateway/request/http_error.h"

bool upload_as_table(const ApiRequest *api, TableSettings *table, Error *error) {
    table->content = api->http->exchange->body;
    if (table->content.length > 0)
        return true;
    return fail_with(error, (ErrorParts){ERROR_USAGE, .hint = "send the file as the body"},
                     "the body is empty");
}

bool download_open(ApiRequest *api, const TableFormat *format, TableTarget *target, Error *error) {
    Exchange *exchange = api->http->exchange;
    if (!reservations_take(&api->http->reservations, SHARED_DOWNLOADS, error))
        return false;
    exchange_respond(exchange, HTTP_OK, format->media_type);
    exchange->response.file = file_temporary(error);
    if (!exchange->response.file)
        return false;
    *target = (TableTarget){.temporary = exchange->response.file, .format = format};
    return true;
}

void download_set_name(ApiRequest *api, const TableTarget *target, const char *name) {
    exchange_add_header(
        api->http->exchange, "Content-Disposition",
        arena_printf(api->arena, "attachment; filename=\"%s.%s\"", name, target->format->ending));
}

static void write_array(JsonWriter *json, const char *name, const char *const *texts, size_t count) {
    json_open_array(json, name);
    for (size_t i = 0; i < count; i++)
        json_write_text(json, NULL, text_or(texts[i], ""));
    json_close(json);
}

void json_write_texts(JsonWriter *json, const char *name, const TextList *texts) {
    write_array(json, name, texts->items, texts->count);
}

void json_write_cells(JsonWriter *json, const char *name, const TableRow *row) {
    write_array(json, name, (const char *const *)row->cells, row->width);
}

void json_write_guess(JsonWriter *json, const GuessedParameter *parameters) {
    Arena arena = {0};
    json_open_array(json, "guess");
    for (const GuessedParameter *parameter = parameters; parameter; parameter = parameter->next) {
        json_open_object(json, NULL);
        json_write_text(json, "name", parameter_name(&arena, parameter->name));
        json_write_text(json, "value", parameter->value);
        json_close(json);
    }
    json_close(json);
    arena_free(&arena);
}
