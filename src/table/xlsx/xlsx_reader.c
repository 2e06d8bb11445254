#include "table/xlsx/xlsx_reader.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "table/workbook/sheet_table.h"
#include "table/xlsx/xlsx_cells.h"

#define ZIP_SIGNATURE "PK\3\4"

enum { MOST_PARTS = 10000, MOST_BLANK_BYTES = 256 << 20, LONGEST_NAME = 200 };

typedef struct Relation {
    struct Relation *next;
    const char *id, *type, *target;
} Relation;

typedef struct {
    Arena arena;
    Sheet *sheet;
    zip_t *archive;
    Relation *relations; /* of the part whose relations were read last */
    ARRAY_OF(SheetSummary) summaries;
    TextList sheet_parts; /* for each summary, its part's name */
    int64_t blank_bytes;  /* of the sheets that were read to their end and had no data */
    CellFormats formats;
    StringTable strings;
} XlsxBook;

static const char *shorten_name(Arena *arena, const char *name) {
    return arena_copy(arena, name, strnlen(name, LONGEST_NAME));
}

/* A target is relative to `folder`, unless it starts with a slash. */
static void add_relation(XlsxBook *book, const XlsxPart *part, const char *folder) {
    Arena *arena = &book->arena;
    const char *target = xlsx_part_attribute(part, "Target");
    const char *end_of_type = strrchr(text_or(xlsx_part_attribute(part, "Type"), ""), '/');
    if (!target || !end_of_type)
        return;
    Relation *relation = ARENA_NEW(arena, Relation);
    relation->id = shorten_name(arena, text_or(xlsx_part_attribute(part, "Id"), ""));
    relation->type = shorten_name(arena, end_of_type + 1);
    if (target[0] == '/')
        relation->target = shorten_name(arena, target + 1);
    else
        relation->target = arena_printf(arena, "%s%.*s", folder, LONGEST_NAME, target);
    relation->next = book->relations;
    book->relations = relation;
}

/* Of the part `owner`, or of the archive if that is "". */
static bool read_relations(XlsxBook *book, const char *owner, Error *error) {
    const char *last_slash = strrchr(owner, '/');
    const char *file_name = last_slash ? last_slash + 1 : owner;
    const char *folder = arena_copy(&book->arena, owner, (size_t)(file_name - owner));
    const char *name = arena_printf(&book->arena, "%s_rels/%s.rels", folder, file_name);
    XlsxPart part;
    bool is_open = xlsx_part_open(&part, book->archive, name, book->sheet, error);
    book->relations = NULL;
    for (size_t count = 0; count < MOST_PARTS && xlsx_part_next(&part); count++)
        add_relation(book, &part, folder);
    return xlsx_part_close(&part, error) && is_open;
}

/* With a NULL `id`, of any relation of that type. */
static const char *find_target(const XlsxBook *book, const char *type, const char *id) {
    for (const Relation *relation = book->relations; relation; relation = relation->next)
        if (text_equal(relation->type, type) && (!id || text_equal(relation->id, id)))
            return relation->target;
    return NULL;
}

static void read_epoch(XlsxBook *book, const XlsxPart *part) {
    const char *is_1904 = xlsx_part_attribute(part, "date1904");
    if (text_equal(is_1904, "1") || text_equal(is_1904, "true"))
        book->formats.counts_from_1904 = true;
}

static void add_sheet(XlsxBook *book, const XlsxPart *part) {
    const char *target = find_target(book, "worksheet", text_or(xlsx_part_attribute(part, "id"), ""));
    if (!target)
        return;
    const char *state = text_or(xlsx_part_attribute(part, "state"), "visible");
    SheetSummary summary = {
        .name = text_printable(&book->arena, bytes_of(xlsx_part_attribute(part, "name")), LONGEST_NAME),
        .is_hidden = !text_equal(state, "visible"),
    };
    ARRAY_ADD(&book->summaries, summary);
    text_list_add(&book->arena, &book->sheet_parts, target);
}

static bool list_sheets(XlsxBook *book, const char *main_part, Error *error) {
    if (!read_relations(book, main_part, error))
        return false;
    XlsxPart part;
    bool is_open = xlsx_part_open(&part, book->archive, main_part, book->sheet, error);
    while (book->summaries.count < MOST_PARTS && xlsx_part_next(&part)) {
        if (xlsx_part_is_at(&part, "workbookPr"))
            read_epoch(book, &part);
        else if (xlsx_part_is_at(&part, "sheet"))
            add_sheet(book, &part);
    }
    return xlsx_part_close(&part, error) && is_open;
}

static bool measure_sheet(XlsxBook *book, const char *name, SheetSummary *summary, Error *error) {
    XlsxPart part;
    bool is_open = xlsx_part_open(&part, book->archive, name, book->sheet, error);
    while (summary->size == 0 && xlsx_part_next(&part))
        if (xlsx_part_is_at(&part, "v") || xlsx_part_is_at(&part, "is"))
            summary->size = part.size;
    if (summary->size == 0)
        book->blank_bytes += part.size;
    if (!xlsx_part_close(&part, error) || !is_open)
        return false;
    if (book->blank_bytes > MOST_BLANK_BYTES)
        return fail_with(error, workbook_refusal(book->sheet, "choose one with " PARAMETER("sheet")),
                         "its empty sheets unpack to over the limit of 256 MiB");
    return true;
}

