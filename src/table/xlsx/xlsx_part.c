#include "table/xlsx/xlsx_part.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "registry/limits.h"

/* Real sheets unpack to less than 50 times their size, and deflate reaches 1,000. */
enum { MOST_EXPANSION = 250, SMALL_PART = 32 << 20, ESCAPE_LENGTH = 7 };

static void note_trouble(XlsxPart *part, const char *text) {
    if (!part->trouble[0])
        snprintf(part->trouble, sizeof part->trouble, "%.*s", (int)strcspn(text, "\n"), text);
}

/* An archive can understate a size, so no more is read than it stated. */
static int read_unpacked(void *argument, char *into, int room) {
    XlsxPart *part = argument;
    zip_int64_t length = zip_fread(part->file, into, (zip_uint64_t)room);
    if (length >= 0 && (part->left -= length) >= 0)
        return (int)length;
    note_trouble(part, length < 0 ? zip_file_strerror(part->file) : "it unpacks to more than it says");
    return -1;
}

#if LIBXML_VERSION < 21200
static void on_xml_error(void *part, xmlError *error) {
#else
static void on_xml_error(void *part, const xmlError *error) {
#endif
    if (error->level == XML_ERR_FATAL)
        note_trouble(part, text_or(error->message, "bad XML"));
}

bool part_open(XlsxPart *part, zip_t *archive, const char *name, const Sheet *sheet, Error *error) {
    zip_stat_t stat;
    *part = (XlsxPart){.sheet = sheet, .name = name};
    if (!name || zip_stat(archive, name, ZIP_FL_NOCASE, &stat) != 0)
        return true;
    if (stat.encryption_method != ZIP_EM_NONE)
        return workbook_is_encrypted(sheet, error);
    if (stat.size > MOST_UNPACKED_BYTES ||
        (stat.size > SMALL_PART && stat.size / MOST_EXPANSION > stat.comp_size))
        return fail(error, ERROR_REFUSED,
                    "%s: %s unpacks to %llu MiB, which is over the limit of 2 GiB, or of %d times its packed "
                    "size; save the "
                    "sheet as CSV",
                    sheet->path, name, (unsigned long long)(stat.size >> 20), MOST_EXPANSION);
    part->size = part->left = (int64_t)stat.size;
    if (!(part->file = zip_fopen_index(archive, stat.index, 0)))
        return workbook_is_damaged(sheet, zip_strerror(archive), error);
    xmlSetStructuredErrorFunc(part, on_xml_error);
    part->reader = xmlReaderForIO(read_unpacked, NULL, part, NULL, NULL, XML_PARSE_NONET | XML_PARSE_COMPACT);
    if (!part->reader)
        note_trouble(part, "it cannot be unpacked");
    return true;
}

bool part_close(XlsxPart *part, Error *error) {
    xmlFreeTextReader(part->reader);
    xmlSetStructuredErrorFunc(NULL, NULL);
    if (part->file)
        zip_fclose(part->file);
    return !part->trouble[0] ||
           workbook_is_damaged(part->sheet,
                               arena_printf(part->sheet->arena, "%s: %s", part->name, part->trouble), error);
}

/* The kind of the next node, or 0 at the end of the element at `depth`. */
static int step(XlsxPart *part, int depth) {
    int status = part->reader && !part->trouble[0] ? xmlTextReaderRead(part->reader) : 0;
    int kind = status == 1 ? xmlTextReaderNodeType(part->reader) : 0;
    if (status < 0 || kind == XML_READER_TYPE_DOCUMENT_TYPE)
        note_trouble(part, status < 0 ? "bad XML" : "it has a DOCTYPE");
    return part->trouble[0] ||
                   (kind == XML_READER_TYPE_END_ELEMENT && xmlTextReaderDepth(part->reader) == depth)
               ? 0
               : kind;
}

static const char *next_element(XlsxPart *part, int depth) {
    for (int kind; (kind = step(part, depth));)
        if (kind == XML_READER_TYPE_ELEMENT)
            return (const char *)xmlTextReaderCurrentNode(part->reader)->name;
    return NULL;
}

const char *part_next(XlsxPart *part) {
    return next_element(part, -1);
}

const char *part_next_inside(XlsxPart *part, int depth) {
    return depth < 0 ? NULL : next_element(part, depth);
}

int part_depth(const XlsxPart *part) {
    return xmlTextReaderIsEmptyElement(part->reader) ? -1 : xmlTextReaderDepth(part->reader);
}

const char *part_attribute(const XlsxPart *part, const char *name) {
    for (const xmlAttr *at = xmlTextReaderCurrentNode(part->reader)->properties; at; at = at->next)
        if (text_equal((const char *)at->name, name))
            return at->children ? (const char *)at->children->content : "";
    return NULL;
}

bool xlsx_is_escape(const char *text) {
    return text[0] == '_' && text[1] == 'x' && strspn(text + 2, "0123456789ABCDEFabcdef") == 4 &&
           text[6] == '_';
}

static void add_unescaped(Buffer *text, const char *at) {
    for (uint32_t high = 0; *at;) {
        size_t length = xlsx_is_escape(at) ? ESCAPE_LENGTH : 1 + strcspn(at + 1, "_");
        if (xlsx_is_escape(at))
            text_add_utf16(text, (uint32_t)strtoul(at + 2, NULL, 16), &high);
        else
            buffer_append(text, at, length);
        at += length;
    }
}

void part_add_text(XlsxPart *part, Buffer *text) {
    for (int depth = part_depth(part), kind; depth >= 0 && (kind = step(part, depth));) {
        if (kind == XML_READER_TYPE_TEXT || kind == XML_READER_TYPE_CDATA ||
            kind == XML_READER_TYPE_WHITESPACE || kind == XML_READER_TYPE_SIGNIFICANT_WHITESPACE)
            add_unescaped(text, text_or((const char *)xmlTextReaderConstValue(part->reader), ""));
        if (text->length > 2 * MAX_VALUE_BYTES)
            note_trouble(part, "a cell is over the limit of 1 MiB for a value");
    }
}

void part_add_string(XlsxPart *part, Buffer *text) {
    int depth = part_depth(part);
    for (const char *name; (name = part_next_inside(part, depth));) {
        if (text_equal(name, "t"))
            part_add_text(part, text);
        else if (text_equal(name, "rPh"))
            for (int inner = part_depth(part); part_next_inside(part, inner);)
                continue;
    }
}
