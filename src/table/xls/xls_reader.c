/* This finds the records of an .xls, in a compound file or bare, and reads one sheet from them.
 *
 * The gateway runs this in its own threads on files that users send. So nothing in this folder trusts a size,
 * a count or an offset: every read goes through little_endian.h, and every loop moves on through the file. */
#include "table/xls/xls_reader.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/text.h"
#include "table/workbook/sheet_table.h"
#include "table/xls/cells.h"
#include "table/xls/compound_file.h"

enum { LARGEST_XLS_MIB = 256, LONGEST_BOF = 20 };

/* No text starts so: in UTF-16 a BOF's length would be a control character, and in any other its NUL. */
static bool starts_with_bof(Bytes start) {
    uint16_t type = uint16_at(start, 0);
    uint16_t length = uint16_at(start, sizeof type);
    bool is_bof = type == RECORD_BOF || type == RECORD_BIFF2_BOF || type == RECORD_BIFF3_BOF ||
                  type == RECORD_BIFF4_BOF;
    return is_bof && length >= sizeof(uint32_t) && length <= LONGEST_BOF && !text_is_space((char)length);
}

bool xls_has_signature(Bytes start) {
    return compound_file_has_signature(start) || starts_with_bof(start);
}

static bool read_records(Bytes stream, Sheet *sheet, Error *error) {
    XlsBook book;
    size_t chosen = 0;
    bool was_read = xls_book_open(&book, stream, sheet, error) &&
                    sheet_choose(sheet, book.summaries, book.sheet_count, &chosen, error) &&
                    xls_read_cells(&book, book.sheet_offsets[chosen], sheet, error);
    if (book.has_assumed_code_page)
        sheet_add_warning(sheet, "it names no code page, so its text is read as Windows-1252");
    xls_book_close(&book);
    return was_read;
}

static bool refuse_file(const Sheet *sheet, const char *why, Error *error) {
    return fail_with(error, workbook_refusal(sheet, "open it, and save it as .xlsx"),
                     "this is no .xls workbook that can be read: %s", why);
}

/* BIFF8 is in "Workbook", and BIFF5 in "Book". A file that was saved for both versions has both. */
static bool read_workbook_stream(const CompoundFile *file, Buffer *stream, const Sheet *sheet, Error *error) {
    if (compound_file_find(file, "EncryptedPackage").length > 0)
        return workbook_fail_encrypted(sheet, error);
    Bytes entry = compound_file_find(file, "Workbook");
    if (entry.length == 0)
        entry = compound_file_find(file, "Book");
    if (entry.length == 0)
        return refuse_file(sheet, "it is damaged, cut short, or another program's document", error);
    if (!compound_file_read(file, entry, stream))
        return refuse_file(sheet, "it is damaged or cut short, and some of its sectors are missing", error);
    return true;
}

bool xls_read_content(Bytes content, Sheet *sheet, Error *error) {
    if (content.length > (size_t)LARGEST_XLS_MIB << 20)
        return fail_with(error, workbook_refusal(sheet, "save it as .xlsx"),
                         "it is over the limit of %d MiB for an .xls", LARGEST_XLS_MIB);
    if (!compound_file_has_signature(content))
        return read_records(content, sheet, error);
    CompoundFile file;
    compound_file_open(&file, content);
    Buffer stream = {0};
    bool has_stream = read_workbook_stream(&file, &stream, sheet, error);
    compound_file_close(&file);
    bool was_read = has_stream && read_records(buffer_bytes(&stream), sheet, error);
    buffer_free(&stream);
    return was_read;
}

static bool fail_to_map(const Sheet *sheet, Error *error) {
    return fail(error, ERROR_UNAVAILABLE, "could not read the temporary copy of \"%s\": %s", sheet->path,
                strerror(errno));
}

static bool load_sheet(FILE *file, Sheet *sheet, Error *error) {
    struct stat facts;
    if (fstat(fileno(file), &facts) != 0)
        return fail_to_map(sheet, error);
    size_t size = (size_t)facts.st_size;
    void *content = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(file), 0);
    if (content == MAP_FAILED)
        return fail_to_map(sheet, error);
    bool was_read = xls_read_content((Bytes){content, size}, sheet, error);
    munmap(content, size);
    return was_read;
}

static bool open_table(Table *table, FILE *file, Error *error) {
    return sheet_table_open(table, file, load_sheet, error);
}

const FormatReader xls_format_reader = {
    .traits = {.has_sheets = true},
    .recognises = xls_has_signature,
    .open = open_table,
    .operations = &sheet_table_operations,
};