static bool refuse_other_archive(const XlsxBook *book, bool is_binary, Error *error) {
    const char *kind = "a zip archive that holds no sheets";
    const char *hint = "unpack it";
    if (zip_name_locate(book->archive, "content.xml", 0) >= 0) {
        kind = "an OpenDocument file";
        hint = "save it as .xlsx";
    } else if (is_binary) {
        kind = "a binary workbook (.xlsb)";
        hint = "save it as .xlsx";
    }
    return fail_with(error, workbook_refusal(book->sheet, hint), "this is not an .xlsx workbook but %s",
                     kind);
}

static bool choose_sheet(XlsxBook *book, size_t *chosen, Error *error) {
    if (!read_relations(book, "", error))
        return false;
    const char *main_part = find_target(book, "officeDocument", NULL);
    bool is_binary = main_part && strstr(main_part, ".bin");
    if (main_part && !is_binary && !list_sheets(book, main_part, error))
        return false;
    if (book->summaries.count == 0)
        return refuse_other_archive(book, is_binary, error);
    if (!book->sheet->name) {
        for (size_t i = 0; i < book->summaries.count; i++)
            if (!measure_sheet(book, book->sheet_parts.items[i], &book->summaries.items[i], error))
                return false;
    }
    return sheet_choose(book->sheet, book->summaries.items, book->summaries.count, chosen, error);
}

static void read_style_list(XlsxBook *book, XlsxPart *part) {
    int depth = xlsx_part_depth(part);
    while (xlsx_part_next_inside(part, depth)) {
        uint32_t number = (uint32_t)strtoul(text_or(xlsx_part_attribute(part, "numFmtId"), "0"), NULL, 10);
        if (xlsx_part_is_at(part, "numFmt"))
            cell_formats_define(&book->formats, number, text_or(xlsx_part_attribute(part, "formatCode"), ""));
        else if (xlsx_part_is_at(part, "xf"))
            cell_formats_add_style(&book->formats, number);
    }
}

/* Formats and styles turn up in other lists too, for conditions and named styles. */
static bool read_styles(XlsxBook *book, Error *error) {
    XlsxPart part;
    bool is_open =
        xlsx_part_open(&part, book->archive, find_target(book, "styles", NULL), book->sheet, error);
    while (xlsx_part_next(&part))
        if (xlsx_part_is_at(&part, "numFmts") || xlsx_part_is_at(&part, "cellXfs"))
            read_style_list(book, &part);
    return xlsx_part_close(&part, error) && is_open;
}

static bool add_shared_string(XlsxBook *book, Bytes text, Error *error) {
    if (string_table_count(&book->strings) >= MOST_STRINGS)
        return fail_with(error, workbook_refusal(book->sheet, "save the sheet as CSV"),
                         "it is over the limit of %d different texts", MOST_STRINGS);
    return string_table_add(&book->strings, text, error);
}

static bool read_shared_strings(XlsxBook *book, Error *error) {
    XlsxPart part;
    Buffer text = {0};
    bool ok =
        xlsx_part_open(&part, book->archive, find_target(book, "sharedStrings", NULL), book->sheet, error);
    while (ok && xlsx_part_next(&part)) {
        if (!xlsx_part_is_at(&part, "si"))
            continue;
        buffer_truncate(&text, 0);
        xlsx_part_read_string(&part, &text);
        ok = add_shared_string(book, buffer_bytes(&text), error);
    }
    buffer_free(&text);
    return xlsx_part_close(&part, error) && ok;
}

static bool read_cells(XlsxBook *book, const char *name, Error *error) {
    XlsxPart part;
    bool was_read = xlsx_part_open(&part, book->archive, name, book->sheet, error) &&
                    xlsx_read_cells(&part, &book->formats, &book->strings, book->sheet, error);
    return xlsx_part_close(&part, error) && was_read;
}

static bool read_book(XlsxBook *book, Error *error) {
    size_t chosen = 0;
    if (!choose_sheet(book, &chosen, error))
        return false;
    if (!read_styles(book, error) || !read_shared_strings(book, error))
        return false;
    return read_cells(book, book->sheet_parts.items[chosen], error);
}

static bool load_sheet(FILE *file, Sheet *sheet, Error *error) {
    int descriptor = dup(fileno(file));
    XlsxBook book = {.sheet = sheet, .archive = zip_fdopen(descriptor, 0, NULL)};
    if (!book.archive) {
        close(descriptor);
        return workbook_fail_damaged(sheet, "its zip directory cannot be read", error);
    }
    xmlInitParser();
    bool was_read = read_book(&book, error);
    zip_discard(book.archive);
    string_table_free(&book.strings);
    cell_formats_free(&book.formats);
    ARRAY_FREE(&book.summaries);
    arena_free(&book.arena);
    return was_read;
}

static bool recognises(Bytes start) {
    return start.length >= strlen(ZIP_SIGNATURE) &&
           memcmp(start.data, ZIP_SIGNATURE, strlen(ZIP_SIGNATURE)) == 0;
}

static bool open_table(Table *table, FILE *file, Error *error) {
    return sheet_table_open(table, file, load_sheet, error);
}

const FormatReader xlsx_format_reader = {
    .traits = {.has_sheets = true},
    .recognises = recognises,
    .open = open_table,
    .operations = &sheet_table_operations,
};
