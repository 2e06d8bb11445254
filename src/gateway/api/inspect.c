/* inspect.c: POST inspect, which tells how a file reads and how it could be imported. It sends no BOD. */
#include <inttypes.h>

#include "base/text.h"
#include "gateway/api/files.h"
#include "gateway/api/parameters.h"
#include "import/guess.h"
#include "import/job.h"

enum { ROWS_SHOWN = 10 };

static const Option parameters[] = {IMPORT_FLAGS, FILE_NAME_PARAMETER(offsetof(ImportSettings, table)), {0}};

/* The field that a column is by its heading alone; NULL for a property. */
static const char *field_named_by(Arena *arena, const char *written) {
    Heading heading = written ? heading_parse(arena, written) : (Heading){.kind = HEADING_VALUE};
    return heading.kind < HEADING_VALUE ? heading_format(arena, &heading) : NULL;
}

static void add_columns(Arena *arena, Buffer *json, const TableProfile *profile) {
    buffer_add(json, ",\"columns\":[");
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        const char *heading = profile->header.row.cells[i];
        json_add_comma(json);
        buffer_printf(json, "{\"filled\":%zu,\"distinct\":%zu", column->filled, column->distinct);
        text_add_json_member(json, "name", text_or(column->name, arena_printf(arena, "#%zu", i + 1)));
        text_add_json_member(json, "heading", heading);
        text_add_json_member(json, "field", field_named_by(arena, heading));
        buffer_add_char(json, '}');
    }
    buffer_add_char(json, ']');
}

static void add_rows(Buffer *json, const TableProfile *profile) {
    buffer_printf(json, ",\"sampled\":%zu,\"rows\":[", profile->row_count);
    for (size_t i = 0; i < profile->row_count && i < ROWS_SHOWN; i++) {
        json_add_comma(json);
        buffer_printf(json, "{\"line\":%" PRId64, profile->rows[i].line);
        json_add_cells(json, "cells", &profile->rows[i]);
        buffer_add_char(json, '}');
    }
    buffer_add_char(json, ']');
}

static bool describe(ApiRequest *api, const ImportJob *job, Error *error) {
    Guess guess;
    bool has_guess = import_guess(api->arena, &job->table, &job->settings->mapping, &guess, error);
    if (!guess.profile.columns)
        return false;
    Buffer *json = call_respond(api);
    json_add_printable(
        json, "header",
        parameters_reword(api->arena, api->route, header_describe(api->arena, &guess.profile.header)));
    text_add_json_member(json, "sheet", job->table.sheet.name);
    json_add_texts(json, "sheets", &job->table.sheet.rivals);
    add_columns(api->arena, json, &guess.profile);
    add_rows(json, &guess.profile);
    json_add_guess(api, json, guess_list_parameters(api->arena, &guess));
    json_add_printable(json, "doubt",
                       has_guess ? NULL : parameters_reword(api->arena, api->route, error_text(error).text));
    buffer_add_char(json, '}');
    return true;
}

static bool run(ApiRequest *api, Error *error) {
    ImportSettings *settings = api->values;
    ImportJob job;
    if (!upload_as_table(api, &settings->table, error))
        return false;
    import_open(&job, api->arena, settings, error);
    bool is_done = job.is_table && describe(api, &job, error);
    import_close(&job);
    return is_done;
}

const Route inspect_route = {"POST",    "inspect", parameters, sizeof(ImportSettings),
                             BODY_FILE, true,      .run = run};
