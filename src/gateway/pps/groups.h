/* groups.h: the objects of an answer, grouped by their element. A Document holds objects of one kind only, so
 * each group becomes a Document. */
#pragma once

#include "gateway/pps/response.h"

typedef struct PpsGroup {
    struct PpsGroup *next;
    const char *element;
    Buffer xml;
    size_t count;
} PpsGroup;

/* Zeroed, it is empty, and makes one group for each kind, in the order of their first objects. */
typedef struct {
    bool keeps_order; /* a group then ends wherever the kind changes */
    PpsGroup *first;
    PpsGroup *last;
    size_t bytes; /* roughly what its Documents will take */
} PpsGroups;

/* As pps_add_reference and pps_add_object. */
void pps_group_reference(PpsGroups *groups, const Entry *entry);
void pps_group_object(PpsGroups *groups, const Object *object, const PpsSelection *selections);

/* Appends a Confirm for each group, or an empty one if there is none. */
void pps_add_confirms(Buffer *xml, const PpsDocument *answered, const PpsGroups *groups);

/* Leaves it empty. */
void pps_groups_free(PpsGroups *groups);
