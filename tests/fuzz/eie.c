/* Any bytes can be read as an EIE request; and any text can be an element's name, and is the same when read
 * back. */
#include "base/text.h"
#include "fuzz.h"
#include "gateway/eie/request.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const char *text = arena_copy(&arena, data, size);
    EieRequest request;
    Error error;
    if (eie_read_request(&arena, (Bytes){text, size}, "Number", "Pump", &request, &error))
        for (size_t i = 0; i < request.target_count; i++)
            REQUIRE(request.targets[i].key, text);
    if (text[0] && text_is_xml(text) && size < 1000) {
        XmlTree tree;
        const char *element = arena_printf(&arena, "<%s/>", eie_encode_name(&arena, text));
        REQUIRE(xml_read_tree(&arena, bytes_of(element), &tree, &error) &&
                    text_equal(eie_decode_name(&arena, tree.root->name), text),
                element);
    }
    arena_free(&arena);
    return 0;
}
