#include "table/workbook/cell_format.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/memory.h"

/* In a picture, these stand for a code's 0 and #. */
#define DIGIT_PLACE '\1'
#define OPTIONAL_PLACE '\2'

#define LARGEST_WHOLE 1e15

enum { MOST_FORMATS = 65536, LONGEST_CODE = 255 };
enum { SECOND_MS = 1000, MINUTE_MS = 60 * SECOND_MS, HOUR_MS = 60 * MINUTE_MS, DAY_MS = 24 * HOUR_MS };

/* Days, as a workbook counts them from 1900. */
enum { FALSE_LEAP_DAY = 60, FIRST_DAY_OF_1904 = 1462, FIRST_DAY_OF_1970 = 25569, LAST_DAY_OF_9999 = 2958465 };

/* A double needs between so many digits to be read back unchanged. */
enum { FEWEST_DIGITS = 15, MOST_DIGITS = 17 };

/* A number whose power of ten is between these is written with no exponent. */
enum { SMALLEST_PLAIN_POWER = -9, LARGEST_PLAIN_POWER = 20 };

/* Only what kind each is matters. Those from 27 are East Asian, and those from 71 Thai. */
static const struct {
    uint32_t first, last;
    const char *code;
} built_in_formats[] = {
    {14, 17, "d"}, {18, 21, "h"},   {22, 22, "d h"}, {27, 31, "d"}, {32, 35, "h"}, {36, 36, "d"},
    {45, 45, "h"}, {46, 46, "[h]"}, {47, 47, "h"},   {50, 58, "d"}, {71, 74, "d"}, {81, 81, "d"},
};

/* The part of a format's code that is for positive numbers. */
typedef struct {
    Buffer picture; /* what it shows */
    Buffer symbols; /* what it has outside quotes, brackets and escapes, in lower case */
    bool is_duration;
} ParsedCode;

void cell_formats_define(CellFormats *formats, uint32_t number, const char *code) {
    if (!formats->codes)
        formats->codes = ARENA_ARRAY(&formats->arena, const char *, MOST_FORMATS);
    if (number < MOST_FORMATS && !formats->codes[number] && strlen(code) <= LONGEST_CODE)
        formats->codes[number] = arena_text(&formats->arena, code);
}

static const char *find_code(const CellFormats *formats, uint32_t number) {
    if (formats->codes && number < MOST_FORMATS && formats->codes[number])
        return formats->codes[number];
    for (size_t i = 0; i < COUNT_OF(built_in_formats); i++)
        if (number >= built_in_formats[i].first && number <= built_in_formats[i].last)
            return built_in_formats[i].code;
    return "";
}

/* Takes what is between the character at `*at` and `closing`, which may be missing. */
static Bytes take_enclosed(const char **at, char closing) {
    const char *start = *at + 1;
    const char *end = strchrnul(start, closing);
    *at = *end ? end + 1 : end;
    return (Bytes){start, (size_t)(end - start)};
}

static void add_symbol(ParsedCode *parsed, char symbol) {
    if (symbol == '0')
        buffer_add_char(&parsed->picture, DIGIT_PLACE);
    else if (symbol == '#')
        buffer_add_char(&parsed->picture, OPTIONAL_PLACE);
    else
        buffer_add_char(&parsed->picture, symbol);
    buffer_add_char(&parsed->symbols, (char)tolower((unsigned char)symbol));
}

static ParsedCode parse_code(const char *code) {
    ParsedCode parsed = {0};
    const char *at = code;
    while (*at && *at != ';') {
        if (*at == '"') {
            Bytes literal = take_enclosed(&at, '"');
            buffer_append(&parsed.picture, literal.data, literal.length);
        } else if (*at == '[') {
            Bytes inner = take_enclosed(&at, ']');
            if (inner.length > 0 && strspn(inner.data, "hHmMsS") == inner.length)
                parsed.is_duration = true;
        } else if (*at == '\\' && at[1]) {
            buffer_add_char(&parsed.picture, at[1]);
            at += 2;
        } else if ((*at == '_' || *at == '*') && at[1]) {
            at += 2; /* these pad with the next character */
        } else {
            add_symbol(&parsed, *at);
            at++;
        }
    }
    return parsed;
}

static bool is_place(char character) {
    return character == DIGIT_PLACE || character == OPTIONAL_PLACE;
}

/* Leading zeros make an identifier, and so does a prefix that is joined to the number, as a currency is not.
 */
static bool shows_identifier(const char *picture, const char *symbols) {
    const char *first_place = strpbrk(picture, (char[]){DIGIT_PLACE, OPTIONAL_PLACE, '\0'});
    if (!first_place || symbols[strspn(symbols, "0#-() ")] != '\0')
        return false;
    bool has_leading_zeros = strchr(picture, DIGIT_PLACE) != strrchr(picture, DIGIT_PLACE);
    if (has_leading_zeros)
        return true;
    if (!isalpha((unsigned char)picture[0]))
        return false;
    char end_of_prefix = first_place[-1];
    return isalnum((unsigned char)end_of_prefix) || strchr("-_/", end_of_prefix);
}

static NumberStyle style_of_code(Arena *arena, const char *code) {
    ParsedCode parsed = parse_code(code);
    const char *symbols = buffer_text(&parsed.symbols);
    NumberStyle style = {.is_duration = parsed.is_duration};
    style.has_time = strpbrk(symbols, "hs") != NULL;
    /* Beside hours or seconds, an m is minutes. */
    style.has_date = strpbrk(symbols, style.has_time ? "dy" : "dym") != NULL;
    if (shows_identifier(buffer_text(&parsed.picture), symbols))
        style.picture = arena_text(arena, parsed.picture.data);
    buffer_free(&parsed.picture);
    buffer_free(&parsed.symbols);
    return style;
}

