#include "import/mapping/mapping.h"

#include <string.h>

#include "base/text.h"
#include "registry/limits.h"
#include "table/sections.h"

static const char *place_in_header(Mapping *mapping, size_t column) {
    return table_place(&mapping->arena, mapping->table, mapping->header.row.line, column);
}

static const ColumnUse *rival_of(const Mapping *mapping, const Heading *heading) {
    const ColumnUse *other = mapping->uses;
    while (other && (other->system || !heading_equal(&other->heading, heading)))
        other = other->next;
    return other;
}

const ColumnUse *mapping_find_use(const Mapping *mapping, HeadingKind kind, const char *property) {
    return rival_of(mapping, &(Heading){.kind = kind, .property = property, .number = 1});
}

static ColumnUse use_as(Mapping *mapping, ColumnTemplate input, const char *target, bool is_system) {
    if (!is_system)
        return (ColumnUse){.input = input, .heading = heading_parse(&mapping->arena, target)};
    char *system = arena_text(&mapping->arena, target);
    text_collapse(system);
    return (ColumnUse){.input = input, .system = system};
}

/* A property or a description that has a column already gets a further value. Kept in the order of the
 * columns, which is the order of an entry's properties. */
static bool add_use(Mapping *mapping, ColumnUse **list, ColumnUse use, Error *error) {
    bool is_listed =
        !use.heading.attribute && (use.heading.kind == HEADING_DESCRIPTION ||
                                   (use.heading.kind >= HEADING_VALUE && use.heading.kind <= HEADING_UNIT));
    const ColumnUse *rival;
    while ((rival = use.system ? NULL : rival_of(mapping, &use.heading)) && is_listed)
        use.heading.number++;
    const char *name = text_or(use.system, use.heading.property);
    if (rival)
        return fail(
            error, ERROR_REFUSED,
            "%s: columns %zu \"%s\" and %zu \"%s\" are both %s; leave one out, as with --ignore '#%zu'",
            place_in_header(mapping, use.input.column), rival->input.column + 1, rival->input.name,
            use.input.column + 1, use.input.name, heading_format(&mapping->arena, &use.heading),
            use.input.column + 1);
    if (name && (name[0] == '\0' || strlen(name) > MAX_IDENTIFIER_BYTES || !text_is_xml(name)))
        return fail(error, ERROR_REFUSED,
                    "%s: the name of column %zu is empty, too long, or has a control character; rename it",
                    place_in_header(mapping, use.input.column), use.input.column + 1);
    while (*list && (*list)->input.column <= use.input.column)
        list = &(*list)->next;
    use.next = *list;
    *list = ARENA_NEW(&mapping->arena, ColumnUse);
    **list = use;
    column_template_mark_columns(&use.input, mapping->is_read);
    return true;
}

/* `is_settled` marks the columns that a flag has dealt with. A template's columns, and a link's, stay what
 * they are too. */
static bool declare_uses(Mapping *mapping, bool of_links, bool *is_settled, Error *error) {
    const TextList *given = of_links ? &mapping->settings.links : &mapping->settings.maps;
    for (size_t i = 0; i < given->count; i++) {
        char *written = arena_text(&mapping->arena, given->items[i]);
        const char *target = strsep(&written, "=");
        ColumnTemplate input;
        if (!column_template_parse(&mapping->arena, &mapping->header, of_links ? "link" : "map", written,
                                   &input, error))
            return false;
        ColumnUse use = use_as(mapping, input, target, of_links || mapping->settings.is_cross_reference);
        use.is_declared = true;
        if (!add_use(mapping, of_links ? &mapping->links : &mapping->uses, use, error))
            return false;
        is_settled[input.column] |= !of_links && !input.parts;
        if (mapping->settings.is_cross_reference)
            column_template_mark_columns(&input, is_settled);
    }
    return true;
}

/* A name stands for every column that has it. */
static bool mark_named(Mapping *mapping, const char *flag, const TextList *names, bool *marks, Error *error) {
    const TableRow *row = &mapping->header.row;
    for (size_t i = 0; i < names->count; i++) {
        size_t column = SIZE_MAX;
        for (size_t other = 0; other < row->width; other++)
            if (text_equal(row->cells[other], names->items[i]))
                marks[column = other] = true;
        if (column == SIZE_MAX &&
            !column_find(&mapping->arena, &mapping->header, flag, names->items[i], &column, error))
            return false;
        marks[column] = true;
    }
    return true;
}

