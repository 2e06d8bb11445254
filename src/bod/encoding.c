#include "bod/encoding.h"

#include <libxml/parser.h>
#include <string.h>

#include "base/text.h"

static bool starts_with(Bytes bytes, const char *start, size_t length) {
    return bytes.length >= length && memcmp(bytes.data, start, length) == 0;
}

static Bytes after(Bytes bytes, size_t length) {
    return (Bytes){bytes.data + length, bytes.length - length};
}

/* By its byte order mark, or else by the zero half of the ASCII character that any XML starts with. */
static const char *utf16_form(Bytes message) {
    if (message.length < 2)
        return NULL;
    if (starts_with(message, "\xFF\xFE", 2) || (message.data[0] != '\0' && message.data[1] == '\0'))
        return "UTF-16LE";
    if (starts_with(message, "\xFE\xFF", 2) || (message.data[0] == '\0' && message.data[1] != '\0'))
        return "UTF-16BE";
    return NULL;
}

/* A declaration that can be read as ASCII is not in UTF-16, whatever it says. */
static bool declares_utf16(Bytes xml) {
    char declaration[128] = "";
    if (!starts_with(xml, "<?xml", 5))
        return false;
    memcpy(declaration, xml.data, xml.length < sizeof declaration ? xml.length : sizeof declaration - 1);
    declaration[strcspn(declaration, ">")] = '\0';
    return strcasestr(declaration, "utf-16") != NULL;
}

XmlInput encoding_prepare(Bytes message) {
    XmlInput input = {.xml = message};
    const char *utf16 = utf16_form(message);
    if (utf16) {
        if (!text_convert(&input.converted, message, utf16))
            input.damage = "the message starts as UTF-16, but is not valid UTF-16 from here on";
        input.xml = buffer_bytes(&input.converted);
    }
    bool marked_utf8 = starts_with(input.xml, "\xEF\xBB\xBF", 3);
    if (marked_utf8)
        input.xml = after(input.xml, 3);
    for (; input.xml.length > 0 && text_is_space(input.xml.data[0]); input.xml = after(input.xml, 1))
        input.lines_skipped += input.xml.data[0] == '\n';

    /* libxml2 would take a NUL for the end, and never see what follows it. */
    const char *nul = input.xml.length ? memchr(input.xml.data, '\0', input.xml.length) : NULL;
    if (nul) {
        input.xml.length = (size_t)(nul - input.xml.data);
        input.damage = "found a NUL byte, which XML does not allow";
    }
    bool is_utf8 = utf16 || marked_utf8 || declares_utf16(input.xml);
    input.parser_options = XML_PARSE_NONET | (is_utf8 ? XML_PARSE_IGNORE_ENC : 0);
    return input;
}
