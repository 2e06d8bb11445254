#include "gateway/pps/groups.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

/* The tags of a Document and its Header. */
enum { BYTES_AROUND_A_GROUP = 128 };

static PpsGroup *find_group(const PpsGroups *groups, const char *element) {
    PpsGroup *group = groups->keeps_order ? groups->last : groups->first;
    while (group && !text_equal(group->element, element))
        group = group->next;
    return group;
}

static PpsGroup *group_for(PpsGroups *groups, const Entry *entry) {
    const char *element = pps_element_of(entry);
    PpsGroup *group = find_group(groups, element);
    if (group)
        return group;
    group = memory_zeroed(sizeof *group);
    group->element = element;
    if (groups->last)
        groups->last->next = group;
    else
        groups->first = group;
    groups->last = group;
    groups->bytes += BYTES_AROUND_A_GROUP;
    return group;
}

void pps_group_reference(PpsGroups *groups, const Entry *entry) {
    PpsGroup *group = group_for(groups, entry);
    size_t length_before = group->xml.length;
    pps_add_reference(&group->xml, entry);
    group->count++;
    groups->bytes += group->xml.length - length_before;
}

void pps_group_object(PpsGroups *groups, const Object *object, const PpsSelection *selections) {
    PpsGroup *group = group_for(groups, object->entry);
    size_t length_before = group->xml.length;
    pps_add_object(&group->xml, object, selections);
    group->count++;
    groups->bytes += group->xml.length - length_before;
}

void pps_add_confirms(Buffer *xml, const PpsDocument *answered, const PpsGroups *groups) {
    const PpsGroup none = {0};
    for (const PpsGroup *group = groups->first ? groups->first : &none; group; group = group->next) {
        pps_open_document(xml, answered, "Confirm", NULL);
        buffer_printf(xml, "%s</Document>", buffer_text(&group->xml));
    }
}

void pps_groups_free(PpsGroups *groups) {
    while (groups->first) {
        PpsGroup *group = groups->first;
        groups->first = group->next;
        buffer_free(&group->xml);
        free(group);
    }
    *groups = (PpsGroups){0};
}
