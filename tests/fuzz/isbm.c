/* Any bytes can be read as an ISBM server's answer; and any text that is sent as string content reaches the
 * XML parser as it was, whatever its declaration says. */
#include "base/text.h"
#include "bod/encoding.h"
#include "fuzz.h"
#include "isbm/message.h"

static const char *after_declaration(const char *xml) {
    return xml + strcspn(xml, ">");
}

static void check_round_trip(Arena *arena, const char *text, bool is_inline) {
    const char *response = isbm_write_response(arena, text, is_inline);
    const char *json = arena_printf(arena, "{\"messageId\":\"1\",%s", response + 1);
    IsbmMessage message;
    REQUIRE(isbm_read_message(arena, bytes_of(json), &message), json);
    REQUIRE(strstr(text, "encoding") || text_equal(message.content.data, text), json);

    XmlInput input = encoding_prepare(message.content, false);
    const char *parsed = arena_copy(arena, input.xml.data, input.xml.length);
    REQUIRE(!input.damage[0] && text_equal(after_declaration(parsed), after_declaration(text)), json);
    buffer_free(&input.converted);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Bytes bytes = {(const char *)data, size};
    const char *text = arena_copy(&arena, data, size);
    IsbmMessage message;
    REQUIRE(!isbm_read_message(&arena, bytes, &message) || (message.id[0] && message.content.data), text);
    isbm_read_cut_message(&arena, (Bytes){text, size}, &message);
    isbm_read_session_id(&arena, bytes);
    if (text_is_xml(text))
        check_round_trip(&arena, text, size % 2);
    arena_free(&arena);
    return 0;
}
