/* xlsx_reader.c: finds the sheets, styles and strings of an Office Open XML workbook. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "table/workbook.h"
#include "table/xlsx/xlsx_cells.h"

enum { MOST_PARTS = 10000, MOST_BLANK_BYTES = 256 << 20 };

typedef struct Relation {
    struct Relation *next;
    const char *id, *type, *target;
} Relation;

typedef struct {
    Arena arena;
    Sheet *sheet;
    zip_t *archive;
    Relation *relations;
    Buffer summaries;
    TextList sheet_parts;
    int64_t blank_bytes; /* of the sheets that were read to their end and had no data */
    CellFormats formats;
    StringTable strings;
} Workbook;

/* Of the part `owner`, or of the archive if that is "". */
static bool read_relations(Workbook *book, const char *owner, Error *error) {
    Arena *arena = &book->arena;
    int folder = strrchr(owner, '/') ? (int)(strrchr(owner, '/') + 1 - owner) : 0;
    XlsxPart part;
    bool opened = part_open(&part, book->archive,
                            arena_printf(arena, "%.*s_rels/%s.rels", folder, owner, owner + folder),
                            book->sheet, error);
    book->relations = NULL;
    for (size_t count = 0; count < MOST_PARTS && part_next(&part); count++) {
        const char *target = part_attribute(&part, "Target"),
                   *type = strrchr(text_or(part_attribute(&part, "Type"), ""), '/');
        if (!target || !type)
            continue;
        Relation *relation = ARENA_NEW(arena, Relation);
        *relation = (Relation){book->relations,
                               arena_printf(arena, "%.200s", text_or(part_attribute(&part, "Id"), "")),
                               arena_printf(arena, "%.200s", type + 1),
                               arena_printf(arena, "%.*s%.200s", target[0] == '/' ? 0 : folder, owner,
                                            target + (target[0] == '/'))};
        book->relations = relation;
    }
    return part_close(&part, error) && opened;
}

static const char *target_of(const Workbook *book, const char *type, const char *id) {
    for (const Relation *relation = book->relations; relation; relation = relation->next)
        if (text_equal(relation->type, type) && (!id || text_equal(relation->id, id)))
            return relation->target;
    return NULL;
}

static bool list_sheets(Workbook *book, const char *name, Error *error) {
    XlsxPart part;
    bool opened = part_open(&part, book->archive, name, book->sheet, error);
    for (const char *element; book->sheet_parts.count < MOST_PARTS && (element = part_next(&part));) {
        const char *epoch = text_equal(element, "workbookPr") ? part_attribute(&part, "date1904") : NULL;
        const char *target = text_equal(element, "sheet")
                                 ? target_of(book, "worksheet", text_or(part_attribute(&part, "id"), ""))
                                 : NULL;
        book->formats.counts_from_1904 |= text_equal(epoch, "1") || text_equal(epoch, "true");
        if (!target)
            continue;
        SheetSummary summary = {
            .name = text_printable(&book->arena, bytes_of(part_attribute(&part, "name")), 200),
            .is_hidden = !text_equal(text_or(part_attribute(&part, "state"), "visible"), "visible")};
        buffer_append(&book->summaries, &summary, sizeof summary);
        text_list_add(&book->arena, &book->sheet_parts, target);
    }
    return part_close(&part, error) && opened;
}

static bool measure_sheet(Workbook *book, const char *name, SheetSummary *summary, Error *error) {
    XlsxPart part;
    bool opened = part_open(&part, book->archive, name, book->sheet, error);
    for (const char *element; summary->size == 0 && (element = part_next(&part));)
        if (text_equal(element, "v") || text_equal(element, "is"))
            summary->size = part.size;
    book->blank_bytes += summary->size ? 0 : part.size;
    return part_close(&part, error) && opened &&
           (book->blank_bytes <= MOST_BLANK_BYTES ||
            fail(error, ERROR_REFUSED,
                 "%s: its empty sheets unpack to over the limit of 256 MiB; choose one with --sheet",
                 book->sheet->path));
}

