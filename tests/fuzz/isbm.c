/* Any bytes can be read as an ISBM server's answer; and any text comes back from a response as it went in. */
#include "base/text.h"
#include "fuzz.h"
#include "isbm/message.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Bytes bytes = {(const char *)data, size};
    const char *text = arena_copy(&arena, data, size);
    IsbmMessage message;
    REQUIRE(!isbm_read_message(&arena, bytes, &message) || (message.id[0] && message.content.data), text);
    isbm_find_message_id(&arena, bytes);
    isbm_read_session_id(&arena, bytes);
    if (text_is_xml(text)) {
        const char *json =
            arena_printf(&arena, "{\"messageId\":\"1\",%s", isbm_write_response(&arena, text, size % 2) + 1);
        REQUIRE(isbm_read_message(&arena, bytes_of(json), &message) && text_equal(message.content.data, text),
                json);
    }
    arena_free(&arena);
    return 0;
}
