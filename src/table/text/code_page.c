/* uchardet gives no confidence, and on the few words of a tag list it is often wrong. So its guess counts
 * only if the text then reads as one language, or there is enough of it for each half to give the same guess.
 */
#include "table/text/code_page.h"

#include <ctype.h>
#include <string.h>
#include <uchardet.h>

#include "base/memory.h"
#include "base/text.h"

#define WESTERN "Windows-1252"

enum { EXCERPT_BYTES = 36, ENOUGH_BYTES = 120, LONGEST_WESTERN_RUN = 3, MOST_CHOICES = 6 };

/* The letters beyond ASCII. Any language may quote a French é, or give a diameter with Ø. */
static const char *const western[] = {"àâæçèéêëîïôœùûüÿÀÂÆÇÈÉÊËÎÏÔŒÙÛÜØ",
                                      "äöüßéÄÖÜÉØ",
                                      "áéíñóúüÁÉÍÑÓÚÜØ",
                                      "áàâãçéêíóôõúüÁÀÂÃÇÉÊÍÓÔÕÚØ",
                                      "àèéìòùÀÈÉÌÒÙØ",
                                      "åäæöøéüÅÄÆÖØÉ",
                                      "éèëïöüÉÈËÏØ",
                                      "àçèéíïòóúüÀÇÈÉÍÒÓÚØ",
                                      "áæðéíóöúýþÁÆÐÉÍÓÖÚÝÞØ",
                                      NULL};
static const char *const eastern[] = {"áčďéěíňóřšťúůýžÁČĎÉĚÍŇÓŘŠŤÚŮÝŽ",
                                      "áäčďéíĺľňóôŕšťúýžÁÄČĎÉÍĹĽŇÓÔŔŠŤÚÝŽ",
                                      "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ",
                                      "áéíóöőúüűÁÉÍÓÖŐÚÜŰ",
                                      "čćđšžČĆĐŠŽ",
                                      "ăâîşţșțĂÂÎŞŢȘȚ",
                                      "âçğıîöşûüÂÇĞİÖŞÜ",
                                      "ąčęėįšųūžĄČĘĖĮŠŲŪŽ",
                                      "āčēģīķļņšūžĀČĒĢĪĶĻŅŠŪŽ",
                                      NULL};

/* Signs that stand between two letters, and those that follow a unit or come before a word. */
static const char within_words[] = "’‘´–—°µ·×±…®™\xC2\xA0\xC2\xAD";
static const char beside_words[] = "²³«»“”„‚‹›§¿¡ºª©€£¥¢½¼¾‰•÷";

static const char *decoded(Arena *arena, Bytes sample, const char *encoding) {
    Buffer text = {0};
    bool is_whole = text_convert(&text, sample, encoding);
    const char *kept = text_take(arena, &text);
    return is_whole ? kept : NULL;
}

static bool is_letter(uint32_t code_point) {
    return code_point < 0x80 ? isalpha((int)code_point)
                             : code_point >= 0xC0 && code_point < 0x250 && code_point != 0xD7 &&
                                   code_point != 0xF7 && code_point != 0x192;
}

static bool is_among(const char *set, const char *at, size_t size) {
    return memmem(set, strlen(set), at, size) != NULL;
}

static bool sign_is_plausible(const char *at, size_t size, uint32_t before, uint32_t after) {
    bool is_power = (before == 'm' || before == 'M') && is_among("²³", at, size);
    if (is_power || is_among(within_words, at, size) || (!is_letter(before) && !is_letter(after)))
        return true;
    return !(is_letter(before) && is_letter(after)) && is_among(beside_words, at, size) &&
           !(is_letter(before) && is_among("¿¡¥", at, size)) &&
           !(is_letter(after) && is_among("³¾", at, size));
}

/* Whether it could be text in the Latin script, and in this alphabet if one is given. */
static bool reads_as(const char *text, const char *alphabet) {
    uint32_t before = ' ', point = 0, after = 0;
    size_t run = 0;
    for (size_t size; (size = text_decode((Bytes){text, strnlen(text, 4)}, &point));
         text += size, before = point) {
        after = text_decode((Bytes){text + size, strnlen(text + size, 4)}, &after) ? after : ' ';
        run = point < 0x80 ? 0 : run + (point != before);
        if (point >= 0x80 &&
            (run > LONGEST_WESTERN_RUN || (is_letter(point) ? alphabet && !is_among(alphabet, text, size)
                                                            : !sign_is_plausible(text, size, before, after))))
            return false;
    }
    return true;
}

static bool reads_as_one_of(const char *text, const char *const *alphabets) {
    while (text && *alphabets && !reads_as(text, *alphabets))
        alphabets++;
    return text && *alphabets;
}

