/* files.h: a file as a request's body, or as its response. */
#pragma once

#include "gateway/api/request.h"
#include "import/guess.h"
#include "table/table.h"
#include "table/table_writer.h"

// clang-format off
#define FILE_NAME_PARAMETER(start) \
    {"file-name", "NAME", OPTION_TEXT, (start) + offsetof(TableSettings, path), "what messages call the file", "upload", 0}
// clang-format on

/* Makes the request's body the table's content. */
bool upload_as_table(const ApiRequest *api, TableSettings *table, Error *error);

/* Responds with a temporary file, for the caller to write. It is sent once it is whole. */
bool download_open(ApiRequest *api, const TableFormat *format, TableTarget *target, Error *error);

/* After that: the name to save it under, less its ending. */
bool download_set_name(ApiRequest *api, const TableTarget *target, const char *name);

/* Each appends a member to an object that has some. */
void json_add_printable(Buffer *json, const char *name, const char *text);
void json_add_texts(Buffer *json, const char *name, const TextList *texts);
void json_add_cells(Buffer *json, const char *name, const TableRow *row);
void json_add_guess(ApiRequest *api, Buffer *json, const GuessedParameter *parameters);
