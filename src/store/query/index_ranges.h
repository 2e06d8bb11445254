/* index_ranges.h: which index ranges hold every entry that can meet a condition. Private to store/.
 *
 * Choosing here, and not in the planner, gives one good plan for a prepared statement whatever its values
 * are and however stale the statistics. The condition is still applied to each entry that is read. */
#pragma once

#include "registry/condition.h"

typedef enum { INDEX_CIRID, INDEX_ID, INDEX_NAME, INDEX_COUNT } EntryIndex;

/* From `low` up to, not including, `high`. For a CIRID, just `low`. */
typedef struct KeyRange {
    struct KeyRange *next;
    const char *low, *high;
} KeyRange;

typedef struct {
    enum { BREADTH_LOOKUP, BREADTH_PREFIX, BREADTH_SCAN } breadth; /* a scan has no ranges, and reads all */
    KeyRange *ranges[INDEX_COUNT];
} IndexRanges;

IndexRanges index_ranges_for(Arena *arena, const Condition *condition);