static bool pass_over_columns(Mapping *mapping, Error *error) {
    const TableRow *names = &mapping->header.row;
    bool *is_chosen = ARENA_ARRAY(&mapping->arena, bool, names->width);
    if (!mark_named(mapping, "ignore", &mapping->settings.ignored, mapping->is_ignored, error) ||
        !mark_named(mapping, "only", &mapping->settings.only, is_chosen, error))
        return false;
    for (size_t i = 0; mapping->settings.only.count > 0 && i < names->width; i++) {
        bool is_key = names->cells[i] && !mapping->settings.is_cross_reference &&
                      heading_parse(&mapping->arena, names->cells[i]).kind <= HEADING_ID;
        mapping->is_ignored[i] |= !is_chosen[i] && !is_key;
    }
    return true;
}

static bool add_row_tests(Mapping *mapping, Error *error) {
    for (size_t i = 0; i < mapping->settings.rows.count; i++) {
        char *value = arena_text(&mapping->arena, mapping->settings.rows.items[i]),
             *name = strsep(&value, "=");
        if (!value || !name[0])
            return fail(error, ERROR_USAGE, "--rows: expected COLUMN=VALUE, as in TYPE=TAG, found \"%s\"",
                        mapping->settings.rows.items[i]);
        RowFilter *test = ARENA_NEW(&mapping->arena, RowFilter);
        *test = (RowFilter){
            .next = mapping->row_filters, .value = value, .is_negated = name[strlen(name) - 1] == '!'};
        name[strlen(name) - test->is_negated] = '\0';
        mapping->row_filters = test;
        if (!column_find(&mapping->arena, &mapping->header, "rows", name, &test->column, error))
            return false;
    }
    return true;
}

static bool find_origin(Mapping *mapping, const char *flag, const char *written, ColumnTemplate *input,
                        Error *error) {
    if (written && !column_template_parse(&mapping->arena, &mapping->header, flag, written, input, error))
        return false;
    if (written)
        column_template_mark_columns(input, mapping->is_read);
    return true;
}

/* What a wide export tells of a system's entries, for people to read. */
static bool is_remark(const Mapping *mapping, size_t column) {
    const TableRow *names = &mapping->header.row;
    for (size_t i = 0; mapping->settings.is_cross_reference && i < names->width; i++)
        if (is_remark_on(names->cells[column], names->cells[i]))
            return true;
    return false;
}

/* A column is a property of its own name if --map gave its field to another; and so is a Tag beside a Name.
 */
static bool gives_way(const Mapping *mapping, const ColumnUse *use, const bool *is_settled) {
    const ColumnUse *rival = rival_of(mapping, &use->heading);
    if (use->system || use->heading.property)
        return false;
    if (use->heading.kind != HEADING_NAME || use->heading.attribute || rival)
        return rival && (rival->is_declared || use->heading.kind == HEADING_NAME);
    const TableRow *names = &mapping->header.row;
    for (size_t i = use->input.column + 1; i < names->width; i++)
        if (names->cells[i] && !is_settled[i] && !mapping->is_ignored[i] &&
            text_is_loosely(names->cells[i], "Name"))
            return !text_is_loosely(use->input.name, "Name");
    return false;
}

static bool use_other_columns(Mapping *mapping, const bool *is_settled, Error *error) {
    const TableRow *names = &mapping->header.row;
    for (size_t column = mapping->first_column; column < names->width; column++) {
        const char *name = names->cells[column];
        if (is_settled[column] || mapping->is_ignored[column] || !name || is_remark(mapping, column))
            continue;
        ColumnUse use = use_as(mapping, column_template_of(&mapping->header, column), name,
                               mapping->settings.is_cross_reference);
        if (gives_way(mapping, &use, is_settled))
            use.heading = heading_parse(&mapping->arena, arena_printf(&mapping->arena, "property:%s", name));
        if (!add_use(mapping, &mapping->uses, use, error))
            return false;
    }
    return true;
}

