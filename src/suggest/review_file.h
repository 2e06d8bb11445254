/* review_file.h: suggestions as a CSV file or a workbook, and a reviewer's answers from it. */
#pragma once

#include "suggest/decisions.h"
#include "suggest/suggestions.h"
#include "table/table.h"
#include "table/table_writer.h"

bool review_file_write(TableTarget target, const Suggestions *found, Error *error);

/* The rows that say yes or no, in `arena`. Any that cannot be understood is a failure, which names its place.
 */
bool review_file_read(Arena *arena, const Table *table, Decision **decisions, size_t *count, Error *error);

bool table_is_review_file(Arena *arena, const Table *table);
