#include "client/rows/change_rows.h"

#include "base/json_writer.h"
#include "base/text.h"

const Column change_columns[] = {
    {.name = "position", .is_json = true},
    {.name = "time"},
    {.name = "user"},
    {.name = "sender"},
    {.name = "bod"},
    {.name = "bodid", .only_for_programs = true},
    {.name = "action"},
    {.name = "registry", .only_for_programs = true},
    {.name = "category", .only_for_programs = true},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "old_cirid", .only_for_programs = true},
    {.name = "new_cirid", .only_for_programs = true},
    {.name = "changes", .is_json = true},
    {0},
};

static const char *differences_as_json(Arena *arena, const Difference *differences) {
    JsonWriter json = {0};
    json_open_array(&json, NULL);
    for (const Difference *difference = differences; difference; difference = difference->next) {
        json_open_object(&json, NULL);
        if (difference->field.text)
            json_write_text(&json, "field", difference->field.text);
        else
            json_write_text(&json, "property", difference->property.text);
        json_write_text(&json, "old", difference->before.text);
        json_write_text(&json, "new", difference->after.text);
        json_close(&json);
    }
    json_close(&json);
    return text_take_buffer(arena, &json.text);
}

static const char *describe(Arena *arena, const Change *change, const Difference *difference) {
    const char *name = text_or(difference->field.text, difference->property.text);
    if (!text_equal(change->action.text, "updated"))
        return arena_printf(arena, "%s: %s", name, text_or(difference->after.text, difference->before.text));
    return arena_printf(arena, "%s: %s -> %s", name, text_or(difference->before.text, "(none)"),
                        text_or(difference->after.text, "(none)"));
}

static const char *name_container(Arena *arena, const Identifier *subject) {
    if (subject->id.text)
        return NULL;
    return subject->category.text
               ? arena_printf(arena, "category %s of %s", subject->category.text, subject->registry.text)
               : arena_printf(arena, "registry %s", subject->registry.text);
}

/* Returns the first line, or NULL if there is nothing to say, and adds the others to `more`. */
static const char *differences_as_lines(Arena *arena, const Change *change, const Difference *differences,
                                        TextList *more) {
    const char *first = name_container(arena, &change->subject);
    for (const Difference *difference = differences; difference; difference = difference->next) {
        const char *line = describe(arena, change, difference);
        if (first)
            text_list_add(arena, more, line);
        else
            first = line;
    }
    return first;
}

Cells change_row(Arena *arena, Format format, const Cause *cause, const Change *change, TextList *more) {
    const Identifier *subject = &change->subject;
    Difference of_cirid = {.field.text = "CIRID", .before = change->old_cirid, .after = change->new_cirid};
    const Difference *differences = change->differences;
    if (!differences && (of_cirid.before.text || of_cirid.after.text))
        differences = &of_cirid;
    *more = (TextList){0};
    const char *changes = format == FORMAT_TABLE ? differences_as_lines(arena, change, differences, more)
                                                 : differences_as_json(arena, differences);
    return CELLS(arena, cause->position.text, time_cell(arena, format, cause->time.text), cause->user.text,
                 cause->sender.text, cause->bod.text, cause->bod_id.text, change->action.text,
                 subject->registry.text, subject->category.text, subject->category_source.text,
                 subject->source.text, subject->id.text, change->old_cirid.text, change->new_cirid.text,
                 changes);
}