void cell_formats_add_style(CellFormats *formats, uint32_t format_number) {
    if (formats->styles.count >= MOST_FORMATS)
        return;
    NumberStyle style = style_of_code(&formats->arena, find_code(formats, format_number));
    ARRAY_ADD(&formats->styles, style);
}

void cell_formats_free(CellFormats *formats) {
    ARRAY_FREE(&formats->styles);
    arena_free(&formats->arena);
}

static bool is_whole(double number) {
    return fabs(number) < LARGEST_WHOLE && number == (double)(int64_t)number;
}

/* The mantissa is such as -1.25. If the power is positive, it is enough to leave no fraction. */
static void add_without_exponent(Buffer *text, const char *mantissa, long power) {
    if (mantissa[0] == '-')
        buffer_add_char(text, '-');
    if (power < 0)
        buffer_add(text, "0.");
    for (long zeros = -power - 1; zeros > 0; zeros--)
        buffer_add_char(text, '0');
    for (const char *at = mantissa; *at; at++) {
        if (isdigit((unsigned char)*at)) {
            buffer_add_char(text, *at);
            power--;
        }
    }
    for (; power >= 0; power--)
        buffer_add_char(text, '0');
}

static void add_shortest(Buffer *text, double number) {
    if (is_whole(number)) {
        buffer_printf(text, "%" PRId64, (int64_t)number);
        return;
    }
    char written[40];
    for (int digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++) {
        snprintf(written, sizeof written, "%.*g", digits, number);
        if (strtod(written, NULL) == number)
            break;
    }
    char *exponent = strchr(written, 'e');
    long power = exponent ? strtol(exponent + 1, NULL, 10) : 0;
    if (!exponent || power < SMALLEST_PLAIN_POWER || power > LARGEST_PLAIN_POWER) {
        buffer_add(text, written);
        return;
    }
    *exponent = '\0';
    add_without_exponent(text, written, power);
}

/* Digits that have no place go in front of the first. */
static void add_identifier(Buffer *text, const char *picture, int64_t number) {
    char digits[24];
    int digit_count = snprintf(digits, sizeof digits, "%" PRId64, number);
    int places_left = 0;
    for (const char *at = picture; *at; at++)
        if (is_place(*at))
            places_left++;
    int written = 0;
    for (const char *at = picture; *at; at++) {
        if (!is_place(*at)) {
            buffer_add_char(text, *at);
            continue;
        }
        places_left--;
        int due = digit_count - places_left;
        if (due > 0) {
            buffer_append(text, digits + written, (size_t)(due - written));
            written = due;
        } else if (*at == DIGIT_PLACE) {
            buffer_add_char(text, '0');
        }
    }
}

static void add_clock(Buffer *text, int64_t ms, bool is_duration) {
    int hours = (int)(ms / HOUR_MS);
    int minutes = (int)(ms % HOUR_MS / MINUTE_MS);
    int seconds = (int)(ms % MINUTE_MS / SECOND_MS);
    if (is_duration)
        buffer_printf(text, "PT%dH%dM%d", hours, minutes, seconds);
    else
        buffer_printf(text, "%02d:%02d:%02d", hours, minutes, seconds);
    if (ms % SECOND_MS)
        buffer_printf(text, ".%03d", (int)(ms % SECOND_MS));
    if (is_duration)
        buffer_add_char(text, 'S');
}

/* The days from 1900 count a 29 February that it did not have. */
static void add_date(Buffer *text, int64_t day, bool from_1904) {
    if (from_1904)
        day += FIRST_DAY_OF_1904;
    else if (day < FALSE_LEAP_DAY)
        day++;
    time_t seconds = (day - FIRST_DAY_OF_1970) * (DAY_MS / SECOND_MS);
    struct tm date;
    gmtime_r(&seconds, &date);
    buffer_printf(text, "%04d-%02d-%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
}

static void add_moment(Buffer *text, const NumberStyle *style, bool from_1904, double days) {
    int64_t ms = (int64_t)(days * (double)DAY_MS + 0.5);
    int64_t day = ms / DAY_MS;
    /* Day 0 is a date only in the count from 1904. */
    bool is_date = day > 0 || (style->has_date && from_1904);
    if (style->is_duration || !is_date) {
        add_clock(text, ms, style->is_duration);
        return;
    }
    add_date(text, day, from_1904);
    if (style->has_time || ms % DAY_MS) {
        buffer_add_char(text, 'T');
        add_clock(text, ms % DAY_MS, false);
    }
}

void cell_add_number(Buffer *text, const CellFormats *formats, size_t style_number, double number) {
    static const NumberStyle plain = {0};
    const NumberStyle *style =
        style_number < formats->styles.count ? &formats->styles.items[style_number] : &plain;
    double last_day = formats->counts_from_1904 ? LAST_DAY_OF_9999 - FIRST_DAY_OF_1904 : LAST_DAY_OF_9999;
    bool is_moment = style->has_date || style->has_time || style->is_duration;
    if (is_moment && number >= 0 && number < last_day + 1)
        add_moment(text, style, formats->counts_from_1904, number);
    else if (style->picture && number >= 0 && is_whole(number))
        add_identifier(text, style->picture, (int64_t)number);
    else
        add_shortest(text, number);
}
