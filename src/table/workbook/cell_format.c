#include "table/workbook/cell_format.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/text.h"

#define DIGIT_PLACE '\1'
#define OPTIONAL_PLACE '\2'
#define LARGEST_WHOLE 1e15
#define DAY_MS INT64_C(86400000)

enum {
    MOST_FORMATS = 65536,
    LONGEST_CODE = 255,
    DAYS_TO_1970 = 25569,
    DAYS_TO_1904 = 1462,
    LAST_DAY = 2957003
};

typedef struct {
    bool has_date, has_time, is_duration;
    const char *picture; /* of an identifier: its literal text, and the places of its digits */
} Style;

void cell_formats_define(CellFormats *formats, uint32_t number, const char *code) {
    if (!formats->codes)
        formats->codes = ARENA_ARRAY(&formats->arena, const char *, MOST_FORMATS);
    if (number < MOST_FORMATS && !formats->codes[number] && strlen(code) <= LONGEST_CODE)
        formats->codes[number] = arena_text(&formats->arena, code);
}

/* Only what kind each is matters. Those from 27 are East Asian, and those from 71 Thai. */
static const char *built_in_code(uint32_t number) {
    if ((number >= 18 && number <= 21) || (number >= 32 && number <= 35) || number == 45 || number == 47)
        return "h";
    if (number == 22 || number == 46)
        return number == 22 ? "d h" : "[h]";
    bool is_date = (number >= 14 && number <= 17) || (number >= 27 && number <= 36) ||
                   (number >= 50 && number <= 58) || (number >= 71 && number <= 74) || number == 81;
    return is_date ? "d" : "";
}

/* Splits the part of a code that is for positive numbers into what is shown and the symbols that steer. */
static void split_code(const char *code, Buffer *picture, Buffer *symbols, Style *style) {
    for (const char *at = code; *at && *at != ';'; at++) {
        size_t inner = strcspn(at + 1, *at == '"' ? "\"" : "]");
        if (*at == '"' || *at == '[') {
            if (*at == '"')
                buffer_append(picture, at + 1, inner);
            style->is_duration |= *at == '[' && inner > 0 && strspn(at + 1, "hHmMsS") == inner;
            at += inner + (at[inner + 1] != '\0');
        } else if (strchr("\\_*", *at) && at[1]) {
            buffer_append(picture, at + 1, *at == '\\');
            at++;
        } else {
            buffer_add_char(picture, (char)(*at == '0' ? DIGIT_PLACE : *at == '#' ? OPTIONAL_PLACE : *at));
            buffer_add_char(symbols, (char)tolower((unsigned char)*at));
        }
    }
}

/* Leading zeros make an identifier, and so does a prefix that is joined to the number, as a currency is not.
 */
static bool shows_identifier(const char *picture, const char *symbols) {
    const char *first = strpbrk(picture, (char[]){DIGIT_PLACE, OPTIONAL_PLACE, '\0'});
    if (!first || symbols[strspn(symbols, "0#-() ")] != '\0')
        return false;
    return strchr(picture, DIGIT_PLACE) != strrchr(picture, DIGIT_PLACE) ||
           (isalpha((unsigned char)picture[0]) && first > picture &&
            (isalnum((unsigned char)first[-1]) || strchr("-_/", first[-1])));
}

static Style style_of_code(Arena *arena, const char *code) {
    Style style = {0};
    Buffer picture = {0}, steering = {0};
    split_code(code, &picture, &steering, &style);
    const char *symbols = buffer_text(&steering);
    style.has_time = strpbrk(symbols, "hs") != NULL;
    style.has_date = strpbrk(symbols, style.has_time ? "dy" : "dym") != NULL;
    if (shows_identifier(buffer_text(&picture), symbols))
        style.picture = arena_text(arena, picture.data);
    buffer_free(&picture);
    buffer_free(&steering);
    return style;
}

void cell_formats_add_style(CellFormats *formats, uint32_t format_number) {
    const char *code = formats->codes && format_number < MOST_FORMATS ? formats->codes[format_number] : NULL;
    if (formats->styles.length / sizeof(Style) >= MOST_FORMATS)
        return;
    Style style = style_of_code(&formats->arena, text_or(code, built_in_code(format_number)));
    buffer_append(&formats->styles, &style, sizeof style);
}

