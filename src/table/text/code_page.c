/* uchardet gives no confidence, and on the few words of a tag list it is often wrong. So its guess counts
 * only if the text then reads as one language, or there is enough of it for each half to give the same guess.
 */
#include "table/text/code_page.h"

#include <ctype.h>
#include <string.h>
#include <uchardet.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/wording.h"

#define WESTERN "Windows-1252"
#define CENTRAL_EUROPEAN "Windows-1250"

enum { EXCERPT_BYTES = 36, ENOUGH_BYTES = 120, LONGEST_WESTERN_RUN = 3, MOST_CHOICES = 6 };

enum { FIRST_NON_ASCII = 0x80, LONGEST_CHARACTER = 4 };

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

/* NULL if the sample cannot be in that encoding. */
static const char *decode_as(Arena *arena, Bytes sample, const char *encoding) {
    Buffer text = {0};
    bool is_whole = text_convert_to_utf8(&text, sample, encoding);
    const char *decoded = text_take_buffer(arena, &text);
    return is_whole ? decoded : NULL;
}

static bool is_latin_letter(uint32_t code_point) {
    enum { FIRST_ACCENTED = 0xC0, LAST_ACCENTED = 0x24F, TIMES = 0xD7, DIVIDED_BY = 0xF7, FLORIN = 0x192 };
    if (code_point < FIRST_NON_ASCII)
        return isalpha((int)code_point);
    if (code_point == TIMES || code_point == DIVIDED_BY || code_point == FLORIN)
        return false;
    return code_point >= FIRST_ACCENTED && code_point <= LAST_ACCENTED;
}

static bool is_among(const char *set, Bytes character) {
    return memmem(set, strlen(set), character.data, character.length) != NULL;
}

static bool sign_is_plausible(Bytes sign, uint32_t before, uint32_t after) {
    bool is_power_of_metre = (before == 'm' || before == 'M') && is_among("²³", sign);
    if (is_power_of_metre || is_among(within_words, sign))
        return true;
    bool follows_letter = is_latin_letter(before);
    bool precedes_letter = is_latin_letter(after);
    if (follows_letter && precedes_letter)
        return false;
    if (follows_letter)
        return is_among(beside_words, sign) && !is_among("¿¡¥", sign);
    if (precedes_letter)
        return is_among(beside_words, sign) && !is_among("³¾", sign);
    return true;
}

/* Returns the first character, which is empty at the end of the text and then counts as a blank. */
static Bytes first_character(const char *text, uint32_t *code_point) {
    size_t size = text_decode_utf8((Bytes){text, strnlen(text, LONGEST_CHARACTER)}, code_point);
    if (size == 0)
        *code_point = ' ';
    return (Bytes){text, size};
}

static bool character_is_plausible(Bytes character, uint32_t code_point, uint32_t before,
                                   const char *alphabet) {
    if (is_latin_letter(code_point))
        return !alphabet || is_among(alphabet, character);
    uint32_t after;
    first_character(character.data + character.length, &after);
    return sign_is_plausible(character, before, after);
}

/* Whether it could be text in the Latin script, and in this alphabet if one is given. NULL could not. */
static bool reads_as_latin(const char *text, const char *alphabet) {
    if (!text)
        return false;
    uint32_t before = ' ';
    size_t run = 0; /* of characters beyond ASCII, not counting one that is doubled */
    for (;;) {
        uint32_t code_point;
        Bytes character = first_character(text, &code_point);
        if (character.length == 0)
            return true;
        if (code_point < FIRST_NON_ASCII) {
            run = 0;
        } else {
            if (code_point != before)
                run++;
            if (run > LONGEST_WESTERN_RUN || !character_is_plausible(character, code_point, before, alphabet))
                return false;
        }
        text += character.length;
        before = code_point;
    }
}

static bool reads_as_one_of(const char *text, const char *const *alphabets) {
    for (; *alphabets; alphabets++)
        if (reads_as_latin(text, *alphabets))
            return true;
    return false;
}

static bool may_be_central_european(Arena *arena, Bytes sample) {
    return reads_as_one_of(decode_as(arena, sample, CENTRAL_EUROPEAN), eastern);
}

/* uchardet's guess, or NULL. Windows code pages have more signs than the standards that they extend, and
 * files come from Windows. */
