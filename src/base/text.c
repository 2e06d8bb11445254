#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

bool text_equal(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool text_starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

const char *text_or(const char *text, const char *fallback) {
    return text ? text : fallback;
}

bool text_is_listed(const char *const *list, const char *text) {
    for (; list && *list; list++)
        if (strcmp(*list, text) == 0)
            return true;
    return false;
}

bool text_is_space(char character) {
    return character == ' ' || character == '\n' || character == '\t' || character == '\r';
}

Bytes text_trim(Bytes text) {
    while (text.length > 0 && text_is_space(text.data[0]))
        text = (Bytes){text.data + 1, text.length - 1};
    while (text.length > 0 && text_is_space(text.data[text.length - 1]))
        text.length--;
    return text;
}

size_t text_collapse_spaces(char *text) {
    size_t length = 0;
    bool gap = false;
    for (const char *at = text; *at; at++) {
        if (text_is_space(*at)) {
            gap = length > 0;
            continue;
        }
        if (gap)
            text[length++] = ' ';
        text[length++] = *at;
        gap = false;
    }
    text[length] = '\0';
    return length;
}

/* Of the UTF-8 character that starts with this byte; 0 if none can. */
static size_t sequence_length(unsigned char lead) {
    if (lead < 0x80)
        return 1;
    if (lead < 0xC0)
        return 0;
    if (lead < 0xE0)
        return 2;
    if (lead < 0xF0)
        return 3;
    return lead < 0xF8 ? 4 : 0;
}

size_t text_decode_utf8(Bytes text, uint32_t *code_point) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text.length == 0)
        return 0;
    unsigned char lead = (unsigned char)text.data[0];
    size_t length = sequence_length(lead);
    if (length == 0 || length > text.length)
        return 0;
    uint32_t value = length == 1 ? lead : lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!text_is_continuation(text.data[i]))
            return 0;
        value = value << 6 | ((unsigned char)text.data[i] & 0x3FU);
    }
    *code_point = value;
    bool surrogate = value >= 0xD800 && value <= 0xDFFF;
    return value < smallest[length] || value > 0x10FFFF || surrogate ? 0 : length;
}

bool text_is_xml(const char *text) {
    while (*text) {
        uint32_t code_point = (unsigned char)*text;
        size_t length =
            code_point < 0x80 ? 1 : text_decode_utf8((Bytes){text, strnlen(text, 4)}, &code_point);
        if (length == 0 || (code_point < 0x20 && !text_is_space(*text)) || code_point == 0xFFFE ||
            code_point == 0xFFFF)
            return false;
        text += length;
    }
    return true;
}

Bytes text_truncate(Bytes text, size_t limit) {
    if (text.length <= limit)
        return text;
    while (limit > 0 && text_is_continuation(text.data[limit]))
        limit--;
    return (Bytes){text.data, limit};
}

/* Besides C0 and C1: the line separators, the marks that reorder text, and the two that XML forbids. */
static bool is_control(uint32_t code_point) {
    return code_point < 0x20 || (code_point >= 0x7F && code_point <= 0x9F) ||
           (code_point >= 0x2028 && code_point <= 0x202E) || (code_point >= 0x2066 && code_point <= 0x2069) ||
           code_point == 0xFFFE || code_point == 0xFFFF;
}

static const char *short_escape(uint32_t code_point) {
    switch (code_point) {
    case '\n':
        return "\\n";
    case '\t':
        return "\\t";
    case '\r':
        return "\\r";
    default:
        return NULL;
    }
}

void text_add_printable(Buffer *buffer, Bytes text) {
    for (size_t at = 0; at < text.length;) {
        uint32_t code_point = 0;
        size_t length = text_decode_utf8((Bytes){text.data + at, text.length - at}, &code_point);
        if (length > 0 && !is_control(code_point))
            buffer_append(buffer, text.data + at, length);
        else if (length > 1)
            buffer_printf(buffer, "\\u%04x", code_point);
        else if (length == 1 && short_escape(code_point))
            buffer_add(buffer, short_escape(code_point));
        else
            buffer_printf(buffer, "\\x%02x", (unsigned char)text.data[at]);
        at += length ? length : 1;
    }
}

char *text_printable(Arena *arena, Bytes text, size_t limit) {
    Buffer buffer = {0};
    text_add_printable(&buffer, text_truncate(text, limit));
    if (text.length > limit)
        buffer_add(&buffer, "...");
    return text_take_buffer(arena, &buffer);
}

void text_add_json(Buffer *buffer, const char *text) {
    buffer_add_char(buffer, '"');
    for (const char *at = text; *at; at++) {
        const char *start = at;
        while ((unsigned char)*at >= 0x20 && *at != '"' && *at != '\\')
            at++;
        buffer_append(buffer, start, (size_t)(at - start));
        if (*at == '\0')
            break;
        if (*at == '"' || *at == '\\')
            buffer_printf(buffer, "\\%c", *at);
        else
            buffer_printf(buffer, "\\u%04x", (unsigned)*at);
    }
    buffer_add_char(buffer, '"');
}

void text_add_json_member(Buffer *object, const char *name, const char *text) {
    buffer_add(object, object->data[object->length - 1] == '{' ? "" : ",");
    text_add_json(object, name);
    buffer_add(object, text ? ":" : ":null");
    if (text)
        text_add_json(object, text);
}

