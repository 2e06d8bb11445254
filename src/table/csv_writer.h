/* csv_writer.h: rows as CSV. */
#pragma once

#include <stdio.h>

/* A NULL cell is blank. */
void csv_write_row(FILE *file, const char *const *cells, size_t count);
