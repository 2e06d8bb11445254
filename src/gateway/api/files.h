/* files.h: a file as a request's body, or as its response. */
#pragma once

#include "gateway/api/request.h"
#include "import/guess.h"
#include "table/table.h"
#include "table/table_writer.h"

/* The table formats that a route can answer in, as the choices of its parameter "format". */
#define DOWNLOAD_FORMATS "csv|xlsx"

// clang-format off
#define FILE_NAME_PARAMETER(start) \
    {"file-name", "NAME", OPTION_MEMBER_AT(OPTION_TEXT, start, TableSettings, path), "what messages call the file", "upload", 0}
// clang-format on

/* Makes the request's body the table's content. */
bool upload_as_table(const ApiRequest *api, TableSettings *table, Error *error);

/* Responds with a temporary file, for the caller to write. It is sent once it is whole. */
bool download_open(ApiRequest *api, const TableFormat *format, TableTarget *target, Error *error);

/* After that: the name to save it under, less its ending. */
void download_set_name(ApiRequest *api, const TableTarget *target, const char *name);

void json_write_texts(JsonWriter *json, const char *name, const TextList *texts);

/* An empty cell is written as "". */
void json_write_cells(JsonWriter *json, const char *name, const TableRow *row);

/* The member "guess", with the parameters named as the API names them. */
void json_write_guess(JsonWriter *json, const GuessedParameter *parameters);