void cell_formats_free(CellFormats *formats) {
    buffer_free(&formats->styles);
    arena_free(&formats->arena);
}

static void add_shortest(Buffer *text, double number) {
    char written[40];
    int digits = 15;
    if (fabs(number) < LARGEST_WHOLE && number == (double)(int64_t)number) {
        buffer_printf(text, "%" PRId64, (int64_t)number);
        return;
    }
    do
        snprintf(written, sizeof written, "%.*g", digits, number);
    while (strtod(written, NULL) != number && ++digits <= 17);
    char *exponent = strchr(written, 'e');
    long power = exponent ? strtol(exponent + 1, NULL, 10) : 0;
    if (!exponent || power < -9 || power > 20) {
        buffer_add(text, written);
        return;
    }
    *exponent = '\0';
    buffer_add(text, number < 0 ? "-" : "");
    if (power < 0)
        buffer_printf(text, "0.%.*s", (int)(-power - 1), "000000000");
    for (const char *at = written; *at || power >= 0; at += *at != '\0') {
        power -= !*at || isdigit((unsigned char)*at);
        if (!*at || isdigit((unsigned char)*at))
            buffer_add_char(text, (char)(*at ? *at : '0'));
    }
}

/* Digits that have no place go in front of the first. */
static void add_pictured(Buffer *text, const char *picture, int64_t number) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRId64, number), places = 0, taken = 0;
    for (const char *at = picture; *at; at++)
        places += *at == DIGIT_PLACE || *at == OPTIONAL_PLACE;
    for (const char *at = picture; *at; at++) {
        if (*at != DIGIT_PLACE && *at != OPTIONAL_PLACE) {
            buffer_add_char(text, *at);
        } else if (--places < length) {
            buffer_append(text, digits + taken, (size_t)(length - places - taken));
            taken = length - places;
        } else if (*at == DIGIT_PLACE) {
            buffer_add_char(text, '0');
        }
    }
}

static void add_clock(Buffer *text, int64_t ms, bool is_duration) {
    buffer_printf(text, is_duration ? "PT%dH%dM%d" : "%02d:%02d:%02d", (int)(ms / 3600000),
                  (int)(ms / 60000 % 60), (int)(ms / 1000 % 60));
    if (ms % 1000)
        buffer_printf(text, ".%03d", (int)(ms % 1000));
    buffer_add(text, is_duration ? "S" : "");
}

/* The days from 1900 count a 29 February that it did not have. */
static void add_moment(Buffer *text, const Style *style, bool from_1904, double days) {
    int64_t ms = (int64_t)(days * (double)DAY_MS + 0.5), day = ms / DAY_MS;
    if (style->is_duration || (day == 0 && !(style->has_date && from_1904))) {
        add_clock(text, ms, style->is_duration);
        return;
    }
    struct tm date;
    gmtime_r(&(time_t){(day + (from_1904 ? DAYS_TO_1904 : day < 60) - DAYS_TO_1970) * 86400}, &date);
    buffer_printf(text, "%04d-%02d-%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
    if (style->has_time || ms % DAY_MS) {
        buffer_add_char(text, 'T');
        add_clock(text, ms % DAY_MS, false);
    }
}

void cell_add_number(Buffer *text, const CellFormats *formats, size_t style_number, double number) {
    const Style *style = style_number < formats->styles.length / sizeof(Style)
                             ? (const Style *)(void *)formats->styles.data + style_number
                             : &(Style){0};
    double last_day = LAST_DAY + (formats->counts_from_1904 ? 0 : DAYS_TO_1904);
    if ((style->has_date || style->has_time || style->is_duration) && number >= 0 && number < last_day + 1)
        add_moment(text, style, formats->counts_from_1904, number);
    else if (style->picture && number >= 0 && number < LARGEST_WHOLE && number == (double)(int64_t)number)
        add_pictured(text, style->picture, (int64_t)number);
    else
        add_shortest(text, number);
}
