#include "import/mapping.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "registry/limits.h"

#define IN_HEADER(mapping) (mapping)->file.path, (mapping)->settings.header.line

static const CsvRow *header_of(const Mapping *mapping) {
    return &mapping->settings.header.row;
}

/* An exact name wins over one that differs in case or spacing. */
static bool find_column(Mapping *mapping, const char *flag, const char *name, size_t *column, Error *error) {
    const CsvRow *header = header_of(mapping);
    size_t exact = 0, loose = 0;
    Buffer names = {0};
    for (size_t i = 0; i < header->width; i++) {
        const char *heading = text_or(header->cells[i], "");
        buffer_printf(&names, "%s\"%s\"", i ? ", " : "", heading);
        exact += text_equal(heading, name);
        loose += text_is_loosely(heading, name);
        if (text_equal(heading, name) || (!exact && text_is_loosely(heading, name)))
            *column = i;
    }
    const char *all = text_take(&mapping->arena, &names);
    return exact == 1 || loose == 1 ||
           fail(error, ERROR_REFUSED, "%s:%" PRId64 ": --%s: %s column is named \"%s\"%s; the columns are %s",
                IN_HEADER(mapping), flag, loose ? "more than one" : "no", name,
                loose ? ", so rename one" : "", all);
}

static const char *target_of(Mapping *mapping, const Use *use) {
    return use->system ? use->system : heading_format(&mapping->arena, &use->heading);
}

static bool same_target(const Use *a, const Use *b) {
    return text_equal(a->system, b->system) && heading_equal(&a->heading, &b->heading);
}

static const Use *rival_of(const Mapping *mapping, const Use *use) {
    const Use *other = mapping->uses;
    while (other && !same_target(other, use))
        other = other->next;
    return other;
}

static Use use_as(Mapping *mapping, size_t column, const char *target) {
    if (!mapping->settings.is_cross_reference)
        return (Use){.column = column, .heading = heading_parse(&mapping->arena, target)};
    char *system = arena_text(&mapping->arena, target);
    text_collapse(system);
    return (Use){.column = column, .system = system};
}

/* Kept in the order of the columns, which is the order of an entry's properties. */
static bool add_use(Mapping *mapping, Use use, Error *error) {
    const Use *rival = rival_of(mapping, &use);
    const char *const *headings = header_of(mapping)->cells,
                      *name = text_or(use.system, use.heading.property);
    if (rival)
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64 ": columns %zu \"%s\" and %zu \"%s\" are both %s; rename one%s",
                    IN_HEADER(mapping), rival->column + 1, headings[rival->column], use.column + 1,
                    headings[use.column], target_of(mapping, &use),
                    text_equal(headings[rival->column], headings[use.column])
                        ? ""
                        : ", or choose with --map or --ignore");
    if (name && (name[0] == '\0' || strlen(name) > MAX_IDENTIFIER_BYTES || !text_is_xml(name)))
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64
                    ": the name of column %zu is empty, too long, or has a control character; rename it",
                    IN_HEADER(mapping), use.column + 1);
    Use **place = &mapping->uses;
    while (*place && (*place)->column <= use.column)
        place = &(*place)->next;
    use.next = *place;
    *place = ARENA_NEW(&mapping->arena, Use);
    **place = use;
    return true;
}

/* `is_settled` marks the columns that a flag has dealt with. */
static bool apply_flags(Mapping *mapping, bool *is_settled, Error *error) {
    const MappingSettings *settings = &mapping->settings;
    size_t column = 0;
    for (const char *const *map = settings->maps; map && *map; map++) {
        char *name = arena_text(&mapping->arena, *map);
        const char *target = strsep(&name, "=");
        if (!find_column(mapping, "map", name, &column, error) ||
            !add_use(mapping, use_as(mapping, column, target), error))
            return false;
        is_settled[column] = true;
    }
    for (const char *const *name = settings->ignored; name && *name; name++) {
        if (!find_column(mapping, "ignore", *name, &column, error))
            return false;
        is_settled[column] = true;
    }
    if (settings->link_by &&
        !find_column(mapping, "link-by", settings->link_by, &mapping->link_column, error))
        return false;
    if (settings->link_by &&
        heading_parse(&mapping->arena, header_of(mapping)->cells[mapping->link_column]).property)
        is_settled[mapping->link_column] = true;
    return true;
}

/* What a wide export tells of a system's entries, for people to read. */
static bool is_remark(const Mapping *mapping, size_t column) {
    const CsvRow *header = header_of(mapping);
    for (size_t i = 0; mapping->settings.is_cross_reference && i < header->width; i++)
        if (is_remark_on(header->cells[column], header->cells[i]))
            return true;
    return false;
}

