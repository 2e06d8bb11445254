#include "broker/routing.h"

#include <string.h>

#include "base/ids.h"
#include "base/memory.h"
#include "base/text.h"

/* Three such words, an action and the dots fit AMQP's 255 bytes. */
enum { LONGEST_WORD = 80, KEPT_OF_LONG_WORD = 60, DIGEST_DIGITS = 16 };

static void add_word(Buffer *key, const char *name) {
    size_t start = key->length;
    for (const char *at = name; *at; at++) {
        if (strchr(".*#%~", *at) || text_equal(name, "-"))
            buffer_printf(key, "%%%02X", *at);
        else
            buffer_add_char(key, *at);
    }
    if (key->length - start <= LONGEST_WORD)
        return;
    Digest digest = digest_of(bytes_of(name));
    buffer_truncate(key, start + text_truncate(bytes_of(key->data + start), KEPT_OF_LONG_WORD).length);
    buffer_printf(key, "~%.*s", DIGEST_DIGITS, digest_format(&digest).text);
}

char *event_routing_key(Arena *arena, const char *action, const char *registry, const char *category,
                        const char *source, bool as_binding) {
    const char *parts[] = {action, registry, category, source};
    Buffer key = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (i > 0)
            buffer_add_char(&key, '.');
        if (parts[i])
            add_word(&key, parts[i]);
        else
            buffer_add(&key, as_binding ? "*" : "-");
    }
    return text_take_buffer(arena, &key);
}
