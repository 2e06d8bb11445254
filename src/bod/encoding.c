#include "bod/encoding.h"

#include <libxml/parser.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

enum { LONGEST_DECLARATION = 1024, LONGEST_NAME = 40 };

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"

static bool starts_with(Bytes bytes, const char *start, size_t length) {
    return bytes.length >= length && memcmp(bytes.data, start, length) == 0;
}

static Bytes skip_bytes(Bytes bytes, size_t length) {
    return (Bytes){bytes.data + length, bytes.length - length};
}

/* By its byte order mark, or else by the zero half of the ASCII character that any XML starts with. */
static const char *detect_utf16(Bytes message) {
    if (message.length < 2)
        return NULL;
    if (starts_with(message, "\xFF\xFE", 2) || (message.data[0] != '\0' && message.data[1] == '\0'))
        return "UTF-16LE";
    if (starts_with(message, "\xFE\xFF", 2) || (message.data[0] == '\0' && message.data[1] != '\0'))
        return "UTF-16BE";
    return NULL;
}

typedef struct {
    char text[LONGEST_NAME + 1];
} EncodingName;

Bytes encoding_find_declared(Bytes xml) {
    size_t opening = strlen("<?xml");
    if (xml.length <= opening || !starts_with(xml, "<?xml", opening) || !text_is_space(xml.data[opening]))
        return (Bytes){0};
    const char *end = memchr(xml.data, '>', xml.length);
    if (!end)
        return (Bytes){0};
    const char *at = memmem(xml.data, (size_t)(end - xml.data), "encoding", strlen("encoding"));
    if (!at)
        return (Bytes){0};
    at += strlen("encoding");
    at += strspn(at, " \t\r\n=\"'");
    return (Bytes){at, strspn(at, NAME_CHARACTERS)};
}

/* Empty if there is none. */
static EncodingName declared_encoding(Bytes xml) {
    EncodingName name = {""};
    Bytes declared = encoding_find_declared(xml);
    if (declared.data)
        snprintf(name.text, sizeof name.text, "%.*s", (int)declared.length, declared.data);
    return name;
}

/* The names that .NET, Java and ICU use where iconv has others. */
static const char *name_for_iconv(const char *declared) {
    static const char *const aliases[][2] = {
        {"x-cp1252", "windows-1252"},
        {"ibm-5348", "windows-1252"},
        {"ks_c_5601-1987", "CP949"},
        {"windows-949", "CP949"},
        {"x-windows-949", "CP949"},
        {"windows-932", "CP932"},
        {"x-sjis", "CP932"},
        {"x-ms-cp932", "CP932"},
        {"windows-950", "CP950"},
        {"x-windows-950", "CP950"},
        {"x-gbk", "GBK"},
        {"x-euc-jp", "EUC-JP"},
        {"x-mac-cyrillic", "MAC-CYRILLIC"},
        {"x-macroman", "MACINTOSH"},
        {"ISO-LATIN-1", "ISO-8859-1"},
        {"ISO-LATIN-2", "ISO-8859-2"},
        {"ISO-8859-8-I", "ISO-8859-8"},
        {"cp1252", "windows-1252"},
    };
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (strcasecmp(declared, aliases[i][0]) == 0)
            return aliases[i][1];
    return declared;
}

/* A declaration that can be read as ASCII is not in UTF-16, whatever it says. */
static bool means_utf8(const char *declared) {
    return declared[0] == '\0' || text_equal_loosely(declared, "UTF-8") || strcasestr(declared, "utf-16");
}

/* libxml2 2.15 reads the five bytes that windows-1252 leaves undefined as the control characters of those
 * numbers. */
static void convert_any_windows_1252(Buffer *utf8, Bytes text) {
    Buffer upper_half[128] = {0};
    for (size_t i = 0; i < text.length; i++) {
        Bytes byte = {text.data + i, 1};
        bool is_ascii = (byte.data[0] & 0x80) == 0;
        if (is_ascii) {
            buffer_add_char(utf8, byte.data[0]);
            continue;
        }
        Buffer *known = &upper_half[byte.data[0] & 0x7F];
        if (known->length == 0 && !text_convert_to_utf8(known, byte, "windows-1252"))
            text_convert_to_utf8(known, byte, "ISO-8859-1");
        buffer_append(utf8, known->data, known->length);
    }
    for (size_t i = 0; i < COUNT_OF(upper_half); i++)
        buffer_free(&upper_half[i]);
}

static void convert(XmlInput *input, const char *declared, bool was_accepted) {
    const char *encoding = name_for_iconv(declared);
    Buffer utf8 = {0};
    Bytes rest = input->xml;
    bool is_known = text_convert_to_utf8(&utf8, (Bytes){0}, encoding);
    bool is_valid = true;
    if (was_accepted && strcasecmp(encoding, "windows-1252") == 0)
        convert_any_windows_1252(&utf8, input->xml);
    else
        is_valid = text_convert_prefix_to_utf8(&utf8, &rest, encoding);
    if (was_accepted && !is_valid) { /* only libxml2 knew how */
        input->parser_options &= ~XML_PARSE_IGNORE_ENC;
        buffer_free(&utf8);
        return;
    }
    if (!is_known)
        snprintf(input->damage, sizeof input->damage, "the encoding \"%s\" is not known; send UTF-8",
                 declared);
    else if (!is_valid)
        snprintf(input->damage, sizeof input->damage,
                 "the message starts as %s, but is not valid %s from the byte 0x%02X on", declared, declared,
                 (unsigned char)rest.data[0]);
    input->converted = utf8;
    input->xml = buffer_bytes(&input->converted);
}

/* All code pages of EBCDIC agree on the characters of a declaration. */
static EncodingName detect_ebcdic(Bytes message) {
    Buffer start = {0};
    text_convert_to_utf8(
        &start,
        (Bytes){message.data, message.length < LONGEST_DECLARATION ? message.length : LONGEST_DECLARATION},
        "IBM037");
    EncodingName name = declared_encoding(buffer_bytes(&start));
    buffer_free(&start);
    return name.text[0] ? name : (EncodingName){"IBM037"};
}

XmlInput encoding_prepare(Bytes message, bool was_accepted) {
    XmlInput input = {.xml = message, .parser_options = XML_PARSE_NONET | XML_PARSE_IGNORE_ENC};
    const char *utf16 = detect_utf16(message);
    bool is_ebcdic = starts_with(message, "\x4C\x6F\xA7\x94", 4);
    if (utf16)
        convert(&input, utf16, false);
    bool marked_utf8 = starts_with(input.xml, UTF8_BOM, strlen(UTF8_BOM));
    if (marked_utf8)
        input.xml = skip_bytes(input.xml, 3);
    while (input.xml.length > 0 && text_is_space(input.xml.data[0])) {
        if (input.xml.data[0] == '\n')
            input.lines_skipped++;
        input.xml = skip_bytes(input.xml, 1);
    }

    EncodingName declared = is_ebcdic ? detect_ebcdic(message) : declared_encoding(input.xml);
    if (!utf16 && !marked_utf8 && !means_utf8(declared.text))
        convert(&input, declared.text, was_accepted);

    /* libxml2 would take a NUL for the end, and never see what follows it. */
    const char *nul = input.xml.length ? memchr(input.xml.data, '\0', input.xml.length) : NULL;
    if (nul) {
        input.xml.length = (size_t)(nul - input.xml.data);
        snprintf(input.damage, sizeof input.damage, "found a NUL byte, which XML does not allow");
    }
    return input;
}