static const char *detect_code_page(Arena *arena, Bytes sample) {
    static const struct {
        const char *detected, *windows;
    } supersets[] = {
        {"ISO-8859-1", WESTERN},
        {"ISO-8859-15", WESTERN},
        {"WINDOWS-1252", WESTERN},
        {"SHIFT_JIS", "CP932"},
        {"UHC", "CP949"},
        {"EUC-KR", "CP949"},
        {"ISO-8859-9", "Windows-1254"},
        {"ISO-8859-3", "Windows-1254"},
    };
    uchardet_t detector = memory_require(uchardet_new());
    uchardet_handle_data(detector, sample.data, sample.length);
    uchardet_data_end(detector);
    const char *name = arena_text(arena, uchardet_get_charset(detector));
    uchardet_delete(detector);
    for (size_t i = 0; i < COUNT_OF(supersets); i++)
        if (text_equal(name, supersets[i].detected))
            return supersets[i].windows;
    return text_equal(name, "") ? NULL : name;
}

static bool both_halves_agree(Arena *arena, Bytes sample, const char *guess) {
    size_t non_ascii_bytes = 0;
    for (size_t i = 0; i < sample.length; i++)
        if ((unsigned char)sample.data[i] >= FIRST_NON_ASCII)
            non_ascii_bytes++;
    if (non_ascii_bytes < ENOUGH_BYTES)
        return false;
    const char *middle = memchr(sample.data + sample.length / 2, '\n', sample.length - sample.length / 2);
    size_t half = middle ? (size_t)(middle - sample.data) : 0;
    Bytes first = {sample.data, half};
    Bytes second = {sample.data + half, sample.length - half};
    return text_equal(guess, detect_code_page(arena, first)) &&
           text_equal(guess, detect_code_page(arena, second));
}

/* By the bytes that start characters in UTF-8. */
static bool has_non_latin_script(const char *text) {
    enum { STARTS_GREEK = 0xCE, STARTS_PUNCTUATION = 0xE2 };
    for (; *text; text++)
        if ((unsigned char)*text >= STARTS_GREEK && (unsigned char)*text != STARTS_PUNCTUATION)
            return true;
    return false;
}

const char *code_page_guess(Arena *arena, Bytes sample) {
    const char *as_western = decode_as(arena, sample, WESTERN);
    if (reads_as_one_of(as_western, western))
        return WESTERN;
    const char *guess = detect_code_page(arena, sample);
    const char *as_guessed = guess ? decode_as(arena, sample, guess) : NULL;
    if (guess && !as_guessed)
        return NULL;
    if (!guess || text_equal(as_guessed, as_western)) {
        bool is_western = reads_as_latin(as_western, NULL) && !may_be_central_european(arena, sample);
        return is_western ? WESTERN : NULL;
    }
    if (has_non_latin_script(as_guessed))
        return both_halves_agree(arena, sample, guess) ? guess : NULL;
    return reads_as_one_of(as_guessed, eastern) ? guess : NULL;
}

const char *code_page_excerpt(Arena *arena, Bytes sample, const char *encoding) {
    const char *text = decode_as(arena, sample, encoding);
    if (!text)
        return NULL;
    const char *start = text;
    while (*start && (unsigned char)*start < FIRST_NON_ASCII)
        start++;
    while (start > text && isalnum((unsigned char)start[-1]))
        start--;
    Bytes rest_of_cell = {start, strcspn(start, "\r\n\t,;\"")};
    return text_printable(arena, text_truncate(rest_of_cell, EXCERPT_BYTES), SIZE_MAX);
}

static const char *likeliest_code_page(Arena *arena, Bytes sample) {
    if (may_be_central_european(arena, sample))
        return CENTRAL_EUROPEAN;
    if (reads_as_one_of(decode_as(arena, sample, "CP850"), western))
        return "CP850";
    const char *guess = detect_code_page(arena, sample);
    if (text_equal(guess, "CP949") || text_equal(guess, "EUC-JP"))
        return guess;
    bool may_be_western = reads_as_latin(decode_as(arena, sample, WESTERN), NULL);
    if (!may_be_western && decode_as(arena, sample, "GB2312"))
        return "GB18030";
    return guess;
}

const char *code_page_choices(Arena *arena, Bytes sample) {
    const char *const encodings[] = {likeliest_code_page(arena, sample),
                                     detect_code_page(arena, sample),
                                     WESTERN,
                                     "Windows-1251",
                                     "CP932",
                                     "GB18030",
                                     "CP949",
                                     CENTRAL_EUROPEAN,
                                     "CP850"};
    Buffer choices = {0};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(encodings) && count < MOST_CHOICES; i++) {
        const char *excerpt = encodings[i] ? code_page_excerpt(arena, sample, encodings[i]) : NULL;
        if (!excerpt || strcasestr(buffer_text(&choices), encodings[i]))
            continue;
        buffer_add(&choices, count == 0 ? PARAMETER("encoding") " " : "; ");
        buffer_printf(&choices, "%s reads \"%s\"", encodings[i], excerpt);
        count++;
    }
    return text_take_buffer(arena, &choices);
}