static bool assign_columns(Mapping *mapping, Error *error) {
    const TableRow *names = &mapping->header.row;
    bool *is_settled = ARENA_ARRAY(&mapping->arena, bool, names->width);
    mapping->is_read = ARENA_ARRAY(&mapping->arena, bool, names->width);
    mapping->is_ignored = ARENA_ARRAY(&mapping->arena, bool, names->width);
    if (names->width > 2 && text_equal(names->cells[0], REJECTED_LINE) &&
        text_equal(names->cells[1], REJECTED_BECAUSE))
        mapping->first_column = 2;
    if (!declare_uses(mapping, false, is_settled, error) || !declare_uses(mapping, true, is_settled, error) ||
        !pass_over_columns(mapping, error) || !add_row_tests(mapping, error) ||
        !find_origin(mapping, "link-by", mapping->settings.link_by, &mapping->link_by, error) ||
        !find_origin(mapping, "parent-key", mapping->settings.parent_key, &mapping->parent_key, error) ||
        !use_other_columns(mapping, is_settled, error))
        return false;
    for (const ColumnUse *use = mapping->uses; use && mapping->settings.link_by; use = use->next)
        if (use->heading.kind == HEADING_VALUE && !use->is_declared &&
            use->input.column == mapping->link_by.column)
            mapping->link_by_use = use;
    mapping->order_use = rival_of(mapping, &(Heading){.kind = HEADING_ORDER});
    const ColumnUse *key = mapping_find_use(mapping, HEADING_ID, NULL);
    mapping->key_column = key ? key->input.column : WHOLE_ROW;
    return true;
}

static bool check_keys(Mapping *mapping, Error *error) {
    static const char *const flags[] = {"registry", "category", "category-source", "source",
                                        "map IDInSource=COLUMN"};
    const Identifier *home = &mapping->settings.given_key;
    const char *const given[] = {home->registry.text, home->category.text, home->category_source.text,
                                 home->source.text, NULL};
    for (HeadingKind kind = HEADING_REGISTRY;
         kind <= (mapping->settings.is_cross_reference ? HEADING_CATEGORY_SOURCE : HEADING_ID); kind++)
        if ((mapping->lacks_settings = !given[kind] && !mapping_find_use(mapping, kind, NULL)))
            return fail(error, ERROR_USAGE, "%s: no column says each entry's %s; give --%s",
                        place_in_header(mapping, WHOLE_ROW),
                        heading_format(&mapping->arena, &(Heading){.kind = kind}), flags[kind]);
    return !mapping->settings.parent_key || mapping_find_use(mapping, HEADING_VALUE, PARENT_PROPERTY) ||
           fail(error, ERROR_USAGE,
                "--parent-key needs the column of the parents; give --map " PARENT_PROPERTY "=COLUMN");
}

static bool check_pairs(const TextList *pairs, const char *expectation, Error *error) {
    for (size_t i = 0; i < pairs->count; i++) {
        const char *equals = strchr(pairs->items[i], '=');
        if (!equals || equals == pairs->items[i] || equals[1] == '\0' || !text_is_xml(pairs->items[i]))
            return fail(error, ERROR_USAGE, "%s, found \"%s\"", expectation, pairs->items[i]);
    }
    return true;
}

bool map_is_of_key(const char *map) {
    char target[64];
    snprintf(target, sizeof target, "%.*s", (int)strcspn(map, "="), map);
    return text_is_loosely(target, "IDInSource");
}

static bool find_header(Mapping *mapping, Error *error) {
    const MappingSettings *settings = &mapping->settings;
    const char *written = settings->is_cross_reference ? NULL : "IDInSource";
    for (size_t i = 0; i < settings->maps.count; i++)
        if (settings->is_cross_reference || map_is_of_key(settings->maps.items[i]))
            written = strchr(settings->maps.items[i], '=') + 1;
    const char *column = written ? column_template_key_column(&mapping->arena, written) : NULL;
    bool found = (column != written &&
                  header_find(&mapping->arena, mapping->table, written, &mapping->header, error)) ||
                 header_find(&mapping->arena, mapping->table, column, &mapping->header, error);
    mapping->lacks_settings = !found && !settings->is_cross_reference;
    return found && sections_find(&mapping->arena, &mapping->header, error);
}

bool mapping_open(Mapping *mapping, const Table *table, const MappingSettings *settings, Error *error) {
    *mapping = (Mapping){.settings = *settings, .table = table};
    return check_pairs(&settings->maps, "--map: expected FIELD=COLUMN, as in IDInSource=Equipment", error) &&
           check_pairs(&settings->links, "--link: expected SOURCE=COLUMN, as in ERP=Asset", error) &&
           find_header(mapping, error) && assign_columns(mapping, error) && check_keys(mapping, error);
}

void mapping_close(Mapping *mapping) {
    arena_free(&mapping->arena);
}
