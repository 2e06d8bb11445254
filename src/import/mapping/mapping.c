#include "import/mapping/mapping.h"

#include <string.h>

#include "base/text.h"
#include "registry/limits.h"
#include "table/sections.h"

/* A file of rejects starts with REJECTED_LINE and REJECTED_BECAUSE. */
enum { REJECT_COLUMNS = 2 };

static ErrorParts header_failure(Mapping *mapping, ErrorKind kind, size_t column) {
    return (ErrorParts){.kind = kind,
                        .subject =
                            table_place(&mapping->arena, mapping->table, mapping->header.row.line, column)};
}

static const ColumnUse *find_use_of_heading(const Mapping *mapping, const Heading *heading) {
    for (const ColumnUse *use = mapping->uses; use; use = use->next)
        if (!use->system && heading_equal(&use->heading, heading))
            return use;
    return NULL;
}

const ColumnUse *mapping_find_use(const Mapping *mapping, HeadingKind kind, const char *property) {
    return find_use_of_heading(mapping, &(Heading){.kind = kind, .property = property, .number = 1});
}

static ColumnUse use_as_system(Mapping *mapping, ColumnTemplate input, const char *name) {
    char *system = arena_text(&mapping->arena, name);
    text_collapse_spaces(system);
    return (ColumnUse){.input = input, .system = system};
}

/* `target` is a heading, or in a cross-reference a system. */
static ColumnUse use_as(Mapping *mapping, ColumnTemplate input, const char *target) {
    if (mapping->settings.is_cross_reference)
        return use_as_system(mapping, input, target);
    return (ColumnUse){.input = input, .heading = heading_parse(&mapping->arena, target)};
}

/* A property or a description that has a column already gets a further value. Any other heading can have only
 * one column. */
static bool claim_heading(Mapping *mapping, ColumnUse *use, Error *error) {
    Heading *heading = &use->heading;
    if (!heading->attribute && heading_kind_is_numbered(heading->kind)) {
        while (find_use_of_heading(mapping, heading))
            heading->number++;
        return true;
    }
    const ColumnUse *other = find_use_of_heading(mapping, heading);
    if (!other)
        return true;
    fail_with(error, header_failure(mapping, ERROR_REFUSED, use->input.column),
              "columns %zu \"%s\" and %zu \"%s\" are both %s", other->input.column + 1, other->input.name,
              use->input.column + 1, use->input.name, heading_format(&mapping->arena, heading));
    return error_add_hint(error, "leave one out, as with " PARAMETER("ignore") " '#%zu'",
                          use->input.column + 1);
}

/* The list is kept in the order of the columns, which is the order of an entry's properties. */
static bool add_use(Mapping *mapping, ColumnUse **list, ColumnUse use, Error *error) {
    if (!use.system && !claim_heading(mapping, &use, error))
        return false;
    const char *name = text_or(use.system, use.heading.property);
    if (name && (name[0] == '\0' || strlen(name) > MAX_IDENTIFIER_BYTES || !text_is_xml(name))) {
        fail_with(error, header_failure(mapping, ERROR_REFUSED, use.input.column),
                  "the name of column %zu is empty, too long, or has a control character",
                  use.input.column + 1);
        return error_add_hint(error, "rename it");
    }
    while (*list && (*list)->input.column <= use.input.column)
        list = &(*list)->next;
    use.next = *list;
    *list = ARENA_NEW(&mapping->arena, ColumnUse);
    **list = use;
    column_template_mark_columns(&use.input, mapping->is_read);
    return true;
}

/* Of TARGET=COLUMN, which check_pairs has seen. */
static bool parse_pair(Mapping *mapping, const char *parameter, const char *pair, const char **target,
                       ColumnTemplate *input, Error *error) {
    char *rest = arena_text(&mapping->arena, pair);
    *target = strsep(&rest, "=");
    return column_template_parse(&mapping->arena, &mapping->header, parameter, rest, input, error);
}

/* `is_taken` marks the columns that then lose the meaning of their own heading. In a list, those of a
 * template keep it. */
