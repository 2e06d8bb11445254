#include "gateway/eie/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "base/text.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"

enum { ESCAPE_LENGTH = 7, ESCAPE_DIGITS = 4 };
enum { LARGEST_STEP = 100000, TM_YEAR_ORIGIN = 1900, LAST_YEAR = 9999, MICROS_A_SECOND = 1000000 };

/* Fewer than XML allows, so that every edition of it agrees. */
static bool is_name_character(uint32_t code, bool is_first) {
    static const uint32_t letters[][2] = {
        {'A', 'Z'},       {'_', '_'},       {'a', 'z'},       {0xC0, 0xD6},    {0xD8, 0xF6},
        {0xF8, 0x131},    {0x141, 0x148},   {0x14A, 0x17E},   {0x3A3, 0x3CE},  {0x410, 0x44F},
        {0x3041, 0x3094}, {0x30A1, 0x30FA}, {0x4E00, 0x9FA5}, {0xAC00, 0xD7A3}};
    for (size_t i = 0; i < COUNT_OF(letters); i++)
        if (code >= letters[i][0] && code <= letters[i][1])
            return true;
    return !is_first && (code == '-' || code == '.' || (code >= '0' && code <= '9'));
}

static bool is_escape(const char *at) {
    return text_starts_with(at, "_x") && strspn(at + 2, HEX_DIGITS) == ESCAPE_DIGITS &&
           at[ESCAPE_LENGTH - 1] == '_';
}

const char *eie_encode_name(Arena *arena, const char *name) {
    Buffer element = {0};
    uint32_t code;
    Bytes rest = bytes_of(name);
    for (;;) {
        size_t length = text_decode_utf8(rest, &code);
        if (length == 0)
            break;
        if (is_name_character(code, rest.data == name) && !text_starts_with(rest.data, "_x"))
            buffer_append(&element, rest.data, length);
        else if (code == '_' && strspn(rest.data + 2, HEX_DIGITS) < ESCAPE_DIGITS)
            buffer_add_char(&element, '_');
        else if (code > 0xFFFF) /* as the two surrogates of UTF-16 */
            buffer_printf(&element, "_x%04X__x%04X_", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF));
        else
            buffer_printf(&element, "_x%04X_", code);
        rest = (Bytes){rest.data + length, rest.length - length};
    }
    return text_take_buffer(arena, &element);
}

const char *eie_decode_name(Arena *arena, const char *element) {
    Buffer name = {0};
    uint32_t high = 0;
    const char *at = element;
    while (*at) {
        if (is_escape(at)) {
            text_add_utf16(&name, (uint32_t)strtoul(at + strlen("_x"), NULL, 16), &high);
            at += ESCAPE_LENGTH;
        } else {
            buffer_add_char(&name, *at);
            at++;
        }
    }
    return text_take_buffer(arena, &name);
}

bool eie_read_aspect(Arena *arena, const char *key, const XmlNode *node, FieldRef *aspect, Error *error) {
    static const char prefix[] = "Equivalent.";
    const char *name = eie_decode_name(arena, node->name);
    const char *dot = strrchr(name, '.');
    *aspect = (FieldRef){0};
    if (text_equal(name, key))
        aspect->field = "IDInSource";
    else if (text_is_listed(NAMES("IDInSource", "SourceID", "CIRID", "SourceOwnerID", "Name", "Tag",
                                  "Description", "Inactive"),
                            name))
        aspect->field = text_equal(name, "Tag") ? "Name" : name;
    else if (text_starts_with(name, prefix) && name[strlen(prefix)])
        aspect->system = name + strlen(prefix);
    else
        aspect->property = name;
    if (!name[0] || !text_is_xml(name) || node->children)
        return xml_fail(node, CODE_INVALID, error, "expected an attribute's name, with only text in it");
    if (!text_equal(dot ? dot + 1 : name, "PointStatus"))
        return true;
    return xml_fail(node, CODE_UNSUPPORTED, error, NO_MEASUREMENTS ", so it has no point status");
}

/* One such as d-4 or H=0. */
static bool apply_time_step(const char **at, struct tm *time) {
    static const char letters[] = "ymdHMS";
    int *parts[] = {&time->tm_year, &time->tm_mon, &time->tm_mday,
                    &time->tm_hour, &time->tm_min, &time->tm_sec};
    const int origins[] = {TM_YEAR_ORIGIN, 1, 0, 0, 0, 0};
    const char *letter = strchr(letters, **at);
    const char *step = *at;
    if (!letter || !step[1] || !strchr("+-=", step[1]) || !isdigit((unsigned char)step[2]))
        return false;
    char *end;
    long number = strtol(step + 2, &end, 10);
    int *part = parts[letter - letters];
    if (number > LARGEST_STEP || abs(*part) > LARGEST_STEP)
        return false;
    if (step[1] == '=')
        *part = (int)number - origins[letter - letters];
    else if (step[1] == '+')
        *part += (int)number;
    else
        *part -= (int)number;
    *at = end + strspn(end, " \t\r\n");
    return timegm(time) != -1;
}

bool eie_parse_time(const char *text, Moment now, Moment *moment) {
    if (moment_parse(text, moment))
        return true;
    *moment = 0;
    if (!text[0])
        return false;
    struct tm time;
    gmtime_r(&(time_t){now / MICROS_A_SECOND}, &time);
    const char *at = text;
    while (*at)
        if (!apply_time_step(&at, &time))
            return false;
    int year = time.tm_year + TM_YEAR_ORIGIN;
    if (year < 1 || year > LAST_YEAR)
        return false;
    *moment = (Moment)timegm(&time) * MICROS_A_SECOND;
    bool sets_seconds = strstr(text, "S=") != NULL;
    if (!sets_seconds)
        *moment += now % MICROS_A_SECOND;
    return true;
}
