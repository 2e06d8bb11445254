#include "bod/retry_key.h"

#include "base/text.h"
#include "bod/writer.h"

/* The digest is of the BOD as we would write it, so that indentation, prefixes and encoding make no
 * difference. */
const Digest *bod_retry_key(Arena *arena, const Bod *bod, const char *user, const Rules *rules) {
    const char *given = bod->request.options.retry_key;
    if (!given && (rules->duplicates != DUPLICATES_BY_BODID ||
                   text_trim(bytes_of(bod->header.bod_id.text)).length == 0))
        return NULL;
    Bod canonical = *bod;
    canonical.header =
        (Header){.logical_id.text = bod->header.logical_id.text, .bod_id.text = bod->header.bod_id.text};
    Buffer text = {0};
    buffer_printf(&text, "%s\n", user);
    if (given)
        buffer_printf(&text, "retryKey %s", given);
    else
        bod_write_request(arena, &canonical, &text);
    Digest *key = ARENA_NEW(arena, Digest);
    *key = digest_of(buffer_bytes(&text));
    buffer_free(&text);
    return key;
}
