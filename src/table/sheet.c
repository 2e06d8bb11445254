#include "table/sheet.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "registry/limits.h"

#define IN_HEADER(sheet) (sheet)->file.path, (sheet)->settings.framing.header_line

static const CsvRow *header_of(const Sheet *sheet) {
    return &sheet->settings.framing.header;
}

/* An exact name wins over one that differs in case or spacing. */
static bool find_column(Sheet *sheet, const char *flag, const char *name, size_t *column, Error *error) {
    const CsvRow *header = header_of(sheet);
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
    const char *all = text_take(&sheet->arena, &names);
    return exact == 1 || loose == 1 ||
           fail(error, ERROR_REFUSED, "%s:%" PRId64 ": --%s: %s column is named \"%s\"%s; the columns are %s",
                IN_HEADER(sheet), flag, loose ? "more than one" : "no", name, loose ? ", so rename one" : "",
                all);
}

static const char *target_of(Sheet *sheet, const Use *use) {
    return use->system ? use->system : slot_format(&sheet->arena, &use->slot);
}

static bool same_target(const Use *a, const Use *b) {
    return text_equal(a->system, b->system) && a->slot.kind == b->slot.kind &&
           a->slot.number == b->slot.number && text_equal(a->slot.property, b->slot.property) &&
           text_equal(a->slot.attribute, b->slot.attribute);
}

static const Use *rival_of(const Sheet *sheet, const Use *use) {
    const Use *other = sheet->uses;
    while (other && !same_target(other, use))
        other = other->next;
    return other;
}

static Use use_as(Sheet *sheet, size_t column, const char *target) {
    if (!sheet->settings.is_cross_reference)
        return (Use){.column = column, .slot = slot_parse(&sheet->arena, target)};
    char *system = arena_text(&sheet->arena, target);
    text_collapse(system);
    return (Use){.column = column, .system = system};
}

/* Kept in the order of the columns, which is the order of an entry's properties. */
static bool add_use(Sheet *sheet, Use use, Error *error) {
    const Use *rival = rival_of(sheet, &use);
    const char *const *headings = header_of(sheet)->cells, *name = text_or(use.system, use.slot.property);
    if (rival)
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64 ": columns %zu \"%s\" and %zu \"%s\" are both %s; rename one%s",
                    IN_HEADER(sheet), rival->column + 1, headings[rival->column], use.column + 1,
                    headings[use.column], target_of(sheet, &use),
                    text_equal(headings[rival->column], headings[use.column])
                        ? ""
                        : ", or choose with --map or --ignore");
    if (name && (name[0] == '\0' || strlen(name) > MAX_IDENTIFIER_BYTES || !text_is_xml(name)))
        return fail(error, ERROR_REFUSED,
                    "%s:%" PRId64
                    ": the name of column %zu is empty, too long, or has a control character; rename it",
                    IN_HEADER(sheet), use.column + 1);
    Use **place = &sheet->uses;
    while (*place && (*place)->column <= use.column)
        place = &(*place)->next;
    use.next = *place;
    *place = ARENA_NEW(&sheet->arena, Use);
    **place = use;
    return true;
}

/* `is_settled` marks the columns that a flag has dealt with. */
static bool apply_flags(Sheet *sheet, bool *is_settled, Error *error) {
    const SheetSettings *settings = &sheet->settings;
    size_t column = 0;
    for (const char *const *map = settings->maps; map && *map; map++) {
        char *name = arena_text(&sheet->arena, *map);
        const char *target = strsep(&name, "=");
        if (!find_column(sheet, "map", name, &column, error) ||
            !add_use(sheet, use_as(sheet, column, target), error))
            return false;
        is_settled[column] = true;
    }
    for (const char *const *name = settings->ignored; name && *name; name++) {
        if (!find_column(sheet, "ignore", *name, &column, error))
            return false;
        is_settled[column] = true;
    }
    if (settings->link_by && !find_column(sheet, "link-by", settings->link_by, &sheet->link_column, error))
        return false;
    if (settings->link_by && slot_parse(&sheet->arena, header_of(sheet)->cells[sheet->link_column]).property)
        is_settled[sheet->link_column] = true;
    return true;
}

static bool assign_columns(Sheet *sheet, Error *error) {
    const CsvRow *header = header_of(sheet);
    bool *is_settled = ARENA_ARRAY(&sheet->arena, bool, header->width);
    if (header->width > 2 && text_equal(header->cells[0], REJECTED_LINE) &&
        text_equal(header->cells[1], REJECTED_BECAUSE))
        sheet->first_column = 2;
    if (!apply_flags(sheet, is_settled, error))
        return false;
    for (size_t column = sheet->first_column; column < header->width; column++) {
        if (is_settled[column] || !header->cells[column])
            continue;
        Use use = use_as(sheet, column, header->cells[column]);
        const Use *rival = rival_of(sheet, &use);
        if (rival && is_settled[rival->column] && !use.system &&
            !use.slot.property) /* --map gave its field to another */
            use.slot = (Slot){.kind = SLOT_VALUE, .property = header->cells[column], .number = 1};
        if (!add_use(sheet, use, error))
            return false;
    }
    return true;
}

