#include "bod/edit.h"

#include <libxml/tree.h>

#include "base/ids.h"
#include "bod/encoding.h"
#include "bod/schemas.h"

static xmlDoc *parse_tree(Bytes message, bool was_accepted) {
    schemas_load();
    XmlInput input = encoding_prepare(message, was_accepted);
    xmlDoc *document = NULL;
    if (!input.damage[0])
        document = xmlReadMemory(input.xml.data, (int)input.xml.length, NULL, NULL,
                                 input.parser_options | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    buffer_free(&input.converted);
    return document;
}

static void write_tree(xmlDoc *document, bool indent, Buffer *output) {
    xmlChar *xml = NULL;
    int length = 0;
    xmlDocDumpFormatMemoryEnc(document, &xml, &length, "UTF-8", indent);
    buffer_append(output, xml, (size_t)length);
    xmlFree(xml);
}

static xmlNode *child_named(xmlNode *parent, const char *name) {
    xmlNode *child = xmlFirstElementChild(parent);
    while (child && !xmlStrEqual(child->name, (const xmlChar *)name))
        child = xmlNextElementSibling(child);
    return child;
}

static void set_new_id(xmlNode *header) {
    xmlNode *element = child_named(header, "BODID");
    xmlNode *user_area = child_named(header, "UserArea");
    if (!element) {
        element = xmlNewDocNode(header->doc, header->ns, (const xmlChar *)"BODID", NULL);
        element = user_area ? xmlAddPrevSibling(user_area, element) : xmlAddChild(header, element);
    }
    Uuid id = id_random();
    xmlNodeSetContent(element, (const xmlChar *)id_format(&id).text);
}

bool bod_with_new_id(Bytes message, Buffer *output) {
    xmlDoc *document = parse_tree(message, false);
    xmlNode *header = child_named(xmlDocGetRootElement(document), "ApplicationArea");
    if (header) {
        set_new_id(header);
        write_tree(document, false, output);
    }
    xmlFreeDoc(document);
    return header != NULL;
}

bool bod_indented(Bytes message, Buffer *output) {
    xmlDoc *document = parse_tree(message, true);
    if (!document)
        return false;
    write_tree(document, true, output);
    xmlFreeDoc(document);
    return true;
}
