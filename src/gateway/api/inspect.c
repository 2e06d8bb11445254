/* inspect.c: POST inspect, which tells how a file reads and how it could be imported. It sends no BOD. */

#include "base/text.h"
#include "gateway/api/files.h"
#include "gateway/api/parameters.h"
#include "import/guess.h"
#include "import/job.h"

enum { ROWS_SHOWN = 10 };

static const Option parameters[] = {
    IMPORT_FLAGS, FILE_NAME_PARAMETER(OPTION_OFFSET(TableSettings, ImportSettings, table)), {0}};

/* The field that a column is by its heading alone; NULL for a property. */
static const char *field_named_by(Arena *arena, const char *written) {
    if (!written)
        return NULL;
    Heading heading = heading_parse(arena, written);
    return heading.kind < HEADING_VALUE ? heading_format(arena, &heading) : NULL;
}

static void write_columns(Arena *arena, JsonWriter *json, const TableProfile *profile) {
    json_open_array(json, "columns");
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        const char *heading = profile->header.row.cells[i];
        json_open_object(json, NULL);
        json_write_integer(json, "filled", (int64_t)column->filled);
        json_write_integer(json, "distinct", (int64_t)column->distinct);
        json_write_text(json, "name", text_or(column->name, arena_printf(arena, "#%zu", i + 1)));
        json_write_text(json, "heading", heading);
        json_write_text(json, "field", field_named_by(arena, heading));
        json_close(json);
    }
    json_close(json);
}

static void write_rows(JsonWriter *json, const TableProfile *profile) {
    json_write_integer(json, "sampled", (int64_t)profile->row_count);
    json_open_array(json, "rows");
    for (size_t i = 0; i < profile->row_count && i < ROWS_SHOWN; i++) {
        json_open_object(json, NULL);
        json_write_integer(json, "line", profile->rows[i].line);
        json_write_cells(json, "cells", &profile->rows[i]);
        json_close(json);
    }
    json_close(json);
}

static bool describe_file(ApiRequest *api, const ImportJob *job, Error *error) {
    Guess guess;
    bool has_guess = import_guess(api->arena, &job->table, &job->settings->mapping, &guess, error);
    if (!guess.profile.columns)
        return false;
    JsonWriter *json = api_begin_response(api);
    json_write_printable(
        json, "header",
        route_word_text(api->arena, api->route, header_describe(api->arena, &guess.profile.header)));
    json_write_text(json, "sheet", job->table.sheet.name);
    json_write_texts(json, "sheets", &job->table.sheet.rivals);
    write_columns(api->arena, json, &guess.profile);
    write_rows(json, &guess.profile);
    json_write_guess(json, guess_list_parameters(api->arena, &guess));
    json_write_printable(json, "doubt",
                         has_guess ? NULL
                                   : route_word_text(api->arena, api->route, error_worded(error, NULL).text));
    api_end_response(api);
    return true;
}

static bool inspect_file(ApiRequest *api, Error *error) {
    ImportSettings *settings = api->values;
    ImportJob job;
    if (!upload_as_table(api, &settings->table, error))
        return false;
    import_open(&job, api->arena, settings, error);
    bool is_done = job.is_table && describe_file(api, &job, error);
    import_close(&job);
    return is_done;
}

const Route inspect_route = {
    .method = "POST",
    .name = "inspect",
    .parameters = parameters,
    .values_size = sizeof(ImportSettings),
    .body = BODY_FILE,
    .is_job = true,
    .run = inspect_file,
};
