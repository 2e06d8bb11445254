/* xls.c: an .xls workbook's sheet, from FreeXL's cells and from the records that FreeXL passes over. */
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/file.h"
#include "table/biff.h"
#include "table/compound_file.h"
#include "table/workbook.h"
#include "table/xls_texts.h"

enum { LARGEST_XLS = 256 << 20 };

static uint64_t place_of(uint32_t row, uint32_t column) {
    return (uint64_t)row << 32 | column;
}

/* Where both have a cell, that of the records is the better. */
static bool merge_cells(FILE *texts, const Buffer *others, Sheet *sheet, Error *error) {
    const BiffCell *other = (void *)others->data;
    size_t left = others->length / sizeof *other, capacity = 0;
    char *text = NULL;
    bool going = true;
    for (bool more = true; going && more;) {
        XlsCell cell = {0};
        more = fread(&cell, sizeof cell, 1, texts) == 1 && getdelim(&text, &capacity, '\0', texts) > 0;
        uint64_t place = more ? place_of(cell.row, cell.column) : UINT64_MAX;
        bool is_replaced = false;
        for (; going && left > 0 && place_of(other->row, other->column) <= place; other++, left--) {
            is_replaced = place_of(other->row, other->column) == place;
            going = sheet_add_cell(sheet, other->row + 1, other->column, other->text, other->is_uncomputed,
                                   error);
        }
        if (going && more && !is_replaced)
            going = sheet_add_cell(sheet, (int64_t)cell.row + 1, cell.column, text, false, error);
    }
    free(text);
    return going;
}

static bool read_cells(FILE *file, const char *name, const Buffer *others, Sheet *sheet, Error *error) {
    FILE *texts = file_temporary(error);
    bool was_read =
        texts && xls_read_texts(file, sheet, name, texts, error) && merge_cells(texts, others, sheet, error);
    if (texts)
        fclose(texts);
    return was_read;
}

static bool read_chosen(FILE *file, Biff *biff, Sheet *sheet, Error *error) {
    const BiffSheet *sheets = (void *)biff->sheets.data;
    size_t count = biff->sheets.length / sizeof *sheets, chosen = 0;
    SheetSummary *summaries = ARENA_ARRAY(&biff->arena, SheetSummary, count);
    for (size_t i = 0; i < count; i++)
        summaries[i] = sheets[i].summary;
    if (!sheet_choose(sheet, summaries, count, &chosen, error))
        return false;
    Buffer others = {0};
    biff_read_sheet(biff, &sheets[chosen], &others, sheet);
    bool was_read = read_cells(file, sheet->name, &others, sheet, error);
    buffer_free(&others);
    return was_read;
}

static bool read_older(FILE *file, Sheet *sheet, Error *error) {
    const char *wanted = sheet->name;
    sheet->name = wanted ? wanted : "(the first)";
    sheet->caveat = "it is older than Excel 97, so formulas, merged cells and leading zeros are not read; "
                    "save it as .xlsx if it has any";
    return read_cells(file, wanted, &(Buffer){0}, sheet, error);
}

static bool read_content(FILE *file, Bytes content, Sheet *sheet, Error *error) {
    Buffer stream = {0};
    Biff biff = {0};
    bool is_encrypted = compound_file_stream(content, "EncryptedPackage", &stream);
    buffer_truncate(&stream, 0);
    bool is_recent =
        compound_file_stream(content, "Workbook", &stream) && biff_open(&biff, buffer_bytes(&stream));
    bool was_read = is_encrypted || biff.is_encrypted ? workbook_is_encrypted(sheet, error)
                    : is_recent                       ? read_chosen(file, &biff, sheet, error)
                    : stream.length > 0 ? workbook_is_damaged(sheet, "its records are incomplete", error)
                                        : read_older(file, sheet, error);
    biff_free(&biff);
    buffer_free(&stream);
    return was_read;
}

bool xls_read(FILE *file, Sheet *sheet, Error *error) {
    struct stat facts;
    void *content = fstat(fileno(file), &facts) == 0 && facts.st_size <= LARGEST_XLS
                        ? mmap(NULL, (size_t)facts.st_size, PROT_READ, MAP_PRIVATE, fileno(file), 0)
                        : MAP_FAILED;
    if (content == MAP_FAILED)
        return fail(error, ERROR_REFUSED, "%s: it is over the limit of 256 MiB for an .xls; save it as .xlsx",
                    sheet->path);
    bool was_read = read_content(file, (Bytes){content, (size_t)facts.st_size}, sheet, error);
    munmap(content, (size_t)facts.st_size);
    return was_read;
}
