#include "base/wording.h"

#include "base/text.h"

static void add_flag(const void *unused, Buffer *text, const char *name) {
    (void)unused;
    buffer_printf(text, "--%s", name);
}

const Wording wording_of_flags = {.add_parameter = add_flag};

/* A user's text may hold a mark too, so only what can be a parameter's name is taken for one. */
static size_t length_of_marked_name(const char *name) {
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-");
    return text_starts_with(name + length, PARAMETER_END) ? length : 0;
}

void wording_add(Buffer *worded, const Wording *wording, const char *text) {
    Buffer name = {0};
    for (const char *mark = strstr(text, PARAMETER_START); mark; mark = strstr(text, PARAMETER_START)) {
        const char *after_mark = mark + strlen(PARAMETER_START);
        size_t length = length_of_marked_name(after_mark);
        if (length == 0) {
            buffer_append(worded, text, (size_t)(after_mark - text));
            text = after_mark;
            continue;
        }
        buffer_append(worded, text, (size_t)(mark - text));
        buffer_truncate(&name, 0);
        buffer_append(&name, after_mark, length);
        wording->add_parameter(wording->argument, worded, name.data);
        text = after_mark + length + strlen(PARAMETER_END);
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
