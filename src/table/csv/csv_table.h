/* csv_table.h: delimited text, in any encoding, as a Table. */
#pragma once

#include "table/interface/format_reader.h"

/* It recognises every file, and so comes last. Opening refuses those that are plainly something else. */
extern const FormatReader csv_format_reader;
