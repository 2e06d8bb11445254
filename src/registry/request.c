#include "registry/request.h"

#include "base/text.h"

bool as_of_parse(const char *text, AsOf *as_of) {
    if (text_parse_count(text, &as_of->value)) {
        as_of->kind = AS_OF_POSITION;
        return true;
    }
    as_of->kind = AS_OF_TIME;
    return moment_parse(text, &as_of->value);
}

const char *as_of_format(Arena *arena, AsOf as_of) {
    if (as_of.kind == AS_OF_TIME)
        return arena_text(arena, moment_format(as_of.value).text);
    return as_of.kind == AS_OF_POSITION ? text_of_number(arena, as_of.value) : NULL;
}

int64_t position_from_field(Field number) {
    int64_t position;
    const char *digits = text_or(number.text, "");
    if (digits[0] == '+')
        digits++;
    if (!text_parse_count(digits, &position) || position >= INT64_MAX / 2)
        return 0;
    return position;
}