static bool has_column_for(const Sheet *sheet, SlotKind kind) {
    return !sheet->settings.is_cross_reference &&
           rival_of(sheet, &(Use){.slot = {.kind = kind, .number = 1}});
}

static bool check_keys(Sheet *sheet, Error *error) {
    static const char *const flags[] = {"registry", "category", "category-source", "source",
                                        "map IDInSource=COLUMN"};
    const Identifier *home = &sheet->settings.home;
    const char *const given[] = {home->registry.text, home->category.text, home->category_source.text,
                                 home->source.text, NULL};
    for (SlotKind kind = SLOT_REGISTRY;
         kind <= (sheet->settings.is_cross_reference ? SLOT_CATEGORY_SOURCE : SLOT_ID); kind++)
        if (!given[kind] && !has_column_for(sheet, kind))
            return fail(error, ERROR_USAGE, "%s:%" PRId64 ": no column says each entry's %s; give --%s",
                        IN_HEADER(sheet), slot_format(&sheet->arena, &(Slot){.kind = kind}), flags[kind]);
    return true;
}

static bool find_key_column(Sheet *sheet, const char **key_column, Error *error) {
    *key_column = sheet->settings.is_cross_reference ? NULL : "IDInSource";
    for (const char *const *map = sheet->settings.maps; map && *map; map++) {
        const char *equals = strchr(*map, '=');
        if (!equals || equals == *map || equals[1] == '\0')
            return fail(error, ERROR_USAGE,
                        "--map: expected FIELD=COLUMN, as in IDInSource=Equipment, found \"%s\"", *map);
        if (sheet->settings.is_cross_reference ||
            text_is_loosely(arena_copy(&sheet->arena, *map, (size_t)(equals - *map)), "IDInSource"))
            *key_column = equals + 1;
    }
    return true;
}

bool sheet_open(Sheet *sheet, const SheetSettings *settings, Error *error) {
    *sheet = (Sheet){.settings = *settings};
    const char *key_column;
    return find_key_column(sheet, &key_column, error) &&
           text_file_open(&sheet->file, settings->path, settings->encoding, error) &&
           framing_find(&sheet->arena, &sheet->file, key_column, &sheet->settings.framing, error) &&
           assign_columns(sheet, error) && check_keys(sheet, error);
}

void sheet_close(Sheet *sheet) {
    text_file_close(&sheet->file);
    arena_free(&sheet->arena);
}

const char *sheet_describe_framing(Sheet *sheet) {
    const Framing *framing = &sheet->settings.framing;
    return arena_printf(&sheet->arena, "%s: encoding %s%s, separator %s, header on line %" PRId64,
                        sheet->file.path, sheet->file.encoding,
                        sheet->file.is_guessed ? " (assumed, since it is not UTF-8; --encoding names another)"
                                               : "",
                        delimiter_name(&sheet->arena, framing->delimiter), framing->header_line);
}

static void list_uses(Sheet *sheet, Buffer *text, const char *heading, bool of_properties) {
    const Identifier *home = &sheet->settings.home;
    const char *const overriding[] = {home->registry.text, home->category.text, home->category_source.text};
    for (const Use *use = sheet->uses; use; use = use->next) {
        if ((use->slot.kind >= SLOT_VALUE) != of_properties)
            continue;
        const char *target = target_of(sheet, use), *column = header_of(sheet)->cells[use->column];
        buffer_printf(text, "%s%s", heading, target);
        if (!use->system && use->slot.kind <= SLOT_CATEGORY_SOURCE && overriding[use->slot.kind])
            buffer_printf(text, " (replaced by \"%s\")", overriding[use->slot.kind]);
        else if (!text_equal(target, column))
            buffer_printf(text, " (from \"%s\")", column);
        heading = ", ";
    }
}

const char *sheet_describe_columns(Sheet *sheet) {
    Buffer text = {0};
    buffer_printf(&text, "%s: ", sheet->file.path);
    list_uses(sheet, &text, sheet->settings.is_cross_reference ? "systems: " : "fields: ", false);
    list_uses(sheet, &text, "; properties: ", true);
    return text_take(&sheet->arena, &text);
}

void sheet_start(const Sheet *sheet, CsvReader *reader) {
    Arena arena = {0};
    csv_reader_start(reader, &sheet->file, sheet->settings.framing.delimiter,
                     sheet->settings.framing.header_line);
    csv_reader_next(reader, &arena, &(CsvRow){0},
                    &(Error){0}); /* the header, which has been read once already */
    arena_free(&arena);
}
