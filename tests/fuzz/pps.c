/* Any bytes can be read as a PPS message. Each Document's refusal is well-formed, and so is each object of an
 * Add when it is shown again. */
#include "base/text.h"
#include "fuzz.h"
#include "gateway/pps/conditions.h"
#include "gateway/pps/document.h"
#include "gateway/pps/response.h"
#include "gateway/request/xml_start.h"

static void try_document(Arena *arena, const XmlNode *transaction, const XmlNode *node, Buffer *xml) {
    PpsDocument document;
    Error error;
    if (!pps_read_document(arena, transaction, node, &document, &error)) {
        pps_add_error_document(xml, &document, "006", error_text(&error).text);
        return;
    }
    for (Entry *entry = document.objects.first; entry; entry = entry->next) {
        entry->id.text = text_or(entry->id.text, "new");
        pps_add_object(xml, &(Object){.entry = entry}, &(PpsSelection){.type = TAKE_ALL});
    }
    for (const PpsSelection *selection = document.selections; selection; selection = selection->next)
        pps_value_matches(selection->instances, "12");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Buffer xml = {0};
    XmlTree tree;
    Error error;
    Bytes input = {arena_copy(&arena, data, size), size};
    xml_read_start(&arena, input);
    if (pps_read_message(&arena, input, &tree, &error)) {
        pps_open_message(&xml, pps_namespace_of(&tree));
        for (const XmlNode *transaction = tree.root->children; transaction; transaction = transaction->next)
            for (const XmlNode *node = transaction->children; node; node = node->next)
                try_document(&arena, transaction, node, &xml);
        buffer_add(&xml, "</Message>");
        REQUIRE(!strchr(xml.data, '\n') && xml_read_tree(&arena, buffer_bytes(&xml), &tree, &error),
                xml.data);
    }
    buffer_free(&xml);
    arena_free(&arena);
    return 0;
}
