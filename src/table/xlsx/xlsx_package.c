#include "table/xlsx/xlsx_package.h"

#include <zip.h>

#include "base/invariant.h"
#include "base/memory.h"
#include "base/text.h"
#include "bod/writer.h"
#include "table/workbook/sheet.h"
#include "table/xlsx/zip_output.h"

#define PACKAGE_NAMESPACE "http://schemas.openxmlformats.org/package/2006"
#define RELATIONS "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
#define SPREADSHEET_TYPE "application/vnd.openxmlformats-officedocument.spreadsheetml"

/* Number format 49 is text. */
#define TEXT_STYLE(font, alignment)                                                                          \
    "<xf numFmtId=\"49\" fontId=\"" font "\" fillId=\"0\" borderId=\"0\" xfId=\"0\" "                        \
    "applyNumberFormat=\"1\" applyFont=\"1\" applyAlignment=\"1\"><alignment " alignment "/></xf>"

enum { COMPRESSION_LEVEL = 6 };

// clang-format off
/* Excel requires the two fills. The cell styles are the default, and then those of CellStyle in order. */
static const char styles[] =
    PART_DECLARATION
    "<styleSheet xmlns=\"" SPREADSHEET_NAMESPACE "\">"
    "<fonts count=\"2\">"
      "<font><sz val=\"11\"/><name val=\"Calibri\"/><family val=\"2\"/></font>"
      "<font><b/><sz val=\"11\"/><name val=\"Calibri\"/><family val=\"2\"/></font>"
    "</fonts>"
    "<fills count=\"2\">"
      "<fill><patternFill patternType=\"none\"/></fill>"
      "<fill><patternFill patternType=\"gray125\"/></fill>"
    "</fills>"
    "<borders count=\"1\"><border><left/><right/><top/><bottom/><diagonal/></border></borders>"
    "<cellStyleXfs count=\"1\"><xf numFmtId=\"0\" fontId=\"0\" fillId=\"0\" borderId=\"0\"/></cellStyleXfs>"
    "<cellXfs count=\"4\">"
      "<xf numFmtId=\"0\" fontId=\"0\" fillId=\"0\" borderId=\"0\" xfId=\"0\"/>"
      TEXT_STYLE("1", "vertical=\"top\"")
      TEXT_STYLE("0", "vertical=\"top\"")
      TEXT_STYLE("0", "vertical=\"top\" wrapText=\"1\"")
    "</cellXfs>"
    "<cellStyles count=\"1\"><cellStyle name=\"Normal\" xfId=\"0\" builtinId=\"0\"/></cellStyles>"
    "</styleSheet>";

static const char package_relations[] =
    PART_DECLARATION
    "<Relationships xmlns=\"" PACKAGE_NAMESPACE "/relationships\">"
    "<Relationship Id=\"rId1\" Type=\"" RELATIONS "/officeDocument\" Target=\"xl/workbook.xml\"/>"
    "</Relationships>";

static const char first_content_types[] =
    PART_DECLARATION
    "<Types xmlns=\"" PACKAGE_NAMESPACE "/content-types\">"
    "<Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>"
    "<Default Extension=\"xml\" ContentType=\"application/xml\"/>"
    "<Override PartName=\"/xl/workbook.xml\" ContentType=\"" SPREADSHEET_TYPE ".sheet.main+xml\"/>"
    "<Override PartName=\"/xl/styles.xml\" ContentType=\"" SPREADSHEET_TYPE ".styles+xml\"/>";
// clang-format on

static const char *content_types(Arena *arena, const WrittenSheet *sheets) {
    Buffer xml = {0};
    buffer_add(&xml, first_content_types);
    int number = 0;
    for (const WrittenSheet *sheet = sheets; sheet; sheet = sheet->next)
        buffer_printf(&xml,
                      "<Override PartName=\"/xl/worksheets/sheet%d.xml\" "
                      "ContentType=\"" SPREADSHEET_TYPE ".worksheet+xml\"/>",
                      ++number);
    buffer_add(&xml, "</Types>");
    return text_take_buffer(arena, &xml);
}

