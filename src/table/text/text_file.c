#include "table/text/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "table/text/code_page.h"

enum { BLOCK_BYTES = 65536, LONGEST_CHARACTER = 4, SAMPLE_BYTES = 256 << 10, FIRST_NON_ASCII = 0x80 };

/* The first that fits counts. */
static const struct {
    const char *start;
    size_t length;
    const char *encoding;
} byte_order_marks[] = {
    {UTF8_BOM, 3, "UTF-8"},      {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"}, {"\xFE\xFF", 2, "UTF-16BE"},
};

/* Counts lines as they go by, whichever way they end. */
typedef struct {
    int64_t line;
    char previous;
} LineCounter;

/* What a file has besides ASCII, if it is read as UTF-8. */
typedef struct {
    int64_t characters, invalid_bytes;
    int64_t first_invalid_line;
    LineCounter lines;
} Utf8Census;

ErrorParts text_file_refusal(const TextFile *file, int64_t line, const char *hint) {
    const char *place = arena_printf(file->arena, "%s:%" PRId64, file->path, line);
    return (ErrorParts){.kind = ERROR_REFUSED, .subject = place, .hint = hint};
}

static void count_lines(LineCounter *counter, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\r' || (text[i] == '\n' && counter->previous != '\r'))
            counter->line++;
        counter->previous = text[i];
    }
}

/* The cells that are not ASCII, each on a line, so that the words which show the code page are not drowned by
 * those which do not. */
static Bytes take_sample(Arena *arena, FILE *raw) {
    Buffer sample = {0};
    size_t kept_length = 0;
    bool is_cell_ascii = true;
    int byte = 0;
    rewind(raw);
    while (byte != EOF && sample.length < SAMPLE_BYTES) {
        byte = getc_unlocked(raw);
        if (byte != EOF && !strchr("\r\n\t,;", byte)) {
            buffer_add_char(&sample, (char)byte);
            if (byte >= FIRST_NON_ASCII)
                is_cell_ascii = false;
            continue;
        }
        buffer_add_char(&sample, '\n');
        if (!is_cell_ascii)
            kept_length = sample.length;
        buffer_truncate(&sample, kept_length);
        is_cell_ascii = true;
    }
    if (kept_length > 0)
        buffer_truncate(&sample, kept_length);
    return bytes_of(text_take_buffer(arena, &sample));
}

/* Western text hardly ever forms a UTF-8 character by chance, so if it has both those and other bytes it is a
 * mixture, and no guess would be right. The double-byte code pages form some. */
static bool guess_code_page(TextFile *file, FILE *raw, const Utf8Census *census, Error *error) {
    Bytes sample = take_sample(file->arena, raw);
    bool is_mostly_utf8 = census->characters >= census->invalid_bytes;
    file->encoding = is_mostly_utf8 ? NULL : code_page_guess(file->arena, sample);
    bool is_western = text_equal(file->encoding, "Windows-1252");
    ErrorParts parts = text_file_refusal(file, census->first_invalid_line, NULL);
    if (is_mostly_utf8 || (census->characters > 0 && is_western)) {
        fail_with(error, parts, "a byte that is not UTF-8, in a file that elsewhere is");
        return error_add_hint(error, "mend it, or say the encoding: %s",
                              code_page_choices(file->arena, sample));
    }
    if (!file->encoding) {
        fail_with(error, parts, "this is not UTF-8, and its code page is not certain");
        return error_add_hint(error, "say which is right: %s", code_page_choices(file->arena, sample));
    }
    file->excerpt = code_page_excerpt(file->arena, sample, file->encoding);
    return true;
}

/* Returns how many bytes it counted. Unless the block is the last, it leaves those that may be part of a
 * character. */
static size_t count_block(Utf8Census *census, const char *block, size_t length, bool is_last) {
    size_t at = 0;
    while (at < length && (is_last || length - at >= LONGEST_CHARACTER)) {
        size_t size = 1;
        uint32_t code_point;
        if ((unsigned char)block[at] >= FIRST_NON_ASCII)
            size = text_decode_utf8((Bytes){block + at, length - at}, &code_point);
        if (size > 1) {
            census->characters++;
        } else if (size == 0) {
            if (census->invalid_bytes == 0)
                census->first_invalid_line = census->lines.line;
            census->invalid_bytes++;
            size = 1;
        }
        count_lines(&census->lines, block + at, 1);
        at += size;
    }
    return at;
}

