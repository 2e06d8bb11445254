#include "gateway/api/files.h"

bool upload_as_table(const Call *call, TableSettings *table, Error *error) {
    table->content = call->visit->exchange->body;
    return table->content.length > 0 ||
           fail(error, ERROR_USAGE, "the body is empty; send the file as the body");
}

bool download_open(Call *call, bool is_workbook, TableTarget *target, Error *error) {
    Exchange *exchange = call->visit->exchange;
    exchange_respond(exchange, HTTP_OK,
                     is_workbook ? "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
                                 : "text/csv; charset=utf-8");
    if (!(exchange->response.file = file_temporary(error)))
        return fail(error, ERROR_UNAVAILABLE, "%s", error->message);
    *target = (TableTarget){file_path_of(call->arena, exchange->response.file), is_workbook};
    return true;
}

bool download_name(Call *call, const TableTarget *target, const char *name) {
    exchange_add_header(call->visit->exchange, "Content-Disposition",
                        arena_printf(call->arena, "attachment; filename=\"%s.%s\"", name,
                                     target->is_workbook ? "xlsx" : "csv"));
    return true;
}
