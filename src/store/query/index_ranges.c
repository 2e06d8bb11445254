#include "store/query/index_ranges.h"

#include <string.h>

#include "base/text.h"

/* The name index holds the first indexed_name_length() characters, which is 100, so at least this many bytes.
 */
enum { INDEXED_NAME_BYTES = 100 };

/* In UTF-8, the byte after either of these is of another kind. */
enum { LAST_ASCII_BYTE = 0x7F, LAST_CONTINUATION_BYTE = 0xBF };

static const IndexRanges scan = {.breadth = BREADTH_SCAN};

/* Valid UTF-8 that sorts after everything that starts with `prefix`, or NULL if there is none to be had by
 * raising one byte. */
static const char *after_prefix(Arena *arena, const char *prefix) {
    char *high = arena_text(arena, prefix);
    for (size_t length = strlen(high); length > 0;
         length = text_truncate(bytes_of(high), length - 1).length) {
        high[length] = '\0';
        unsigned char last = (unsigned char)high[length - 1];
        if (last != LAST_ASCII_BYTE && last != LAST_CONTINUATION_BYTE) {
            high[length - 1] = (char)(last + 1);
            return high;
        }
    }
    return NULL;
}

static IndexRanges one_range(Arena *arena, EntryIndex index, const char *low, bool exact) {
    KeyRange *range = ARENA_NEW(arena, KeyRange);
    *range =
        (KeyRange){.low = low, .high = exact ? arena_printf(arena, "%s\x01", low) : after_prefix(arena, low)};
    IndexRanges chosen = {.breadth = exact ? BREADTH_LOOKUP : BREADTH_PREFIX};
    chosen.ranges[index] = range;
    return range->high ? chosen : scan;
}

static IndexRanges for_test(Arena *arena, const Condition *test) {
    bool exact = test->kind == CONDITION_EQUAL && test->comparison == COMPARE_TEXT;
    if (!exact && test->kind != CONDITION_MATCHES)
        return scan;
    if (test->subject == SUBJECT_ID)
        return one_range(arena, INDEX_ID, test->value, exact);
    if (test->subject == SUBJECT_CIRID && exact)
        return one_range(arena, INDEX_CIRID, test->value, true);
    if (test->subject != SUBJECT_NAME)
        return scan;
    Bytes indexed = text_truncate(bytes_of(test->value), INDEXED_NAME_BYTES);
    return one_range(arena, INDEX_NAME, arena_copy(arena, indexed.data, indexed.length),
                     exact && test->value[indexed.length] == '\0');
}

static void unite(IndexRanges *sum, const IndexRanges *part) {
    if (part->breadth > sum->breadth)
        sum->breadth = part->breadth;
    for (EntryIndex index = 0; index < INDEX_COUNT; index++) {
        KeyRange *range = part->ranges[index];
        while (range) {
            KeyRange *next = range->next;
            range->next = sum->ranges[index];
            sum->ranges[index] = range;
            range = next;
        }
    }
}

IndexRanges index_ranges_for(Arena *arena, const Condition *condition) {
    if (!condition)
        return scan;
    if (condition_is_test(condition))
        return for_test(arena, condition);
    if (condition->kind != CONDITION_ALL && condition->kind != CONDITION_ANY)
        return scan;
    IndexRanges chosen = condition->kind == CONDITION_ALL ? scan : (IndexRanges){.breadth = BREADTH_LOOKUP};
    for (const Condition *child = condition->children; child; child = child->next) {
        IndexRanges part = index_ranges_for(arena, child);
        if (condition->kind == CONDITION_ANY)
            unite(&chosen, &part);
        else if (part.breadth < chosen.breadth)
            chosen = part;
    }
    return chosen.breadth == BREADTH_SCAN || !condition->children ? scan : chosen;
}