static bool add_maps(Mapping *mapping, bool *is_taken, Error *error) {
    const TextList *maps = &mapping->settings.maps;
    for (size_t i = 0; i < maps->count; i++) {
        const char *target;
        ColumnTemplate input;
        if (!parse_pair(mapping, "map", maps->items[i], &target, &input, error))
            return false;
        ColumnUse use = use_as(mapping, input, target);
        use.is_declared = true;
        if (!add_use(mapping, &mapping->uses, use, error))
            return false;
        if (!input.parts || mapping->settings.is_cross_reference)
            column_template_mark_columns(&input, is_taken);
    }
    return true;
}

/* Their columns keep the meaning of their own heading too. */
static bool add_links(Mapping *mapping, Error *error) {
    const TextList *links = &mapping->settings.links;
    for (size_t i = 0; i < links->count; i++) {
        const char *system;
        ColumnTemplate input;
        if (!parse_pair(mapping, "link", links->items[i], &system, &input, error))
            return false;
        ColumnUse use = use_as_system(mapping, input, system);
        use.is_declared = true;
        if (!add_use(mapping, &mapping->links, use, error))
            return false;
    }
    return true;
}

/* A name stands for every column that has exactly that one. */
static bool mark_named_columns(Mapping *mapping, const char *parameter, const TextList *names, bool *marks,
                               Error *error) {
    const TableRow *header = &mapping->header.row;
    for (size_t i = 0; i < names->count; i++) {
        bool is_found = false;
        for (size_t column = 0; column < header->width; column++) {
            if (text_equal(header->cells[column], names->items[i])) {
                marks[column] = true;
                is_found = true;
            }
        }
        if (is_found)
            continue;
        size_t column = 0;
        if (!column_find(&mapping->arena, &mapping->header, parameter, names->items[i], &column, error))
            return false;
        marks[column] = true;
    }
    return true;
}

static bool mark_ignored_columns(Mapping *mapping, Error *error) {
    const TableRow *names = &mapping->header.row;
    if (!mark_named_columns(mapping, "ignore", &mapping->settings.ignored, mapping->is_ignored, error))
        return false;
    if (mapping->settings.only.count == 0)
        return true;
    bool *is_chosen = ARENA_ARRAY(&mapping->arena, bool, names->width);
    if (!mark_named_columns(mapping, "only", &mapping->settings.only, is_chosen, error))
        return false;
    for (size_t i = 0; i < names->width; i++) {
        bool is_key = names->cells[i] && !mapping->settings.is_cross_reference &&
                      heading_parse(&mapping->arena, names->cells[i]).kind <= HEADING_ID;
        if (!is_chosen[i] && !is_key)
            mapping->is_ignored[i] = true;
    }
    return true;
}

static bool add_row_filter(Mapping *mapping, const char *written, Error *error) {
    char *value = arena_text(&mapping->arena, written);
    char *name = strsep(&value, "=");
    if (!value || !name[0])
        return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = "rows"},
                         "expected COLUMN=VALUE, as in TYPE=TAG, found \"%s\"", written);
    RowFilter *filter = ARENA_NEW(&mapping->arena, RowFilter);
    char *last = &name[strlen(name) - 1];
    *filter = (RowFilter){.next = mapping->row_filters, .value = value, .is_negated = *last == '!'};
    if (filter->is_negated)
        *last = '\0';
    mapping->row_filters = filter;
    return column_find(&mapping->arena, &mapping->header, "rows", name, &filter->column, error);
}

static bool add_optional_input(Mapping *mapping, const char *parameter, const char *written,
                               ColumnTemplate *input, Error *error) {
    if (!written)
        return true;
    if (!column_template_parse(&mapping->arena, &mapping->header, parameter, written, input, error))
        return false;
    column_template_mark_columns(input, mapping->is_read);
    return true;
}

