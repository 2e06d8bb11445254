#include "table/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

enum { STEP = 65536, LONGEST_CHARACTER = 4 };

/* A file is known by how it starts. Those with no encoding are not text that we can read. */
static const struct {
    const char *start;
    size_t length;
    const char *encoding, *instead;
} signatures[] = {
    {"\xEF\xBB\xBF", 3, "UTF-8", NULL},
    {"\xFF\xFE\0\0", 4, "UTF-32LE", NULL},
    {"\0\0\xFE\xFF", 4, "UTF-32BE", NULL},
    {"\xFF\xFE", 2, "UTF-16LE", NULL},
    {"\xFE\xFF", 2, "UTF-16BE", NULL},
    {"PK\3\4", 4, NULL,
     "an Excel or OpenDocument workbook, or a zip archive; save the sheet as \"CSV UTF-8\""},
    {"\xD0\xCF\x11\xE0", 4, NULL, "an Excel workbook; save the sheet as \"CSV UTF-8\""},
    {"\x1F\x8B", 2, NULL, "compressed with gzip; unpack it, or pipe it in with zcat and \"-\""},
    {"<?xml", 5, NULL, "XML; send a BOD with \"cirbus send\", or save a sheet as \"CSV UTF-8\""},
};

static bool fail_on_stream(const TextFile *file, FILE *stream, Error *error) {
    return !ferror(stream) ||
           fail(error, ERROR_USAGE, "could not read or copy \"%s\": %s", file->path, strerror(errno));
}

static FILE *private_copy(const TextFile *file, Error *error) {
    FILE *original = text_equal(file->path, "-") ? stdin : fopen(file->path, "rbe");
    if (!original) {
        fail(error, ERROR_USAGE, "cannot read \"%s\": %s", file->path, strerror(errno));
        return NULL;
    }
    FILE *copy = file_temporary(error);
    char block[STEP];
    for (size_t length; copy && (length = fread(block, 1, sizeof block, original)) > 0;)
        fwrite(block, 1, length, copy);
    if (copy &&
        (!fail_on_stream(file, original, error) || (fflush(copy), !fail_on_stream(file, copy, error)))) {
        fclose(copy);
        copy = NULL;
    }
    if (original != stdin)
        fclose(original);
    return copy;
}

/* Counts lines as they go by, whichever way they end. */
typedef struct {
    int64_t line;
    char previous;
} Place;

static void pass_over(Place *place, const char *text, size_t length) {
    for (size_t i = 0; i < length; place->previous = text[i++])
        place->line += text[i] == '\r' || (text[i] == '\n' && place->previous != '\r');
}

/* A legacy code page hardly ever forms a UTF-8 character by chance, so a file that has both those and other
 * bytes is a mixture, and no guess would be right. */
static bool tell_utf8_from_legacy(TextFile *file, FILE *raw, Error *error) {
    char block[STEP + LONGEST_CHARACTER];
    Place place = {.line = 1};
    int64_t first_stray_line = 0, characters = 0;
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
            first_stray_line = size == 0 && !first_stray_line ? place.line : first_stray_line;
            pass_over(&place, block + at, 1);
        }
        memmove(block, block + at, kept = length - at);
    }
    file->is_guessed = first_stray_line != 0;
    file->encoding = file->is_guessed ? "Windows-1252" : "UTF-8";
    return !file->is_guessed || characters == 0 ||
           fail(error, ERROR_REFUSED,
                "%s:%" PRId64 ": a byte that is not UTF-8, in a file that elsewhere is; mend it, or say the "
                "encoding with --encoding",
                file->path, first_stray_line);
}

static bool choose_encoding(TextFile *file, FILE *raw, Error *error) {
    char start[8] = "";
    rewind(raw);
    size_t length = fread(start, 1, sizeof start, raw);
    rewind(raw);
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        if (length < signatures[i].length || memcmp(start, signatures[i].start, signatures[i].length) != 0)
            continue;
        file->encoding = text_or(file->encoding, signatures[i].encoding);
        return signatures[i].encoding ||
               fail(error, ERROR_REFUSED, "%s:1: this is not CSV but %s", file->path, signatures[i].instead);
    }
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
    fflush(file->stream);
    return fail_on_stream(file, raw, error) && fail_on_stream(file, file->stream, error);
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

bool text_file_open(TextFile *file, const char *path, const char *encoding, Error *error) {
    *file = (TextFile){.path = path, .encoding = encoding};
    FILE *raw = private_copy(file, error);
    bool opened = raw && choose_encoding(file, raw, error) && convert_copy(file, raw, error);
    if (raw)
        fclose(raw);
    return opened;
}

void text_file_close(TextFile *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
}
