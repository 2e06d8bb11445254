/* check.h: reading a whole table before any of it is sent, to find what is wrong with it.
 *
 * Each part of the check collects what it needs from every row into a Sorter, and then looks at the rows that
 * belong together. What it finds is sorted by line, and is applied when the table is read again to be loaded.
 * So a file of any length takes the same memory. */
#pragma once

#include "import/check/file_check.h"

/* Bad rows are counted, and do not make it fail. */
bool check_file(FileCheck *check, Error *error);