/* What a wide export tells of a system's entries, for people to read. */
static bool describes_a_system(const Mapping *mapping, const char *heading) {
    const TableRow *names = &mapping->header.row;
    if (!mapping->settings.is_cross_reference)
        return false;
    for (size_t i = 0; i < names->width; i++)
        if (heading_describes_system(heading, names->cells[i]))
            return true;
    return false;
}

static bool has_name_column_after(const Mapping *mapping, size_t column, const bool *is_taken) {
    const TableRow *names = &mapping->header.row;
    for (size_t i = column + 1; i < names->width; i++)
        if (names->cells[i] && !is_taken[i] && !mapping->is_ignored[i] &&
            text_equal_loosely(names->cells[i], "Name"))
            return true;
    return false;
}

/* A column that is named like a field is a property if a map gave that field to another; and so is a Tag
 * beside a Name. */
static bool loses_its_field(const Mapping *mapping, const ColumnUse *use, const bool *is_taken) {
    if (use->system || use->heading.property)
        return false;
    bool is_name = use->heading.kind == HEADING_NAME;
    const ColumnUse *other = find_use_of_heading(mapping, &use->heading);
    if (other)
        return other->is_declared || is_name;
    bool is_tag = is_name && !use->heading.attribute && !text_equal_loosely(use->input.name, "Name");
    return is_tag && has_name_column_after(mapping, use->input.column, is_taken);
}

static bool add_columns_by_heading(Mapping *mapping, const bool *is_taken, Error *error) {
    const TableRow *names = &mapping->header.row;
    for (size_t column = mapping->first_column; column < names->width; column++) {
        const char *name = names->cells[column];
        if (is_taken[column] || mapping->is_ignored[column] || !name || describes_a_system(mapping, name))
            continue;
        ColumnUse use = use_as(mapping, column_template_of(&mapping->header, column), name);
        if (loses_its_field(mapping, &use, is_taken))
            use.heading = heading_parse(&mapping->arena, arena_printf(&mapping->arena, "property:%s", name));
        if (!add_use(mapping, &mapping->uses, use, error))
            return false;
    }
    return true;
}

static void find_special_uses(Mapping *mapping) {
    if (mapping->settings.link_by) {
        for (const ColumnUse *use = mapping->uses; use; use = use->next)
            if (use->heading.kind == HEADING_VALUE && !use->is_declared &&
                use->input.column == mapping->link_by.column)
                mapping->link_by_use = use;
    }
    mapping->order_use = find_use_of_heading(mapping, &(Heading){.kind = HEADING_ORDER});
    const ColumnUse *key = mapping_find_use(mapping, HEADING_ID, NULL);
    mapping->key_column = key ? key->input.column : WHOLE_ROW;
}

static bool assign_columns(Mapping *mapping, Error *error) {
    const MappingSettings *settings = &mapping->settings;
    const TableRow *names = &mapping->header.row;
    bool *is_taken = ARENA_ARRAY(&mapping->arena, bool, names->width);
    mapping->is_read = ARENA_ARRAY(&mapping->arena, bool, names->width);
    mapping->is_ignored = ARENA_ARRAY(&mapping->arena, bool, names->width);
    if (names->width > REJECT_COLUMNS && text_equal(names->cells[0], REJECTED_LINE) &&
        text_equal(names->cells[1], REJECTED_BECAUSE))
        mapping->first_column = REJECT_COLUMNS;

    if (!add_maps(mapping, is_taken, error) || !add_links(mapping, error))
        return false;
    if (!mark_ignored_columns(mapping, error))
        return false;
    for (size_t i = 0; i < settings->rows.count; i++)
        if (!add_row_filter(mapping, settings->rows.items[i], error))
            return false;
    if (!add_optional_input(mapping, "link-by", settings->link_by, &mapping->link_by, error))
        return false;
    if (!add_optional_input(mapping, "parent-key", settings->parent_key, &mapping->parent_key, error))
        return false;
    if (!add_columns_by_heading(mapping, is_taken, error))
        return false;
    find_special_uses(mapping);
    return true;
}

