#include "table/text/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "table/text/code_page.h"

enum { STEP = 65536, LONGEST_CHARACTER = 4, SAMPLE_BYTES = 256 << 10 };

static const struct {
    const char *start;
    size_t length;
    const char *encoding;
} marks[] = {
    {"\xEF\xBB\xBF", 3, "UTF-8"}, {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"},  {"\xFE\xFF", 2, "UTF-16BE"},
};

/* Counts lines as they go by, whichever way they end. */
typedef struct {
    int64_t line;
    char previous;
} Place;

static void pass_over(Place *place, const char *text, size_t length) {
    for (size_t i = 0; i < length; place->previous = text[i++])
        place->line += text[i] == '\r' || (text[i] == '\n' && place->previous != '\r');
}

/* The cells that are not ASCII, each on a line, so that the words which tell are not drowned by those which
 * do not. */
static Bytes take_sample(Arena *arena, FILE *raw) {
    Buffer sample = {0};
    size_t kept = 0;
    bool is_telling = false;
    rewind(raw);
    for (int byte = 0; byte != EOF && sample.length < SAMPLE_BYTES;) {
        byte = getc_unlocked(raw);
        bool ends_cell = byte == EOF || strchr("\r\n\t,;", byte);
        is_telling |= byte >= 0x80;
        buffer_add_char(&sample, (char)(ends_cell ? '\n' : byte));
        if (ends_cell) {
            buffer_truncate(&sample, kept = is_telling ? sample.length : kept);
            is_telling = false;
        }
    }
    buffer_truncate(&sample, kept ? kept : sample.length);
    return bytes_of(text_take(arena, &sample));
}

/* Western text hardly ever forms a UTF-8 character by chance, so if it has both those and other bytes it is a
 * mixture, and no guess would be right. The double-byte code pages form some. */
static bool guess_code_page(TextFile *file, FILE *raw, int64_t line, int64_t strays, int64_t characters,
                            Error *error) {
    Bytes sample = take_sample(file->arena, raw);
    file->encoding = characters < strays ? code_page_guess(file->arena, sample) : NULL;
    bool is_western = text_equal(file->encoding, "Windows-1252");
    if (characters >= strays || (characters > 0 && is_western))
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64
                    ": a byte that is not UTF-8, in a file that elsewhere is; mend it, or say the "
                    "encoding: %s",
                    file->path, line, code_page_choices(file->arena, sample));
    if (!file->encoding)
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64
                    ": this is not UTF-8, and its code page is not certain; say which is right: %s",
                    file->path, line, code_page_choices(file->arena, sample));
    file->excerpt = code_page_excerpt(file->arena, sample, file->encoding);
    return true;
}

static bool tell_utf8_from_legacy(TextFile *file, FILE *raw, Error *error) {
    char block[STEP + LONGEST_CHARACTER];
    Place place = {.line = 1};
    int64_t first_stray_line = 0, characters = 0, strays = 0;
    size_t kept = 0;
    for (bool at_end = false; !at_end;) {
        size_t length = kept + fread(block + kept, 1, STEP, raw), at = 0;
        at_end = length < kept + STEP;
        for (size_t size; at < length && (at_end || length - at >= LONGEST_CHARACTER);
             at += size ? size : 1) {
            uint32_t code_point;
            size = (unsigned char)block[at] < 0x80
                       ? 1
                       : text_decode((Bytes){block + at, length - at}, &code_point);
            characters += size > 1;
            strays += size == 0;
            first_stray_line = size == 0 && !first_stray_line ? place.line : first_stray_line;
            pass_over(&place, block + at, 1);
        }
        memmove(block, block + at, kept = length - at);
    }
    file->encoding = "UTF-8";
    return strays == 0 || guess_code_page(file, raw, first_stray_line, strays, characters, error);
}

static bool choose_encoding(TextFile *file, FILE *raw, Error *error) {
    char start[8] = "";
    rewind(raw);
    size_t length = fread(start, 1, sizeof start, raw);
    rewind(raw);
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (length >= marks[i].length && memcmp(start, marks[i].start, marks[i].length) == 0)
            file->encoding = text_or(file->encoding, marks[i].encoding);
    if (!file->encoding && length >= 2 && (start[0] == '\0') != (start[1] == '\0'))
        file->encoding = start[0] ? "UTF-16LE" : "UTF-16BE";
    return file->encoding || tell_utf8_from_legacy(file, raw, error);
}

static bool write_converted(TextFile *file, Place *place, Bytes text, Error *error) {
    if (file->size == 0 && text.length >= 3 && memcmp(text.data, "\xEF\xBB\xBF", 3) == 0)
        text = (Bytes){text.data + 3, text.length - 3};
    size_t before_nul = strnlen(text.data, text.length);
    pass_over(place, text.data, before_nul);
    file->size += (int64_t)fwrite(text.data, 1, before_nul, file->stream);
    return before_nul == text.length ||
           fail(error, ERROR_REFUSED,
                "%s:%" PRId64
                ": a NUL character: the file is damaged, or is not %s; mend it, or give --encoding",
                file->path, place->line, file->encoding);
}

static bool convert(TextFile *file, iconv_t converter, FILE *raw, Error *error) {
    char input[STEP], output[STEP];
    Place place = {.line = 1};
    rewind(raw);
    for (size_t left = 0; (left += fread(input + left, 1, sizeof input - left, raw)) > 0;) {
        char *from = input, *to = output;
        size_t room = sizeof output;
        bool is_bad =
            iconv(converter, &from, &left, &to, &room) == (size_t)-1 && (errno == EILSEQ || from == input);
        if (!write_converted(file, &place, (Bytes){output, sizeof output - room}, error))
            return false;
        if (is_bad)
            return fail(error, ERROR_REFUSED,
                        "%s:%" PRId64 ": a byte that is not %s; mend it, or give another --encoding",
                        file->path, place.line, file->encoding);
        memmove(input, from, left);
    }
    if (ferror(raw))
        return file_temporary_failed(error);
    return file_temporary_flush(file->stream, error);
}

static bool convert_copy(TextFile *file, FILE *raw, Error *error) {
    iconv_t converter = iconv_open("UTF-8", file->encoding);
    if ((intptr_t)converter == -1)
        return fail(error, ERROR_USAGE,
                    "--encoding: \"%s\" is unknown; expected one such as UTF-8, UTF-16 or Windows-1250",
                    file->encoding);
    bool converted = (file->stream = file_temporary(error)) && convert(file, converter, raw, error);
    iconv_close(converter);
    return converted;
}

bool text_file_convert(TextFile *file, FILE *raw, Error *error) {
    return choose_encoding(file, raw, error) && convert_copy(file, raw, error);
}

void text_file_close(TextFile *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
}