static bool refuse_other_archive(const Workbook *book, const char *main_part, Error *error) {
    const char *what =
        zip_name_locate(book->archive, "content.xml", 0) >= 0 ? "an OpenDocument file; save it as .xlsx"
        : main_part && strstr(main_part, ".bin")              ? "a binary workbook (.xlsb); save it as .xlsx"
                                                 : "a zip archive that holds no sheets; unpack it";
    return fail(error, ERROR_REFUSED, "%s: this is not an .xlsx workbook but %s", book->sheet->path, what);
}

static bool find_sheet(Workbook *book, size_t *chosen, Error *error) {
    if (!read_relations(book, "", error))
        return false;
    const char *main_part = target_of(book, "officeDocument", NULL);
    if (main_part && !strstr(main_part, ".bin") &&
        !(read_relations(book, main_part, error) && list_sheets(book, main_part, error)))
        return false;
    if (book->sheet_parts.count == 0)
        return refuse_other_archive(book, main_part, error);
    SheetSummary *summaries = (void *)book->summaries.data;
    for (size_t i = 0; !book->sheet->name && i < book->sheet_parts.count; i++)
        if (!measure_sheet(book, book->sheet_parts.items[i], &summaries[i], error))
            return false;
    return sheet_choose(book->sheet, summaries, book->sheet_parts.count, chosen, error);
}

/* Formats and styles turn up in other lists too, for conditions and named styles. */
static bool read_styles(Workbook *book, Error *error) {
    XlsxPart part;
    bool opened = part_open(&part, book->archive, target_of(book, "styles", NULL), book->sheet, error);
    for (const char *list; (list = part_next(&part));) {
        int depth = text_equal(list, "numFmts") || text_equal(list, "cellXfs") ? part_depth(&part) : -1;
        for (const char *element; (element = part_next_inside(&part, depth));) {
            uint32_t number = (uint32_t)strtoul(text_or(part_attribute(&part, "numFmtId"), "0"), NULL, 10);
            if (text_equal(element, "numFmt"))
                cell_formats_define(&book->formats, number, text_or(part_attribute(&part, "formatCode"), ""));
            else if (text_equal(element, "xf"))
                cell_formats_add_style(&book->formats, number);
        }
    }
    return part_close(&part, error) && opened;
}

static bool read_strings(Workbook *book, Error *error) {
    XlsxPart part;
    Buffer text = {0};
    bool going = part_open(&part, book->archive, target_of(book, "sharedStrings", NULL), book->sheet, error);
    for (const char *element; going && (element = part_next(&part));) {
        if (!text_equal(element, "si"))
            continue;
        buffer_truncate(&text, 0);
        part_add_string(&part, &text);
        going = string_table_count(&book->strings) < MOST_STRINGS
                    ? string_table_add(&book->strings, buffer_bytes(&text), error)
                    : fail(error, ERROR_REFUSED,
                           "%s: it is over the limit of %d different texts; save the sheet as CSV",
                           book->sheet->path, MOST_STRINGS);
    }
    buffer_free(&text);
    return part_close(&part, error) && going;
}

static bool read_sheet(Workbook *book, const char *name, Error *error) {
    XlsxPart part;
    bool was_read = part_open(&part, book->archive, name, book->sheet, error) &&
                    xlsx_read_cells(&part, &book->formats, &book->strings, book->sheet, error);
    return part_close(&part, error) && was_read;
}

bool xlsx_read(FILE *file, Sheet *sheet, Error *error) {
    int descriptor = dup(fileno(file));
    Workbook book = {.sheet = sheet, .archive = zip_fdopen(descriptor, 0, NULL)};
    if (!book.archive) {
        close(descriptor);
        return workbook_is_damaged(sheet, "its zip directory cannot be read", error);
    }
    size_t chosen = 0;
    xmlInitParser();
    bool was_read = find_sheet(&book, &chosen, error) && read_styles(&book, error) &&
                    read_strings(&book, error) && read_sheet(&book, book.sheet_parts.items[chosen], error);
    zip_discard(book.archive);
    string_table_free(&book.strings);
    cell_formats_free(&book.formats);
    buffer_free(&book.summaries);
    arena_free(&book.arena);
    return was_read;
}