/* Windows code pages have more signs than the standards that they extend, and files come from Windows. */
static const char *detected(Arena *arena, Bytes sample) {
    static const char *const wider[][2] = {{"ISO-8859-1", WESTERN},
                                           {"ISO-8859-15", WESTERN},
                                           {"WINDOWS-1252", WESTERN},
                                           {"SHIFT_JIS", "CP932"},
                                           {"UHC", "CP949"},
                                           {"EUC-KR", "CP949"},
                                           {"ISO-8859-9", "Windows-1254"},
                                           {"ISO-8859-3", "Windows-1254"},
                                           {"", NULL}};
    uchardet_t detector = memory_require(uchardet_new());
    uchardet_handle_data(detector, sample.data, sample.length);
    uchardet_data_end(detector);
    const char *name = arena_text(arena, uchardet_get_charset(detector));
    uchardet_delete(detector);
    for (size_t i = 0; i < COUNT_OF(wider); i++)
        if (text_equal(name, wider[i][0]))
            return wider[i][1];
    return name;
}

static bool is_well_supported(Arena *arena, Bytes sample, const char *guess) {
    size_t high_bytes = 0;
    for (size_t i = 0; i < sample.length; i++)
        high_bytes += (unsigned char)sample.data[i] >= 0x80;
    const char *middle = memchr(sample.data + sample.length / 2, '\n', sample.length - sample.length / 2);
    size_t half = middle ? (size_t)(middle - sample.data) : 0;
    return high_bytes >= ENOUGH_BYTES && text_equal(guess, detected(arena, (Bytes){sample.data, half})) &&
           text_equal(guess, detected(arena, (Bytes){sample.data + half, sample.length - half}));
}

static bool has_other_script(const char *text) {
    for (; *text; text++)
        if ((unsigned char)*text >= 0xCE && (unsigned char)*text != 0xE2)
            return true;
    return false;
}

const char *code_page_guess(Arena *arena, Bytes sample) {
    const char *as_western = decoded(arena, sample, WESTERN);
    if (reads_as_one_of(as_western, western))
        return WESTERN;
    const char *guess = detected(arena, sample), *text = guess ? decoded(arena, sample, guess) : NULL;
    if (text && text_equal(text, as_western))
        return reads_as(text, NULL) && !reads_as_one_of(decoded(arena, sample, "Windows-1250"), eastern)
                   ? WESTERN
                   : NULL;
    if (text &&
        (has_other_script(text) ? is_well_supported(arena, sample, guess) : reads_as_one_of(text, eastern)))
        return guess;
    bool may_be_eastern = reads_as_one_of(decoded(arena, sample, "Windows-1250"), eastern);
    return !guess && as_western && reads_as(as_western, NULL) && !may_be_eastern ? WESTERN : NULL;
}

const char *code_page_excerpt(Arena *arena, Bytes sample, const char *encoding) {
    const char *text = decoded(arena, sample, encoding), *start = text;
    if (!text)
        return NULL;
    while (*start && (unsigned char)*start < 0x80)
        start++;
    while (start > text && isalnum((unsigned char)start[-1]))
        start--;
    return text_printable(arena, text_cut((Bytes){start, strcspn(start, "\r\n\t,;\"")}, EXCERPT_BYTES),
                          SIZE_MAX);
}

static const char *likeliest(Arena *arena, Bytes sample) {
    const char *as_western = decoded(arena, sample, WESTERN);
    if (reads_as_one_of(decoded(arena, sample, "Windows-1250"), eastern))
        return "Windows-1250";
    if (reads_as_one_of(decoded(arena, sample, "CP850"), western))
        return "CP850";
    const char *guess = detected(arena, sample);
    bool is_chinese = decoded(arena, sample, "GB2312") && !(as_western && reads_as(as_western, NULL));
    return is_chinese && !text_equal(guess, "CP949") && !text_equal(guess, "EUC-JP") ? "GB18030" : guess;
}

const char *code_page_choices(Arena *arena, Bytes sample) {
    const char *const encodings[] = {likeliest(arena, sample),
                                     detected(arena, sample),
                                     WESTERN,
                                     "Windows-1251",
                                     "CP932",
                                     "GB18030",
                                     "CP949",
                                     "Windows-1250",
                                     "CP850"};
    Buffer choices = {0};
    for (size_t i = 0, count = 0; i < COUNT_OF(encodings) && count < MOST_CHOICES; i++) {
        const char *excerpt = encodings[i] ? code_page_excerpt(arena, sample, encodings[i]) : NULL;
        if (excerpt && !strcasestr(buffer_text(&choices), encodings[i]))
            buffer_printf(&choices, count++ ? "; %s reads \"%s\"" : "--encoding %s reads \"%s\"",
                          encodings[i], excerpt);
    }
    return text_take(arena, &choices);
}