static bool assign_columns(Mapping *mapping, Error *error) {
    const CsvRow *header = header_of(mapping);
    bool *is_settled = ARENA_ARRAY(&mapping->arena, bool, header->width);
    if (header->width > 2 && text_equal(header->cells[0], REJECTED_LINE) &&
        text_equal(header->cells[1], REJECTED_BECAUSE))
        mapping->first_column = 2;
    if (!apply_flags(mapping, is_settled, error))
        return false;
    for (size_t column = mapping->first_column; column < header->width; column++) {
        if (is_settled[column] || !header->cells[column] || is_remark(mapping, column))
            continue;
        Use use = use_as(mapping, column, header->cells[column]);
        const Use *rival = rival_of(mapping, &use);
        if (rival && is_settled[rival->column] && !use.system &&
            !use.heading.property) /* --map gave its field to another */
            use.heading = (Heading){.kind = HEADING_VALUE, .property = header->cells[column], .number = 1};
        if (!add_use(mapping, use, error))
            return false;
    }
    return true;
}

static bool has_column_for(const Mapping *mapping, HeadingKind kind) {
    return !mapping->settings.is_cross_reference &&
           rival_of(mapping, &(Use){.heading = {.kind = kind, .number = 1}});
}

static bool check_keys(Mapping *mapping, Error *error) {
    static const char *const flags[] = {"registry", "category", "category-source", "source",
                                        "map IDInSource=COLUMN"};
    const Identifier *home = &mapping->settings.home;
    const char *const given[] = {home->registry.text, home->category.text, home->category_source.text,
                                 home->source.text, NULL};
    for (HeadingKind kind = HEADING_REGISTRY;
         kind <= (mapping->settings.is_cross_reference ? HEADING_CATEGORY_SOURCE : HEADING_ID); kind++)
        if (!given[kind] && !has_column_for(mapping, kind))
            return fail(error, ERROR_USAGE, "%s:%" PRId64 ": no column says each entry's %s; give --%s",
                        IN_HEADER(mapping), heading_format(&mapping->arena, &(Heading){.kind = kind}),
                        flags[kind]);
    return true;
}

static bool find_key_column(Mapping *mapping, const char **key_column, Error *error) {
    *key_column = mapping->settings.is_cross_reference ? NULL : "IDInSource";
    for (const char *const *map = mapping->settings.maps; map && *map; map++) {
        const char *equals = strchr(*map, '=');
        if (!equals || equals == *map || equals[1] == '\0')
            return fail(error, ERROR_USAGE,
                        "--map: expected FIELD=COLUMN, as in IDInSource=Equipment, found \"%s\"", *map);
        if (mapping->settings.is_cross_reference ||
            text_is_loosely(arena_copy(&mapping->arena, *map, (size_t)(equals - *map)), "IDInSource"))
            *key_column = equals + 1;
    }
    return true;
}

bool mapping_open(Mapping *mapping, const MappingSettings *settings, Error *error) {
    *mapping = (Mapping){.settings = *settings};
    const char *key_column;
    return find_key_column(mapping, &key_column, error) &&
           text_file_open(&mapping->file, settings->path, settings->encoding, error) &&
           header_find(&mapping->arena, &mapping->file, key_column, &mapping->settings.header, error) &&
           assign_columns(mapping, error) && check_keys(mapping, error);
}

void mapping_close(Mapping *mapping) {
    text_file_close(&mapping->file);
    arena_free(&mapping->arena);
}

const char *mapping_describe_format(Mapping *mapping) {
    const TableHeader *header = &mapping->settings.header;
    return arena_printf(
        &mapping->arena, "%s: encoding %s%s, separator %s, header on line %" PRId64, mapping->file.path,
        mapping->file.encoding,
        mapping->file.is_guessed ? " (assumed, since it is not UTF-8; --encoding names another)" : "",
        delimiter_name(&mapping->arena, header->delimiter), header->line);
}

static void list_uses(Mapping *mapping, Buffer *text, const char *heading, bool of_properties) {
    const Identifier *home = &mapping->settings.home;
    const char *const overriding[] = {home->registry.text, home->category.text, home->category_source.text};
    for (const Use *use = mapping->uses; use; use = use->next) {
        if ((use->heading.kind >= HEADING_VALUE) != of_properties)
            continue;
        const char *target = target_of(mapping, use), *column = header_of(mapping)->cells[use->column];
        buffer_printf(text, "%s%s", heading, target);
        if (!use->system && use->heading.kind <= HEADING_CATEGORY_SOURCE && overriding[use->heading.kind])
            buffer_printf(text, " (replaced by \"%s\")", overriding[use->heading.kind]);
        else if (!text_equal(target, column))
            buffer_printf(text, " (from \"%s\")", column);
        heading = ", ";
    }
}

const char *mapping_describe_columns(Mapping *mapping) {
    Buffer text = {0};
    buffer_printf(&text, "%s: ", mapping->file.path);
    list_uses(mapping, &text, mapping->settings.is_cross_reference ? "systems: " : "fields: ", false);
    list_uses(mapping, &text, "; properties: ", true);
    return text_take(&mapping->arena, &text);
}

void mapping_start(const Mapping *mapping, CsvReader *reader) {
    Arena arena = {0};
    csv_reader_start(reader, &mapping->file, mapping->settings.header.delimiter,
                     mapping->settings.header.line);
    csv_reader_next(reader, &arena, &(CsvRow){0},
                    &(Error){0}); /* the header, which has been read once already */
    arena_free(&arena);
}