/* Sheet N is the relation rIdN. */
static const char *workbook_relations(Arena *arena, const WrittenSheet *sheets) {
    Buffer xml = {0};
    buffer_add(&xml, PART_DECLARATION "<Relationships xmlns=\"" PACKAGE_NAMESPACE "/relationships\">");
    int number = 1;
    for (const WrittenSheet *sheet = sheets; sheet; sheet = sheet->next, number++)
        buffer_printf(&xml,
                      "<Relationship Id=\"rId%d\" Type=\"" RELATIONS "/worksheet\" "
                      "Target=\"worksheets/sheet%d.xml\"/>",
                      number, number);
    buffer_printf(&xml, "<Relationship Id=\"rId%d\" Type=\"" RELATIONS "/styles\" Target=\"styles.xml\"/>",
                  number);
    buffer_add(&xml, "</Relationships>");
    return text_take_buffer(arena, &xml);
}

/* Excel keeps a filter's range under this hidden name, and needs it for sorting. */
static void add_filter_name(Buffer *xml, const WrittenSheet *sheet, int index) {
    Buffer range = {0};
    buffer_add_char(&range, '\'');
    for (const char *at = sheet->name; *at; at++) {
        if (*at == '\'')
            buffer_add_char(&range, '\'');
        buffer_add_char(&range, *at);
    }
    buffer_printf(&range, "'!$A$1:$%s$%u", sheet_column_letters(sheet->column_count - 1).text,
                  sheet->row_count);
    buffer_printf(xml, "<definedName name=\"_xlnm._FilterDatabase\" localSheetId=\"%d\" hidden=\"1\">",
                  index);
    xml_add_text(xml, range.data, false);
    buffer_add(xml, "</definedName>");
    buffer_free(&range);
}

static const char *workbook(Arena *arena, const WrittenSheet *sheets) {
    Buffer xml = {0};
    Buffer names = {0};
    buffer_add(&xml, PART_DECLARATION "<workbook xmlns=\"" SPREADSHEET_NAMESPACE "\" xmlns:r=\"" RELATIONS
                                      "\"><bookViews><workbookView/></bookViews><sheets>");
    int number = 1;
    for (const WrittenSheet *sheet = sheets; sheet; sheet = sheet->next, number++) {
        buffer_add(&xml, "<sheet");
        xml_add_attribute(&xml, "name", sheet->name);
        buffer_printf(&xml, " sheetId=\"%d\" r:id=\"rId%d\"/>", number, number);
        if (sheet->column_count > 0)
            add_filter_name(&names, sheet, number - 1);
    }
    buffer_add(&xml, "</sheets>");
    if (names.length > 0)
        buffer_printf(&xml, "<definedNames>%s</definedNames>", names.data);
    buffer_add(&xml, "</workbook>");
    buffer_free(&names);
    return text_take_buffer(arena, &xml);
}

/* Takes the source over. Nothing is read or written before the archive is closed, so only memory can fail. */
static void add_part(zip_t *archive, const char *name, zip_source_t *source) {
    zip_int64_t index = zip_file_add(archive, name, memory_require(source), 0);
    INVARIANT(index >= 0);
    zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_DEFLATE, COMPRESSION_LEVEL);
}

static void add_text_part(zip_t *archive, const char *name, const char *xml) {
    add_part(archive, name, zip_source_buffer(archive, xml, strlen(xml), 0));
}

static void add_parts(Arena *arena, zip_t *archive, WrittenSheet *sheets) {
    add_text_part(archive, "[Content_Types].xml", content_types(arena, sheets));
    add_text_part(archive, "_rels/.rels", package_relations);
    add_text_part(archive, "xl/workbook.xml", workbook(arena, sheets));
    add_text_part(archive, "xl/_rels/workbook.xml.rels", workbook_relations(arena, sheets));
    add_text_part(archive, "xl/styles.xml", styles);
    int number = 0;
    for (WrittenSheet *sheet = sheets; sheet; sheet = sheet->next) {
        rewind(sheet->xml);
        add_part(archive, arena_printf(arena, "xl/worksheets/sheet%d.xml", ++number),
                 zip_source_filep(archive, sheet->xml, 0, -1));
        sheet->xml = NULL;
    }
}

bool xlsx_package_write(WrittenSheet *sheets, FILE *file, WriteFailure *failure) {
    Arena arena = {0};
    ZipOutput output;
    zip_t *archive = zip_output_open(&output, file);
    add_parts(&arena, archive, sheets);
    bool is_written = zip_close(archive) == 0;
    if (!is_written) {
        fail(&failure->error, ERROR_REFUSED, "%s", zip_strerror(archive));
        if (ferror(file))
            failure->system_error = output.system_error;
        zip_discard(archive);
    }
    arena_free(&arena);
    return is_written;
}
