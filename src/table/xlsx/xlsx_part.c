#include "table/xlsx/xlsx_part.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "registry/limits.h"

/* Real sheets unpack to less than 50 times their size, and deflate reaches 1,000. */
enum { MOST_EXPANSION = 250, SMALL_PART = 32 << 20 };

/* An escape is _xHHHH_. */
enum { ESCAPE_PREFIX_LENGTH = 2, ESCAPE_DIGITS = 4, ESCAPE_LENGTH = 7 };

enum { NO_DEPTH = -1 };

static void note_damage(XlsxPart *part, const char *text) {
    if (!part->damage[0])
        snprintf(part->damage, sizeof part->damage, "%.*s", (int)strcspn(text, "\n"), text);
}

/* An archive can understate a size, so no more is read than it stated. */
static int read_unpacked(void *argument, char *into, int room) {
    XlsxPart *part = argument;
    zip_int64_t length = zip_fread(part->file, into, (zip_uint64_t)room);
    if (length < 0) {
        note_damage(part, zip_file_strerror(part->file));
        return -1;
    }
    part->unread_size -= length;
    if (part->unread_size < 0) {
        note_damage(part, "it unpacks to more than it says");
        return -1;
    }
    return (int)length;
}

#if LIBXML_VERSION < 21200
static void on_xml_error(void *part, xmlError *error) {
#else
static void on_xml_error(void *part, const xmlError *error) {
#endif
    if (error->level == XML_ERR_FATAL)
        note_damage(part, text_or(error->message, "bad XML"));
}

static bool is_too_large(const zip_stat_t *stat) {
    if (stat->size > MOST_UNPACKED_BYTES)
        return true;
    return stat->size > SMALL_PART && stat->size / MOST_EXPANSION > stat->comp_size;
}

bool xlsx_part_open(XlsxPart *part, zip_t *archive, const char *name, const Sheet *sheet, Error *error) {
    zip_stat_t stat;
    *part = (XlsxPart){.sheet = sheet, .name = name};
    if (!name || zip_stat(archive, name, ZIP_FL_NOCASE, &stat) != 0)
        return true;
    if (stat.encryption_method != ZIP_EM_NONE)
        return workbook_fail_encrypted(sheet, error);
    if (is_too_large(&stat))
        return fail_with(
            error, workbook_refusal(sheet, "save the sheet as CSV"),
            "%s unpacks to %llu MiB, which is over the limit of 2 GiB, or of %d times its packed size", name,
            (unsigned long long)(stat.size >> 20), MOST_EXPANSION);
    part->size = (int64_t)stat.size;
    part->unread_size = part->size;
    part->file = zip_fopen_index(archive, stat.index, 0);
    if (!part->file)
        return workbook_fail_damaged(sheet, zip_strerror(archive), error);
    xmlSetStructuredErrorFunc(part, on_xml_error);
    part->reader = xmlReaderForIO(read_unpacked, NULL, part, NULL, NULL, XML_PARSE_NONET | XML_PARSE_COMPACT);
    if (!part->reader)
        note_damage(part, "it cannot be unpacked");
    return true;
}

bool xlsx_part_close(XlsxPart *part, Error *error) {
    xmlFreeTextReader(part->reader);
    xmlSetStructuredErrorFunc(NULL, NULL);
    if (part->file)
        zip_fclose(part->file);
    if (!part->damage[0])
        return true;
    const char *how = arena_printf(part->sheet->arena, "%s: %s", part->name, part->damage);
    return workbook_fail_damaged(part->sheet, how, error);
}

/* Returns the node's kind; or XML_READER_TYPE_NONE at the end of the element at `depth`, or of the part. */
static int next_node(XlsxPart *part, int depth) {
    if (!part->reader || part->damage[0])
        return XML_READER_TYPE_NONE;
    int status = xmlTextReaderRead(part->reader);
    if (status < 0)
        note_damage(part, "bad XML");
    if (status != 1)
        return XML_READER_TYPE_NONE;
    int kind = xmlTextReaderNodeType(part->reader);
    if (kind == XML_READER_TYPE_DOCUMENT_TYPE)
        note_damage(part, "it has a DOCTYPE");
    if (part->damage[0])
        return XML_READER_TYPE_NONE;
    if (kind == XML_READER_TYPE_END_ELEMENT && xmlTextReaderDepth(part->reader) == depth)
        return XML_READER_TYPE_NONE;
    return kind;
}

static bool next_element(XlsxPart *part, int depth) {
    for (;;) {
        int kind = next_node(part, depth);
        if (kind == XML_READER_TYPE_NONE)
            return false;
        if (kind == XML_READER_TYPE_ELEMENT) {
            part->element = (const char *)xmlTextReaderCurrentNode(part->reader)->name;
            return true;
        }
    }
}

bool xlsx_part_next(XlsxPart *part) {
    return next_element(part, NO_DEPTH);
}

bool xlsx_part_next_inside(XlsxPart *part, int depth) {
    return depth >= 0 && next_element(part, depth);
}

bool xlsx_part_is_at(const XlsxPart *part, const char *element) {
    return text_equal(part->element, element);
}

int xlsx_part_depth(const XlsxPart *part) {
    return xmlTextReaderIsEmptyElement(part->reader) ? NO_DEPTH : xmlTextReaderDepth(part->reader);
}

const char *xlsx_part_attribute(const XlsxPart *part, const char *name) {
    for (const xmlAttr *at = xmlTextReaderCurrentNode(part->reader)->properties; at; at = at->next)
        if (text_equal((const char *)at->name, name))
            return at->children ? (const char *)at->children->content : "";
    return NULL;
}

bool xlsx_is_escape(const char *text) {
    return text[0] == '_' && text[1] == 'x' &&
           strspn(text + ESCAPE_PREFIX_LENGTH, "0123456789ABCDEFabcdef") == ESCAPE_DIGITS &&
           text[ESCAPE_LENGTH - 1] == '_';
}

static void add_unescaped(Buffer *text, const char *at) {
    uint32_t high_surrogate = 0;
    while (*at) {
        if (xlsx_is_escape(at)) {
            text_add_utf16(text, (uint32_t)strtoul(at + ESCAPE_PREFIX_LENGTH, NULL, 16), &high_surrogate);
            at += ESCAPE_LENGTH;
        } else {
            size_t length = 1 + strcspn(at + 1, "_");
            buffer_append(text, at, length);
            at += length;
        }
    }
}

static bool is_text_node(int kind) {
    return kind == XML_READER_TYPE_TEXT || kind == XML_READER_TYPE_CDATA ||
           kind == XML_READER_TYPE_WHITESPACE || kind == XML_READER_TYPE_SIGNIFICANT_WHITESPACE;
}

void xlsx_part_read_text(XlsxPart *part, Buffer *text) {
    int depth = xlsx_part_depth(part);
    if (depth < 0)
        return;
    for (;;) {
        int kind = next_node(part, depth);
        if (kind == XML_READER_TYPE_NONE)
            return;
        if (is_text_node(kind))
            add_unescaped(text, text_or((const char *)xmlTextReaderConstValue(part->reader), ""));
        if (text->length > 2 * MAX_VALUE_BYTES)
            note_damage(part, "a cell is over the limit of 1 MiB for a value");
    }
}

static void skip_element(XlsxPart *part) {
    int depth = xlsx_part_depth(part);
    while (xlsx_part_next_inside(part, depth))
        continue;
}

void xlsx_part_read_string(XlsxPart *part, Buffer *text) {
    int depth = xlsx_part_depth(part);
    while (xlsx_part_next_inside(part, depth)) {
        if (xlsx_part_is_at(part, "t"))
            xlsx_part_read_text(part, text);
        else if (xlsx_part_is_at(part, "rPh"))
            skip_element(part);
    }
}
