/* cell_format.h: a workbook's number as text. Its format decides whether it is a date, an identifier with
 * leading zeros or a prefix, or a plain number, which is written in its shortest exact form. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/array.h"
#include "base/buffer.h"

typedef struct {
    bool has_date, has_time, is_duration;
    const char *picture; /* of an identifier: its literal text, and the places of its digits */
} NumberStyle;

/* Zeroed, every style is a plain number's. Add the formats, and then the styles in order. */
typedef struct {
    Arena arena;
    const char **codes; /* by number */
    ARRAY_OF(NumberStyle) styles;
    bool counts_from_1904;
} CellFormats;

void cell_formats_define(CellFormats *formats, uint32_t number, const char *code);
void cell_formats_add_style(CellFormats *formats, uint32_t format_number);
void cell_formats_free(CellFormats *formats);

/* Appends the number as a cell of this style shows it. A style that was not added is a plain number's. */
void cell_add_number(Buffer *text, const CellFormats *formats, size_t style, double number);
