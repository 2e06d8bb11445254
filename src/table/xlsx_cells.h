/* xlsx_cells.h: the cells of a worksheet's XML. */
#pragma once

#include "table/cell_format.h"
#include "table/string_table.h"
#include "table/xlsx_part.h"

bool xlsx_read_cells(XlsxPart *part, const CellFormats *formats, const StringTable *strings, Sheet *sheet,
                     Error *error);