static bool check_key_is_complete(Mapping *mapping, Error *error) {
    const Identifier *given = &mapping->settings.given_key;
    const struct {
        const char *given, *how_to_give;
    } parts[] = {
        [HEADING_REGISTRY] = {given->registry.text, PARAMETER("registry")},
        [HEADING_CATEGORY] = {given->category.text, PARAMETER("category")},
        [HEADING_CATEGORY_SOURCE] = {given->category_source.text, PARAMETER("category-source")},
        [HEADING_SOURCE] = {given->source.text, PARAMETER("source")},
        [HEADING_ID] = {NULL, PARAMETER("map") " IDInSource=COLUMN"},
    };
    HeadingKind last = mapping->settings.is_cross_reference ? HEADING_CATEGORY_SOURCE : HEADING_ID;
    for (HeadingKind kind = HEADING_REGISTRY; kind <= last; kind++) {
        if (parts[kind].given || mapping_find_use(mapping, kind, NULL))
            continue;
        mapping->lacks_settings = true;
        fail_with(error, header_failure(mapping, ERROR_USAGE, WHOLE_ROW), "no column says each entry's %s",
                  heading_format(&mapping->arena, &(Heading){.kind = kind}));
        return error_add_hint(error, "give %s", parts[kind].how_to_give);
    }
    return true;
}

static bool check_parent_key(const Mapping *mapping, Error *error) {
    if (!mapping->settings.parent_key || mapping_find_use(mapping, HEADING_VALUE, PARENT_PROPERTY))
        return true;
    fail(error, ERROR_USAGE, PARAMETER("parent-key") " needs the column of the parents");
    return error_add_hint(error, "give " PARAMETER("map") " " PARENT_PROPERTY "=COLUMN");
}

static bool check_pairs(const char *parameter, const TextList *pairs, const char *form, Error *error) {
    for (size_t i = 0; i < pairs->count; i++) {
        const char *pair = pairs->items[i];
        const char *equals = strchr(pair, '=');
        if (!equals || equals == pair || equals[1] == '\0' || !text_is_xml(pair))
            return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = parameter},
                             "expected %s, found \"%s\"", form, pair);
    }
    return true;
}

bool map_is_of_key(const char *map) {
    char target[64];
    snprintf(target, sizeof target, "%.*s", (int)strcspn(map, "="), map);
    return text_equal_loosely(target, "IDInSource");
}

/* The column or template that the header is known by; or NULL. */
static const char *written_key(const MappingSettings *settings) {
    const char *written = settings->is_cross_reference ? NULL : "IDInSource";
    for (size_t i = 0; i < settings->maps.count; i++)
        if (settings->is_cross_reference || map_is_of_key(settings->maps.items[i]))
            written = strchr(settings->maps.items[i], '=') + 1;
    return written;
}

static bool find_header(Mapping *mapping, Error *error) {
    Arena *arena = &mapping->arena;
    const char *written = written_key(&mapping->settings);
    const char *column = written ? column_template_key_column(arena, written) : NULL;
    /* What looks like a template or a number may be a column's very name. */
    bool is_found = column != written && header_find(arena, mapping->table, written, &mapping->header, error);
    if (!is_found && !header_find(arena, mapping->table, column, &mapping->header, error)) {
        mapping->lacks_settings = !mapping->settings.is_cross_reference;
        return false;
    }
    return sections_find(arena, &mapping->header, error);
}

bool mapping_open(Mapping *mapping, const Table *table, const MappingSettings *settings, Error *error) {
    *mapping = (Mapping){.settings = *settings, .table = table};
    if (!check_pairs("map", &settings->maps, "FIELD=COLUMN, as in IDInSource=Equipment", error))
        return false;
    if (!check_pairs("link", &settings->links, "SOURCE=COLUMN, as in ERP=Asset", error))
        return false;
    if (!find_header(mapping, error) || !assign_columns(mapping, error))
        return false;
    return check_key_is_complete(mapping, error) && check_parent_key(mapping, error);
}

void mapping_close(Mapping *mapping) {
    arena_free(&mapping->arena);
}