char *text_take_buffer(Arena *arena, Buffer *buffer) {
    char *text = arena_copy(arena, buffer->data, buffer->length);
    buffer_free(buffer);
    return text;
}

char *text_of_number(Arena *arena, int64_t number) {
    return arena_printf(arena, "%" PRId64, number);
}

static const char hex_digits[] = "0123456789abcdef";

void text_add_hex(Buffer *buffer, const void *bytes, size_t length) {
    char *hex = buffer_reserve(buffer, 2 * length);
    for (size_t i = 0; i < length; i++) {
        hex[2 * i] = hex_digits[((const unsigned char *)bytes)[i] >> 4];
        hex[2 * i + 1] = hex_digits[((const unsigned char *)bytes)[i] & 0xF];
    }
    buffer_commit(buffer, 2 * length);
}

static int hex_value(char digit) {
    return (int)(strchr(hex_digits, tolower((unsigned char)digit)) - hex_digits);
}

bool text_parse_hex(const char *hex, void *bytes, size_t length) {
    if (strlen(hex) != 2 * length || strspn(hex, "0123456789abcdefABCDEF") != 2 * length)
        return false;
    for (size_t i = 0; i < length; i++)
        ((unsigned char *)bytes)[i] = (unsigned char)(hex_value(hex[2 * i]) << 4 | hex_value(hex[2 * i + 1]));
    return true;
}

void text_add_base64(Buffer *buffer, Bytes bytes) {
    unsigned char *base64 = (unsigned char *)buffer_reserve(buffer, bytes.length / 3 * 4 + 4);
    buffer_commit(buffer,
                  (size_t)EVP_EncodeBlock(base64, (const unsigned char *)bytes.data, (int)bytes.length));
}

bool text_parse_base64(Bytes base64, Buffer *bytes) {
    unsigned char *decoded = (unsigned char *)buffer_reserve(bytes, base64.length);
    int length = EVP_DecodeBlock(decoded, (const unsigned char *)base64.data, (int)base64.length);
    for (size_t end = base64.length; length > 0 && base64.data[end - 1] == '='; end--)
        length--; /* OpenSSL counts the padding as bytes */
    buffer_commit(bytes, length < 0 ? 0 : (size_t)length);
    return length >= 0;
}

bool text_parse_count(const char *text, int64_t *count) {
    char *end = NULL;
    errno = 0;
    *count = strtoll(text, &end, 10);
    return isdigit((unsigned char)text[0]) && *end == '\0' && errno == 0;
}

bool text_convert_to_utf8(Buffer *buffer, Bytes text, const char *encoding) {
    return text_convert_prefix_to_utf8(buffer, &text, encoding);
}

bool text_convert_prefix_to_utf8(Buffer *buffer, Bytes *rest, const char *encoding) {
    enum { STEP = 65536 };
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    Bytes text = *rest;
    char *input = (char *)text.data;
    bool valid = true;
    while (valid && text.length > 0) {
        char *output = buffer_reserve(buffer, STEP);
        size_t room = STEP;
        valid = iconv(converter, &input, &text.length, &output, &room) != (size_t)-1 || errno == E2BIG;
        buffer_commit(buffer, STEP - room);
    }
    iconv_close(converter);
    *rest = (Bytes){input, text.length};
    return valid;
}

size_t text_edit_distance(const char *a, const char *b) {
    size_t length = strlen(b);
    size_t *row = memory_zeroed((length + 1) * sizeof *row);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced = *a == b[j - 1] ? diagonal : diagonal + 1;
            size_t inserted = (row[j] < row[j - 1] ? row[j] : row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = replaced < inserted ? replaced : inserted;
        }
    }
    size_t distance = row[length];
    free(row);
    return distance;
}

size_t text_nearest(const char *const *list, const char *text) {
    size_t nearest = 0;
    for (size_t i = 1; list[0] && list[i]; i++)
        if (text_edit_distance(text, list[i]) < text_edit_distance(text, list[nearest]))
            nearest = i;
    return nearest;
}

bool text_equal_loosely(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " _-\t\r\n");
        b += strspn(b, " _-\t\r\n");
        if (*a == '\0' || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return *a == *b;
    }
}

static void add_utf8(Buffer *buffer, uint32_t code_point) {
    static const uint32_t largest[] = {0x7F, 0x7FF, 0xFFFF};
    static const uint32_t lead_bits[] = {0x00, 0xC0, 0xE0, 0xF0};
    size_t continuations = 0;
    while (continuations < COUNT_OF(largest) && code_point > largest[continuations])
        continuations++;
    buffer_add_char(buffer, (char)(lead_bits[continuations] | code_point >> (6 * continuations)));
    for (size_t left = continuations; left > 0; left--)
        buffer_add_char(buffer, (char)(0x80 | (code_point >> (6 * (left - 1)) & 0x3F)));
}

void text_add_utf16(Buffer *buffer, uint32_t unit, uint32_t *high) {
    enum { SURROGATE_MASK = 0xFC00, HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, VALUE_MASK = 0x3FF };
    uint32_t pending = *high;
    *high = 0;
    if ((unit & SURROGATE_MASK) == HIGH_SURROGATE) {
        *high = unit;
    } else if ((unit & SURROGATE_MASK) == LOW_SURROGATE) {
        if (pending)
            add_utf8(buffer, 0x10000 + ((pending & VALUE_MASK) << 10) + (unit & VALUE_MASK));
    } else if (unit != 0) {
        add_utf8(buffer, unit);
    }
}
