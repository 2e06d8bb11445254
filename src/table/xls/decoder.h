/* decoder.h: the text of an Excel 95 workbook, which is in a Windows, DOS or Macintosh code page. */
#pragma once

#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/array.h"
#include "base/buffer.h"

enum { NO_CODE_PAGE = 0, WESTERN_CODE_PAGE = 1252 };

typedef struct {
    uint16_t code_page;
    iconv_t to_utf16;
} CodePageConverter;

/* It keeps a converter open for each code page that it has met. A zeroed XlsDecoder has none. */
typedef struct {
    ARRAY_OF(CodePageConverter) converters;
} XlsDecoder;

/* Appends `bytes` as UTF-8, less any NUL. False if they are no text in that code page, or are not ASCII and
 * the code page is unknown. */
bool decoder_add_text(XlsDecoder *decoder, uint16_t code_page, Bytes bytes, Buffer *text);
void decoder_free(XlsDecoder *decoder);

bool decoder_is_ascii(Bytes bytes);

/* What a font's character set stands for; NO_CODE_PAGE for one that names no script. */
uint16_t code_page_of_character_set(uint8_t character_set);
