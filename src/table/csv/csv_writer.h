/* csv_writer.h: rows as CSV in UTF-8. */
#pragma once

#include "table/interface/format_writer.h"

extern const FormatWriter csv_format_writer;
