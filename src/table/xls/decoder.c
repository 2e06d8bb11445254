#include "table/xls/decoder.h"

#include <ctype.h>
#include <errno.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/xls/little_endian.h"

/* The names are iconv's. A file cannot make it load any other converter. */
static const struct {
    uint16_t code_page;
    const char *name;
} encodings[] = {
    {367, "CP1252"},
    {437, "CP437"},
    {737, "CP737"},
    {775, "CP775"},
    {850, "CP850"},
    {852, "CP852"},
    {855, "CP855"},
    {857, "CP857"},
    {858, "CP858"},
    {860, "CP860"},
    {861, "CP861"},
    {862, "CP862"},
    {863, "CP863"},
    {864, "CP864"},
    {865, "CP865"},
    {866, "CP866"},
    {869, "CP869"},
    {874, "CP874"},
    {932, "CP932"},
    {936, "CP936"},
    {949, "CP949"},
    {950, "CP950"},
    {1250, "CP1250"},
    {1251, "CP1251"},
    {1252, "CP1252"},
    {1253, "CP1253"},
    {1254, "CP1254"},
    {1255, "CP1255"},
    {1256, "CP1256"},
    {1257, "CP1257"},
    {1258, "CP1258"},
    {1361, "CP1361"},
    {10000, "MACINTOSH"},
    {10007, "MAC-CYRILLIC"},
    {10029, "MAC-CENTRALEUROPE"},
    {32768, "MACINTOSH"},
    {32769, "CP1252"},
    {65001, "UTF-8"},
};

/* The Western set, 0, is left out: programs write it for every font, whatever their code page. */
static const struct {
    uint8_t character_set;
    uint16_t code_page;
} character_sets[] = {
    {77, 10000}, {128, 932},  {129, 949},  {130, 1361}, {134, 936},  {136, 950}, {161, 1253}, {162, 1254},
    {163, 1258}, {177, 1255}, {178, 1256}, {186, 1257}, {204, 1251}, {222, 874}, {238, 1250},
};

uint16_t code_page_of_character_set(uint8_t character_set) {
    for (size_t i = 0; i < COUNT_OF(character_sets); i++)
        if (character_sets[i].character_set == character_set)
            return character_sets[i].code_page;
    return NO_CODE_PAGE;
}

static const char *encoding_name(uint16_t code_page) {
    for (size_t i = 0; i < COUNT_OF(encodings); i++)
        if (encodings[i].code_page == code_page)
            return encodings[i].name;
    return NULL;
}

static bool find_converter(XlsDecoder *decoder, uint16_t code_page, CodePageConverter *found) {
    for (size_t i = 0; i < decoder->converters.count; i++) {
        *found = decoder->converters.items[i];
        if (found->code_page == code_page)
            return true;
    }
    const char *name = encoding_name(code_page);
    if (!name)
        return false;
    *found = (CodePageConverter){code_page, iconv_open("UTF-16LE", name)};
    if ((intptr_t)found->to_utf16 == -1)
        return false;
    ARRAY_ADD(&decoder->converters, *found);
    return true;
}

/* With no input, it gives up a letter that it has held back in case an accent follows. */
static bool convert(iconv_t to_utf16, char **input, size_t *input_left, Buffer *text) {
    uint32_t high_surrogate = 0;
    for (;;) {
        char units[1024];
        char *output = units;
        size_t room = sizeof units;
        bool is_done = iconv(to_utf16, input, input_left, &output, &room) != (size_t)-1;
        bool needs_room = !is_done && errno == E2BIG;
        Bytes converted = {units, sizeof units - room};
        for (size_t at = 0; at < converted.length; at += sizeof(uint16_t))
            text_add_utf16(text, uint16_at(converted, at), &high_surrogate);
        if (!needs_room)
            return is_done;
    }
}

bool decoder_is_ascii(Bytes bytes) {
    for (size_t i = 0; i < bytes.length; i++)
        if (!isascii(bytes.data[i]))
            return false;
    return true;
}

bool decoder_add_text(XlsDecoder *decoder, uint16_t code_page, Bytes bytes, Buffer *text) {
    if (decoder_is_ascii(bytes)) {
        for (size_t i = 0; i < bytes.length; i++)
            if (bytes.data[i] != '\0')
                buffer_add_char(text, bytes.data[i]);
        return true;
    }
    CodePageConverter converter;
    if (!find_converter(decoder, code_page, &converter))
        return false;
    char *input = (char *)bytes.data;
    bool is_text = convert(converter.to_utf16, &input, &bytes.length, text);
    return convert(converter.to_utf16, NULL, NULL, text) && is_text;
}

void decoder_free(XlsDecoder *decoder) {
    for (size_t i = 0; i < decoder->converters.count; i++)
        iconv_close(decoder->converters.items[i].to_utf16);
    ARRAY_FREE(&decoder->converters);
}
