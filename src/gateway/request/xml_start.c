#include "gateway/request/xml_start.h"

enum { START_BYTES = 16 << 10, START_TAGS = 16 };

/* The length up to the end of the first tag that ends after `from`; or 0. */
static size_t next_tag_end(Bytes xml, size_t from) {
    const char *bracket = from < xml.length ? memchr(xml.data + from, '>', xml.length - from) : NULL;
    if (!bracket)
        return 0;
    size_t length = (size_t)(bracket - xml.data) + 1;
    bool splits_utf16 = length % 2 == 1 && length > 1 && length < xml.length && bracket[-1] == '\0';
    return splits_utf16 ? length + 1 : length;
}

/* A byte that is wrong for its encoding makes all of a text unreadable, so this takes one more tag at a time.
 */
XmlTree xml_read_start(Arena *arena, Bytes xml) {
    Bytes start = {xml.data, xml.length < START_BYTES ? xml.length : START_BYTES};
    XmlTree best = {0};
    size_t length = 0;
    for (int tags = 0; tags < START_TAGS && !(best.root && best.root->children); tags++) {
        length = next_tag_end(start, length);
        if (length == 0)
            break;
        XmlTree tree;
        xml_read_tree(arena, (Bytes){arena_copy(arena, start.data, length), length}, &tree, &(Error){0});
        if (tree.root)
            best = tree;
    }
    return best;
}
