#include "gateway/eie/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "base/text.h"

enum { ESCAPE_LENGTH = 7, LARGEST_STEP = 100000 };

/* Fewer than XML allows, so that every edition of it agrees. */
static bool may_stand(uint32_t code, bool is_first) {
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
    return text_starts_with(at, "_x") && strspn(at + 2, "0123456789abcdefABCDEF") == 4 &&
           at[ESCAPE_LENGTH - 1] == '_';
}

const char *eie_encode_name(Arena *arena, const char *name) {
    Buffer element = {0};
    uint32_t code;
    size_t length;
    for (Bytes rest = bytes_of(name); (length = text_decode(rest, &code));
         rest = (Bytes){rest.data + length, rest.length - length}) {
        if (may_stand(code, rest.data == name) && !text_starts_with(rest.data, "_x"))
            buffer_append(&element, rest.data, length);
        else if (code == '_' && strspn(rest.data + 2, "0123456789abcdefABCDEF") < 4)
            buffer_add_char(&element, '_');
        else if (code > 0xFFFF)
            buffer_printf(&element, "_x%04X__x%04X_", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF));
        else
            buffer_printf(&element, "_x%04X_", code);
    }
    return text_take(arena, &element);
}

const char *eie_decode_name(Arena *arena, const char *element) {
    Buffer name = {0};
    uint32_t high = 0;
    for (const char *at = element; *at; at += is_escape(at) ? ESCAPE_LENGTH : 1)
        if (is_escape(at))
            text_add_utf16(&name, (uint32_t)strtoul(at + 2, NULL, 16), &high);
        else
            buffer_add_char(&name, *at);
    return text_take(arena, &name);
}

bool eie_read_aspect(Arena *arena, const char *key, const XmlNode *node, Aspect *aspect, Error *error) {
    static const char prefix[] = "Equivalent.";
    const char *name = eie_decode_name(arena, node->name), *dot = strrchr(name, '.');
    *aspect = (Aspect){0};
    if (text_equal(name, key))
        aspect->field = "IDInSource";
    else if (text_listed(NAMES("IDInSource", "SourceID", "CIRID", "SourceOwnerID", "Name", "Tag",
                               "Description", "Inactive"),
                         name))
        aspect->field = text_equal(name, "Tag") ? "Name" : name;
    else if (text_starts_with(name, prefix) && name[strlen(prefix)])
        aspect->system = name + strlen(prefix);
    else
        aspect->property = name;
    if (!name[0] || !text_is_xml(name) || node->children)
        return xml_fail(node, CODE_INVALID, error, "expected an attribute's name, with only text in it");
    return !text_equal(dot ? dot + 1 : name, "PointStatus") ||
           xml_fail(node, CODE_UNSUPPORTED, error, NO_MEASUREMENTS ", so it has no point status");
}

/* One such as d-4 or H=0. */
static bool take_step(const char **at, struct tm *time) {
    static const char letters[] = "ymdHMS";
    int *parts[] = {&time->tm_year, &time->tm_mon, &time->tm_mday,
                    &time->tm_hour, &time->tm_min, &time->tm_sec};
    const int origins[] = {1900, 1, 0, 0, 0, 0};
    const char *letter = strchr(letters, **at), *step = *at;
    if (!letter || !step[1] || !strchr("+-=", step[1]) || !isdigit((unsigned char)step[2]))
        return false;
    char *end;
    long number = strtol(step + 2, &end, 10);
    int *part = parts[letter - letters];
    if (number > LARGEST_STEP || abs(*part) > LARGEST_STEP)
        return false;
    *part = step[1] == '=' ? (int)number - origins[letter - letters]
                           : *part + (int)(step[1] == '+' ? number : -number);
    *at = end + strspn(end, " \t\r\n");
    return timegm(time) != -1;
}

bool eie_parse_time(const char *text, Moment now, Moment *moment) {
    if (moment_parse(text, moment))
        return true;
    struct tm time;
    gmtime_r(&(time_t){now / 1000000}, &time);
    bool is_sound = text[0] != '\0';
    for (const char *at = text; is_sound && *at;)
        is_sound = take_step(&at, &time);
    is_sound = is_sound && time.tm_year > -1900 && time.tm_year < 10000 - 1900;
    *moment = is_sound ? timegm(&time) * INT64_C(1000000) + (strstr(text, "S=") ? 0 : now % 1000000) : 0;
    return is_sound;
}