static Utf8Census take_utf8_census(FILE *raw) {
    char block[BLOCK_BYTES + LONGEST_CHARACTER];
    Utf8Census census = {.lines.line = 1};
    size_t length = 0;
    bool is_last = false;
    rewind(raw);
    while (!is_last) {
        size_t added = fread(block + length, 1, BLOCK_BYTES, raw);
        is_last = added < BLOCK_BYTES;
        length += added;
        size_t counted = count_block(&census, block, length, is_last);
        length -= counted;
        memmove(block, block + counted, length);
    }
    return census;
}

/* By a byte order mark, or by the NUL in UTF-16's first character. NULL if it has neither. */
static const char *encoding_shown_by_start(FILE *raw) {
    char start[LONGEST_CHARACTER] = "";
    rewind(raw);
    size_t length = fread(start, 1, sizeof start, raw);
    for (size_t i = 0; i < COUNT_OF(byte_order_marks); i++)
        if (length >= byte_order_marks[i].length &&
            memcmp(start, byte_order_marks[i].start, byte_order_marks[i].length) == 0)
            return byte_order_marks[i].encoding;
    if (length < 2)
        return NULL;
    if (start[0] != '\0' && start[1] == '\0')
        return "UTF-16LE";
    if (start[0] == '\0' && start[1] != '\0')
        return "UTF-16BE";
    return NULL;
}

static bool detect_encoding(TextFile *file, FILE *raw, Error *error) {
    file->encoding = encoding_shown_by_start(raw);
    if (file->encoding)
        return true;
    Utf8Census census = take_utf8_census(raw);
    if (census.invalid_bytes > 0)
        return guess_code_page(file, raw, &census, error);
    file->encoding = "UTF-8";
    return true;
}

static bool write_converted(TextFile *file, LineCounter *lines, Bytes text, Error *error) {
    size_t bom_length = strlen(UTF8_BOM);
    if (file->size == 0 && text.length >= bom_length && memcmp(text.data, UTF8_BOM, bom_length) == 0)
        text = (Bytes){text.data + bom_length, text.length - bom_length};
    size_t before_nul = strnlen(text.data, text.length);
    count_lines(lines, text.data, before_nul);
    file->size += (int64_t)fwrite(text.data, 1, before_nul, file->stream);
    if (before_nul < text.length)
        return fail_with(error,
                         text_file_refusal(file, lines->line, "mend it, or give " PARAMETER("encoding")),
                         "a NUL character: the file is damaged, or is not %s", file->encoding);
    return true;
}

static bool convert_blocks(TextFile *file, iconv_t converter, FILE *raw, Error *error) {
    char input[BLOCK_BYTES];
    char output[BLOCK_BYTES];
    LineCounter lines = {.line = 1};
    size_t unconverted = 0;
    rewind(raw);
    for (;;) {
        unconverted += fread(input + unconverted, 1, sizeof input - unconverted, raw);
        if (unconverted == 0)
            break;
        char *from = input;
        char *to = output;
        size_t room = sizeof output;
        bool has_stopped = iconv(converter, &from, &unconverted, &to, &room) == (size_t)-1;
        /* It also stops for room, or in a character that the next block ends, but then it has got somewhere.
         */
        bool has_bad_byte = has_stopped && (errno == EILSEQ || from == input);
        if (!write_converted(file, &lines, (Bytes){output, sizeof output - room}, error))
            return false;
        if (has_bad_byte)
            return fail_with(
                error, text_file_refusal(file, lines.line, "mend it, or give another " PARAMETER("encoding")),
                "a byte that is not %s", file->encoding);
        memmove(input, from, unconverted);
    }
    if (ferror(raw))
        return file_temporary_failed(error);
    return file_temporary_flush(file->stream, error);
}

bool text_file_convert(TextFile *file, FILE *raw, Error *error) {
    if (!file->encoding && !detect_encoding(file, raw, error))
        return false;
    iconv_t converter = iconv_open("UTF-8", file->encoding);
    if ((intptr_t)converter == -1)
        return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = "encoding"},
                         "\"%s\" is unknown; expected one such as UTF-8, UTF-16 or Windows-1250",
                         file->encoding);
    file->stream = file_temporary(error);
    bool is_converted = file->stream && convert_blocks(file, converter, raw, error);
    iconv_close(converter);
    return is_converted;
}

void text_file_close(TextFile *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
}
