#include "bod/attribute_limit.h"

#include <stdbool.h>
#include <string.h>

#include "base/memory.h"

enum { SHORTEST_ATTRIBUTE = sizeof " a=''" - 1 };

/* Past the comment, CDATA section or processing instruction that starts at `at`; or just past `at`. */
static const char *past_other_markup(const char *at, const char *end) {
    static const char *const brackets[][2] = {{"<!--", "-->"}, {"<![CDATA[", "]]>"}, {"<?", "?>"}};
    if (end - at <= 1 || (at[1] != '!' && at[1] != '?'))
        return at + 1;
    for (size_t i = 0; i < COUNT_OF(brackets); i++) {
        size_t opening = strlen(brackets[i][0]);
        if ((size_t)(end - at) < opening || memcmp(at, brackets[i][0], opening) != 0)
            continue;
        const char *closing =
            memmem(at + opening, (size_t)(end - at) - opening, brackets[i][1], strlen(brackets[i][1]));
        return closing ? closing : end;
    }
    return at + 1;
}

static size_t count_values(const char *at, const char *end) {
    size_t count = 0;
    for (; at < end && *at != '>'; at++) {
        if (*at != '"' && *at != '\'')
            continue;
        count++;
        at = memchr(at + 1, *at, (size_t)(end - at - 1));
        if (!at)
            break;
    }
    return count;
}

/* No tag holds a "<", so only those that are far from the next one need counting. */
const char *find_tag_over_attribute_limit(Bytes xml, size_t most) {
    if (xml.length <= most * SHORTEST_ATTRIBUTE)
        return NULL;
    const char *end = xml.data + xml.length;
    const char *at = memchr(xml.data, '<', xml.length);
    while (at) {
        const char *rest = past_other_markup(at, end);
        const char *next = memchr(rest, '<', (size_t)(end - rest));
        const char *tag_end = next ? next : end;
        bool is_tag = rest == at + 1;
        if (is_tag && (size_t)(tag_end - at) > most * SHORTEST_ATTRIBUTE && count_values(at, tag_end) > most)
            return at;
        at = next;
    }
    return NULL;
}
