#include "client/edit/entry_edit.h"

#include <string.h>

#include "base/text.h"

#define COPY_OF(arena, pointer) memcpy(arena_alloc(arena, sizeof *(pointer)), pointer, sizeof *(pointer))

static bool check_target(const Heading *heading, const char *name, Error *error) {
    if (heading->kind == HEADING_CIRID)
        return fail(error, ERROR_USAGE, "a CIRID is changed by \"cirbus link\" and \"cirbus unlink\"");
    if (heading->kind > HEADING_CIRID && heading->kind != HEADING_ORDER)
        return true;
    fail(error, ERROR_USAGE, "%s is part of what identifies the entry, and cannot be set", name);
    return error_add_hint(error, "for a property of that name, write property:%s", name);
}

static bool parse_edit(Arena *arena, const char *typed, EntryEdit *edit, Error *error) {
    char *value = arena_text(arena, typed);
    char *name = strsep(&value, "=");
    if (!value || text_collapse_spaces(name) == 0)
        return fail(error, ERROR_USAGE, "expected NAME=VALUE, as in Name=\"Feed pump\", found \"%s\"", typed);
    if (!text_is_xml(typed))
        return fail(error, ERROR_USAGE,
                    "%s has a control character, or is not UTF-8, and a BOD cannot carry that", name);
    *edit = (EntryEdit){.heading = heading_parse(arena, name),
                        .value = value[0] ? value : NULL,
                        .is_whole = !strstr(name, "::")};
    if (edit->heading.kind == HEADING_INACTIVE && edit->value) {
        edit->value = boolean_parse_loosely(value);
        if (!edit->value) {
            fail(error, ERROR_USAGE, "%s is \"%s\"", name, value);
            return error_add_hint(error, "write true or false");
        }
    }
    return check_target(&edit->heading, name, error);
}

bool entry_edits_parse(Arena *arena, const TextList *assignments, EntryEdit **edits, Error *error) {
    *edits = NULL;
    for (size_t i = 0; i < assignments->count; i++) {
        EntryEdit *edit = ARENA_NEW(arena, EntryEdit);
        EntryEdit **tail = edits;
        if (!parse_edit(arena, assignments->items[i], edit, error))
            return false;
        bool is_listed = edit->is_whole &&
                         (edit->heading.kind == HEADING_VALUE || edit->heading.kind == HEADING_DESCRIPTION);
        for (; *tail; tail = &(*tail)->next) {
            if (!heading_equal(&(*tail)->heading, &edit->heading))
                continue;
            if (!is_listed)
                return fail(error, ERROR_USAGE, "%s is given twice", heading_format(arena, &edit->heading));
            edit->heading.number++;
            edit->is_whole = false;
        }
        *tail = edit;
    }
    return true;
}

Entry *entry_copy(Arena *arena, const Entry *entry) {
    Entry *copy = COPY_OF(arena, entry);
    copy->next = NULL;
    for (FieldList **description = &copy->descriptions; *description; description = &(*description)->next)
        *description = COPY_OF(arena, *description);
    for (Property **property = &copy->properties; *property; property = &(*property)->next) {
        *property = COPY_OF(arena, *property);
        for (PropertyValue **value = &(*property)->values; *value; value = &(*value)->next)
            *value = COPY_OF(arena, *value);
    }
    return copy;
}

static Property **place_of(Property **list, const char *id) {
    while (*list && !text_equal((*list)->id.text, id))
        list = &(*list)->next;
    return list;
}

static void set_attribute(Arena *arena, Field *field, const char *name, const char *value) {
    const Attribute *old = field->attributes;
    field->attributes = NULL;
    for (; old; old = old->next)
        if (!text_equal(old->name, name))
            field_add_attribute(arena, field, old->name, old->value);
    if (value)
        field_add_attribute(arena, field, name, value);
}

/* A new description leaves those in other languages; none at all does not. */
static void apply(Arena *arena, Entry *entry, const EntryEdit *edit) {
    const Heading *heading = &edit->heading;
    Field *field = entry_field(arena, entry, heading);
    if (heading->attribute)
        set_attribute(arena, field, heading->attribute, edit->value);
    else if (heading->kind == HEADING_INACTIVE && !edit->value)
        field->text = field->text ? "false" : NULL;
    else
        field->text = edit->value;
    if (edit->is_whole && heading->kind == HEADING_VALUE)
        (*place_of(&entry->properties, heading->property))->values->next = NULL;
    if (edit->is_whole && heading->kind == HEADING_DESCRIPTION && !edit->value)
        entry->descriptions->next = NULL;
}

/* A unit, a language or the like needs a value to belong to. */
static bool check_owners(Arena *arena, Entry *entry, const EntryEdit *edits, Error *error) {
    for (const EntryEdit *edit = edits; edit; edit = edit->next) {
        Heading owner = {.kind = edit->heading.property ? HEADING_VALUE : edit->heading.kind,
                         .property = edit->heading.property,
                         .number = edit->heading.number};
        if (!edit->value || entry_field(arena, entry, &owner)->text)
            continue;
        fail(error, ERROR_REFUSED, "%s has no value for %s to belong to", heading_format(arena, &owner),
             heading_format(arena, &edit->heading));
        return error_add_hint(error, "set that too");
    }
    return true;
}

bool entry_apply(Arena *arena, Entry *entry, const EntryEdit *edits, Error *error) {
    for (const EntryEdit *edit = edits; edit; edit = edit->next)
        apply(arena, entry, edit);
    bool is_sound = check_owners(arena, entry, edits, error);
    if (!entry->name.text)
        entry->name = (Field){0};
    if (!entry->owner.text)
        entry->owner = (Field){0};
    entry_drop_gaps(entry);
    for (const EntryEdit *edit = edits; edit; edit = edit->next) {
        Property **place = place_of(&entry->properties, edit->heading.property);
        if (*place && !(*place)->values)
            *place = (*place)->next;
    }
    return is_sound;
}

static void patch_property(Arena *arena, Entry *patch, const Entry *entry, const char *id) {
    Property **place = place_of(&patch->properties, id);
    if (*place)
        return;
    Property *properties = entry->properties;
    const Property *now = *place_of(&properties, id);
    const Property cleared = {.id.text = id};
    *place = COPY_OF(arena, now ? now : &cleared);
    (*place)->next = NULL;
}

Entry *entry_patch(Arena *arena, const Entry *entry, const EntryEdit *edits) {
    Entry *patch = ARENA_NEW(arena, Entry);
    *patch = (Entry){.id = entry->id, .source = entry->source};
    for (const EntryEdit *edit = edits; edit; edit = edit->next) {
        Heading place = {.kind = edit->heading.kind, .number = 1};
        if (edit->heading.property) {
            patch_property(arena, patch, entry, edit->heading.property);
            continue;
        }
        if (place.kind == HEADING_DESCRIPTION)
            patch->descriptions = entry->descriptions;
        Field *field = entry_field(arena, patch, &place);
        if (place.kind != HEADING_DESCRIPTION)
            *field = *entry_field(NULL, (Entry *)entry, &place);
        if (!field->text && place.kind != HEADING_INACTIVE)
            field->text = "";
    }
    return patch;
}
