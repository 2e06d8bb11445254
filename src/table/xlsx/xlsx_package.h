/* xlsx_package.h: the zip archive of a workbook, around sheets that have been written already. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "table/interface/format_writer.h"

#define SPREADSHEET_NAMESPACE "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
#define PART_DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n"

/* What a cell's attribute s can name. All three are text, aligned at the top. */
typedef enum { STYLE_HEADING = 1, STYLE_PLAIN, STYLE_WRAPPED } CellStyle;

typedef struct WrittenSheet {
    struct WrittenSheet *next;
    const char *name;
    size_t column_count;
    uint32_t row_count;
    FILE *xml; /* a temporary file; NULL once the archive has taken it over */
} WrittenSheet;

/* The file must be empty and able to seek. */
bool xlsx_package_write(WrittenSheet *sheets, FILE *file, WriteFailure *failure);
