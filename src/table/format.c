#include "table/format.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/csv/csv_table.h"
#include "table/csv/csv_writer.h"
#include "table/xls/xls_reader.h"
#include "table/xlsx/xlsx_reader.h"
#include "table/xlsx/xlsx_writer.h"

/* A file is read by the first that recognises it. */
static const TableFormat formats[] = {
    {"xlsx", "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", &xlsx_format_reader,
     &xlsx_format_writer},
    {"xls", "xls", "application/vnd.ms-excel", &xls_format_reader, NULL},
    {"csv", "csv", "text/csv; charset=utf-8", &csv_format_reader, &csv_format_writer},
};

const TableFormat *table_format_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].writer && text_equal(formats[i].name, name))
            return &formats[i];
    return NULL;
}

const TableFormat *table_format_of_path(const char *path) {
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < COUNT_OF(formats); i++)
        if (formats[i].writer && strcasecmp(formats[i].ending, dot + 1) == 0)
            return &formats[i];
    return table_format_named("csv");
}

const TableFormat *table_format_of_content(Bytes start) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].reader && formats[i].reader->recognises(start))
            return &formats[i];
    return table_format_named("csv");
}
