#include "import/check/row_findings.h"

#include "base/text.h"

/* In the order in which they are applied. */
typedef enum { FOUND_PROBLEM, FOUND_REPEAT, FOUND_PARENT, FOUND_PARTNER, FOUND_LINK_VALUE } RowFindingKind;

typedef struct {
    RowFindingKind kind;
    int64_t number;   /* of the parent or partner */
    const char *text; /* the problem, the parent's identifier, the partner's category or the value */
    const char *category_source; /* the partner's */
    const char *sort_key;        /* of a row's problems, the one that sorts first is told */
} RowFinding;

enum { FINDING_LINE, FINDING_KIND, FINDING_NUMBER, FINDING_SORT_KEY, FINDING_TEXT, FINDING_CATEGORY_SOURCE };

static bool add_finding(FileCheck *check, int64_t line, RowFinding finding, Error *error) {
    Tuple tuple = TUPLE([FINDING_LINE] = NUMBER_FIELD(line), [FINDING_KIND] = NUMBER_FIELD(finding.kind),
                        [FINDING_NUMBER] = NUMBER_FIELD(finding.number),
                        [FINDING_SORT_KEY] = TEXT_FIELD(text_or(finding.sort_key, "")),
                        [FINDING_TEXT] = TEXT_FIELD(finding.text),
                        [FINDING_CATEGORY_SOURCE] = TEXT_FIELD(finding.category_source));
    return sorter_add(&check->findings, tuple, error);
}

static RowFinding copy_finding(Arena *arena, const Tuple *tuple) {
    return (RowFinding){
        .kind = (RowFindingKind)tuple_number(tuple, FINDING_KIND),
        .number = tuple_number(tuple, FINDING_NUMBER),
        .text = arena_text(arena, tuple_text(tuple, FINDING_TEXT)),
        .category_source = arena_text(arena, tuple_text(tuple, FINDING_CATEGORY_SOURCE)),
    };
}

bool check_refuse_row(FileCheck *check, int64_t line, Error *error, const char *format, ...) {
    Buffer problem = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&problem, format, arguments);
    va_end(arguments);
    check->bad_rows++;
    /* Worded so, a problem that starts with a parameter comes first, and that is the likelier cause. */
    Buffer worded = {0};
    wording_add(&worded, &wording_of_flags, buffer_text(&problem));
    RowFinding finding = {
        .kind = FOUND_PROBLEM, .text = buffer_text(&problem), .sort_key = buffer_text(&worded)};
    bool is_added = add_finding(check, line, finding, error);
    buffer_free(&worded);
    buffer_free(&problem);
    return is_added;
}

bool check_mark_repeat(FileCheck *check, int64_t line, Error *error) {
    return add_finding(check, line, (RowFinding){.kind = FOUND_REPEAT}, error);
}

bool check_set_parent(FileCheck *check, int64_t line, int64_t parent, const char *id, Error *error) {
    return add_finding(check, line, (RowFinding){.kind = FOUND_PARENT, .number = parent, .text = id}, error);
}

bool check_move_partner(FileCheck *check, int64_t line, int64_t partner, const Identifier *key,
                        Error *error) {
    RowFinding finding = {.kind = FOUND_PARTNER,
                          .number = partner,
                          .text = key->category.text,
                          .category_source = key->category_source.text};
    return add_finding(check, line, finding, error);
}

bool check_add_link_value(FileCheck *check, int64_t line, const char *value, Error *error) {
    return add_finding(check, line, (RowFinding){.kind = FOUND_LINK_VALUE, .text = value}, error);
}

bool check_finish_findings(FileCheck *check, Error *error) {
    return sorter_next(&check->findings, &check->next_finding, error);
}

static void move_partner(ImportRow *row, const RowFinding *finding) {
    Identifier *partner = row->partners;
    for (int64_t i = 0; partner && i < finding->number; i++)
        partner = partner->next;
    if (!partner)
        return;
    partner->category.text = finding->text;
    partner->category_source.text = finding->category_source;
}

static void set_parent(Arena *arena, ImportRow *row, const RowFinding *finding) {
    Heading heading = {.kind = HEADING_VALUE, .property = PARENT_PROPERTY, .number = (int)finding->number};
    entry_field(arena, row->entry, &heading)->text = finding->text;
}

/* After the property's other values, unless it is among them. */
static void add_link_value(Arena *arena, ImportRow *row, Heading heading, const char *value) {
    Field *field = entry_field(arena, row->entry, &heading);
    while (field->text && !text_equal(field->text, value)) {
        heading.number++;
        field = entry_field(arena, row->entry, &heading);
    }
    field->text = value;
}

static void apply_finding(const Mapping *mapping, Arena *arena, ImportRow *row, const RowFinding *finding) {
    switch (finding->kind) {
    case FOUND_PROBLEM:
        import_row_refuse(row, mapping->key_column, finding->text);
        break;
    case FOUND_REPEAT:
        row->is_repeat = true;
        break;
    case FOUND_PARENT:
        set_parent(arena, row, finding);
        break;
    case FOUND_PARTNER:
        move_partner(row, finding);
        break;
    case FOUND_LINK_VALUE:
        add_link_value(arena, row, mapping->link_by_use->heading, finding->text);
        break;
    }
}

static void drop_missing_parents(Entry *entry) {
    entry_drop_gaps(entry);
    for (Property **property = &entry->properties; *property; property = &(*property)->next) {
        if (!(*property)->values && text_equal((*property)->id.text, PARENT_PROPERTY)) {
            *property = (*property)->next;
            return;
        }
    }
}

bool check_apply_findings(FileCheck *check, Arena *arena, ImportRow *row, Error *error) {
    while (check->next_finding && tuple_number(check->next_finding, FINDING_LINE) == row->raw.line) {
        RowFinding finding = copy_finding(arena, check->next_finding);
        apply_finding(check->mapping, arena, row, &finding);
        if (!sorter_next(&check->findings, &check->next_finding, error))
            return false;
    }
    if (check->mapping->settings.parent_key && !row->problem.text)
        drop_missing_parents(row->entry);
    return true;
}
