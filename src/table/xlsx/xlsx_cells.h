/* xlsx_cells.h: the cells of a worksheet's XML. */
#pragma once

#include "table/workbook/cell_format.h"
#include "table/workbook/string_table.h"
#include "table/xlsx/xlsx_part.h"

bool xlsx_read_cells(XlsxPart *part, const CellFormats *formats, const StringTable *strings, Sheet *sheet,
                     Error *error);
