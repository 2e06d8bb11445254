/* xlsx_reader.h: finds the sheets, styles and strings of an Office Open XML workbook, and reads one sheet. */
#pragma once

#include "table/interface/format_reader.h"

/* It recognises every zip archive, so a format that is another kind of archive must come before it. */
extern const FormatReader xlsx_format_reader;
