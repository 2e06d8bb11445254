/* cell_format.h: a workbook's number as text. Its format decides whether it is a date, an identifier with
 * leading zeros or a prefix, or a plain number, which is written in its shortest exact form. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/buffer.h"

/* Zeroed, every style is a plain number's. Add the formats, and then the styles in order. */
typedef struct {
    Arena arena;
    const char **codes; /* by number */
    Buffer styles;
    bool counts_from_1904;
} CellFormats;

void cell_formats_define(CellFormats *formats, uint32_t number, const char *code);
void cell_formats_add_style(CellFormats *formats, uint32_t format_number);
void cell_formats_free(CellFormats *formats);

void cell_add_number(Buffer *text, const CellFormats *formats, size_t style, double number);
