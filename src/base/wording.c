#include "base/wording.h"

#include "base/text.h"

static void add_flag(const void *unused, Buffer *text, const char *name) {
    (void)unused;
    buffer_printf(text, "--%s", name);
}

const Wording wording_of_flags = {.add_parameter = add_flag};

void wording_add(Buffer *worded, const Wording *wording, const char *text) {
    Buffer name = {0};
    for (;;) {
        const char *start = strstr(text, PARAMETER_START);
        const char *end = start ? strstr(start, PARAMETER_END) : NULL;
        if (!end)
            break;
        buffer_append(worded, text, (size_t)(start - text));
        start += strlen(PARAMETER_START);
        buffer_truncate(&name, 0);
        buffer_append(&name, start, (size_t)(end - start));
        wording->add_parameter(wording->argument, worded, name.data);
        text = end + strlen(PARAMETER_END);
    }
    buffer_add(worded, text);
    buffer_free(&name);
}

const char *wording_apply(Arena *arena, const Wording *wording, const char *text) {
    if (!text)
        return NULL;
    Buffer worded = {0};
    wording_add(&worded, wording, text);
    return text_take_buffer(arena, &worded);
}
