#include "registry/change.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "registry/repeats.h"

/* With `exact`, a summary says all that there is, so that equal summaries mean equal objects. */
static void add_attributes(Buffer *text, Field field, bool exact) {
    if (!exact)
        return;
    for (const Attribute *attribute = field.attributes; attribute; attribute = attribute->next)
        buffer_printf(text, " [%s=%s]", attribute->name, attribute->value);
}

static void add_field(Buffer *text, const char *before, Field field, const char *after, bool exact) {
    if (!field.text)
        return;
    buffer_printf(text, exact ? "%s\"%s\"" : "%s%s", before, field.text);
    add_attributes(text, field, exact);
    buffer_add(text, after);
}

static const char *take_summary(Arena *arena, Buffer *text, bool is_present) {
    const char *summary = is_present ? arena_text(arena, buffer_text(text)) : NULL;
    buffer_free(text);
    return summary;
}

static const char *summarise_field(Arena *arena, const void *object, bool exact) {
    const Field *field = object;
    Buffer text = {0};
    add_field(&text, "", *field, "", exact);
    return take_summary(arena, &text, field->text != NULL);
}

static const char *summarise_descriptions(Arena *arena, const void *object, bool exact) {
    Buffer text = {0};
    for (const FieldList *description = object; description; description = description->next)
        add_field(&text, description == object ? "" : "; ", description->field, "", exact);
    return take_summary(arena, &text, object != NULL);
}

static const char *summarise_property(Arena *arena, const void *object, bool exact) {
    const Property *property = object;
    if (!property)
        return NULL;
    Buffer text = {0};
    for (const PropertyValue *value = property->values; value; value = value->next) {
        buffer_add(&text, value == property->values ? "" : "; ");
        add_field(&text, "", value->key, "=", exact);
        add_field(&text, "", value->value, "", exact);
        add_field(&text, " ", value->unit, "", exact);
    }
    if (exact) {
        add_field(&text, " of type ", property->data_type, "", true);
        add_attributes(&text, property->id, true);
    }
    return text_take_buffer(arena, &text);
}

const char *property_summary(Arena *arena, const Property *property) {
    return summarise_property(arena, property, false);
}

const char *descriptions_summary(Arena *arena, const FieldList *descriptions) {
    return summarise_descriptions(arena, descriptions, false);
}

typedef const char *Summariser(Arena *arena, const void *object, bool exact);

typedef struct {
    Arena *arena;
    Difference *first, **tail;
} DifferenceList;

/* The plain summaries are shown, unless it takes the exact ones to see the difference. */
static void add_if_different(DifferenceList *differences, Difference named, Summariser *summarise,
                             const void *before, const void *after) {
    for (int exact = 0; exact <= 1; exact++) {
        named.before.text = summarise(differences->arena, before, exact);
        named.after.text = summarise(differences->arena, after, exact);
        if (text_equal(named.before.text, named.after.text))
            continue;
        *differences->tail = ARENA_NEW(differences->arena, Difference);
        **differences->tail = named;
        differences->tail = &(*differences->tail)->next;
        return;
    }
}

static void compare_fields(DifferenceList *differences, const Entry *before, const Entry *after) {
#define COMPARE(name, member)                                                                                \
    add_if_different(differences, (Difference){.field.text = (name)}, summarise_field, &before->member,      \
                     &after->member)
    if (before->id.text && after->id.text) {
        COMPARE("IDInSource", id);
        COMPARE("SourceID", source);
    }
    COMPARE("CIRID", cirid);
    COMPARE("SourceOwnerID", owner);
    COMPARE("Name", name);
    add_if_different(differences, (Difference){.field.text = "Description"}, summarise_descriptions,
                     before->descriptions, after->descriptions);
    COMPARE("Inactive", inactive);
#undef COMPARE
}

static void compare_properties(DifferenceList *differences, const Entry *before, const Entry *after,
                               const char *only) {
    Repeats repeats = {0};
    const Entry *sides[] = {before, after};
    for (size_t side = 0; side < 2; side++)
        for (const Property *property = sides[side]->properties; property; property = property->next)
            repeats_add(&repeats, 0, property->id.text, "");
    size_t count = repeats.keys.count;
    size_t number = 0;
    const uint32_t *firsts = repeats_resolve(&repeats);
    const Property *(*pairs)[2] = memory_zeroed(count * sizeof *pairs);
    for (size_t side = 0; side < 2; side++)
        for (const Property *property = sides[side]->properties; property; property = property->next)
            pairs[firsts[number++]][side] = property;
    for (size_t i = 0; i < count; i++) {
        const Property *either = pairs[i][0] ? pairs[i][0] : pairs[i][1];
        if (either && (!only || text_equal(only, either->id.text)))
            add_if_different(differences, (Difference){.property.text = either->id.text}, summarise_property,
                             pairs[i][0], pairs[i][1]);
    }
    free(pairs);
    repeats_free(&repeats);
}

Difference *entry_differences(Arena *arena, const Entry *before, const Entry *after,
                              const char *only_property) {
    static const Entry nothing = {0};
    DifferenceList differences = {.arena = arena};
    differences.tail = &differences.first;
    before = before ? before : &nothing;
    after = after ? after : &nothing;
    if (!only_property)
        compare_fields(&differences, before, after);
    compare_properties(&differences, before, after, only_property);
    return differences.first;
}

void change_classify(Change *change, bool existed, const char *old_cirid, bool exists,
                     const char *new_cirid) {
    if (!existed)
        change->action.text = "created";
    else if (exists)
        change->action.text = "updated";
    else
        change->action.text = "deleted";
    if (!text_equal(old_cirid, new_cirid)) {
        change->old_cirid.text = old_cirid;
        change->new_cirid.text = new_cirid;
    }
}

void change_compare(Arena *arena, Change *change, const Entry *before, Entry *after,
                    const char *only_property) {
    change_classify(change, before, before ? before->cirid.text : NULL, after,
                    after ? after->cirid.text : NULL);
    change->differences = entry_differences(arena, before, after, only_property);
    change->entry = change->subject.id.text ? after : NULL;
}
