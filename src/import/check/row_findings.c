/* row_findings.c: what the check found, on its way back to the rows. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "import/check/check.h"

int64_t line_in(const char *digits) {
    return strtoll(strncpy((char[LINE_DIGITS + 1]){0}, digits, LINE_DIGITS), NULL, 10);
}

void check_warn(const FileCheck *check, int64_t line, size_t column, const char *format, ...) {
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    check->reporter->warn(check->reporter->argument, line, (Remark){buffer_text(&text), column});
    buffer_free(&text);
}

bool verdict_add(FileCheck *check, int64_t line, VerdictKind kind, const char *text, Error *error) {
    Buffer verdict = {0};
    buffer_printf(&verdict, LINE_FORMAT "%c%s", line, (char)kind, text);
    check->bad_rows += kind == VERDICT_PROBLEM;
    bool added = sorter_add(&check->verdicts, verdict.data, error);
    buffer_free(&verdict);
    return added;
}

static void place_partner(ImportRow *row, char *text) {
    Identifier *partner = row->partners;
    for (long number = strtol(strsep(&text, "\t"), NULL, 10); partner && number > 0; number--)
        partner = partner->next;
    if (!partner)
        return;
    partner->category.text = strsep(&text, "\t");
    partner->category_source.text = text;
}

static void set_parent(Arena *arena, ImportRow *row, char *text) {
    Heading place = {HEADING_VALUE, PARENT_PROPERTY, (int)strtol(strsep(&text, "\t"), NULL, 10), NULL};
    entry_field(arena, row->entry, &place)->text = text[0] ? text : NULL;
}

static void add_link_value(Arena *arena, ImportRow *row, Heading place, const char *value) {
    Field *field;
    for (; (field = entry_field(arena, row->entry, &place))->text && !text_equal(field->text, value);
         place.number++)
        continue;
    field->text = value;
}

static void apply(const Mapping *mapping, Arena *arena, ImportRow *row, VerdictKind kind, char *text) {
    row->is_repeat |= kind == VERDICT_REPEAT;
    if (kind == VERDICT_PROBLEM)
        import_row_refuse(row, mapping->key_column, text);
    else if (kind == VERDICT_HOME)
        place_partner(row, text);
    else if (kind == VERDICT_PARENT)
        set_parent(arena, row, text);
    else if (kind == VERDICT_LINK_VALUE)
        add_link_value(arena, row, mapping->link_by_use->heading, text);
}

static void drop_missing_parents(Entry *entry) {
    entry_drop_gaps(entry);
    for (Property **property = &entry->properties; *property; property = &(*property)->next)
        if (!(*property)->values && text_equal((*property)->id.text, PARENT_PROPERTY)) {
            *property = (*property)->next;
            return;
        }
}

bool verdicts_apply(FileCheck *check, Arena *arena, ImportRow *row, Error *error) {
    while (check->next_verdict && line_in(check->next_verdict) == row->raw.line) {
        const char *verdict = check->next_verdict + LINE_DIGITS;
        apply(check->mapping, arena, row, (VerdictKind)verdict[0], arena_text(arena, verdict + 1));
        if (!sorter_next(&check->verdicts, &check->next_verdict, error))
            return false;
    }
    if (check->mapping->settings.parent_key && !row->problem.text)
        drop_missing_parents(row->entry);
    return true;
}
