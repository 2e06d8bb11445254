#include "import/row.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "import/suspect.h"
#include "registry/limits.h"

typedef struct {
    const Mapping *mapping;
    Arena *arena;
    ImportRow *row;
    bool has_attributes;
} Reading;

static void refuse(Reading *reading, const char *format, ...) __attribute__((format(printf, 2, 3)));

static void refuse(Reading *reading, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    reading->row->problem = text_or(reading->row->problem, arena_vprintf(reading->arena, format, arguments));
    va_end(arguments);
}

static const char *heading_of(const Reading *reading, size_t column) {
    return reading->mapping->settings.header.row.cells[column];
}

static void check_shape(Reading *reading) {
    const CsvRow *raw = &reading->row->raw, *header = &reading->mapping->settings.header.row;
    bool repeats_header = header->width > 1, is_too_wide = false;
    for (size_t i = 0; i < raw->width; i++) {
        const char *cell = raw->cells[i], *heading = i < header->width ? header->cells[i] : NULL;
        repeats_header &= text_equal(cell, heading);
        is_too_wide |= cell && i >= header->width;
        if (cell && !heading && i < header->width)
            refuse(reading, "column %zu has a value but no name; name it in the header, or remove it", i + 1);
        else if (cell && heading && !text_is_xml(cell))
            refuse(reading, "\"%s\" has a control character, which a BOD cannot carry; remove it", heading);
        else if (cell && heading && strlen(cell) > MAX_VALUE_BYTES)
            refuse(reading, "\"%s\" is over the limit of 1 MiB for a value; shorten it", heading);
    }
    if (raw->width < header->width || is_too_wide)
        refuse(reading, "the row has %zu cells and the header %zu; %s", raw->width, header->width,
               is_too_wide ? "put a cell that holds the separator in quotes"
                           : "add the missing ones, or remove the row");
    else if (repeats_header)
        refuse(reading, "the row repeats the header; remove it");
}

static const char *read_identifier(Reading *reading, const char *what, Bytes cell) {
    char *text = arena_copy(reading->arena, cell.data, cell.length);
    size_t length = text_collapse(text);
    if (length == 0)
        refuse(reading, "\"%s\" is blank; fill it in, or remove the row", what);
    else if (length > MAX_IDENTIFIER_BYTES)
        refuse(reading, "\"%s\" is over the limit of %d bytes for an identifier; shorten it", what,
               MAX_IDENTIFIER_BYTES);
    else if (is_placeholder(text))
        reading->row->warning = arena_printf(
            reading->arena,
            "\"%s\" is %s, which looks like no identifier; is this a row of units, or of totals?", what,
            text);
    else if (mangled_into(text))
        reading->row->warning =
            arena_printf(reading->arena,
                         "\"%s\" is %s, which looks like an identifier that a spreadsheet made a %s of; if "
                         "so, export it again with that column as text",
                         what, text, mangled_into(text));
    return text;
}

/* Taken at its word, a placeholder would make one object of all the rows that have it. */
static const char *read_linking_identifier(Reading *reading, const char *what, Bytes cell) {
    const char *text = read_identifier(reading, what, cell);
    if (is_placeholder(text))
        refuse(reading, "\"%s\" is %s, which is no identifier to link by; clear the cell, or fill it in",
               what, text);
    return text;
}

static const char *read_boolean(Reading *reading, const char *what, const char *cell) {
    const char *meant = boolean_meant_by(cell);
    if (!meant)
        refuse(reading, "\"%s\" is \"%.50s\"; write true or false, yes or no, or 1 or 0", what, cell);
    return meant;
}

/* The next part of a cell that holds a list; absent after the last. Blank parts are passed over. */
static Bytes take_listed(const char **rest, const char *separators) {
    while (**rest) {
        size_t length = strcspn(*rest, separators);
        Bytes part = text_trim((Bytes){*rest, length});
        *rest += length + ((*rest)[length] != '\0');
        if (part.length > 0)
            return part;
    }
    return (Bytes){0};
}

static void put_listed_values(Reading *reading, Heading place, const char *cell) {
    for (Bytes part; (part = take_listed(&cell, reading->mapping->settings.split)).data; place.number++)
        entry_field(reading->arena, reading->row->entry, &place)->text =
            arena_copy(reading->arena, part.data, part.length);
}

static void put_cell(Reading *reading, const Use *use, const char *cell) {
    const Heading *place = &use->heading;
    const char *what = heading_of(reading, use->column);
    Identifier *key = reading->row->keys;
    Field *containers[] = {&key->registry, &key->category, &key->category_source};
    Field *field = place->kind <= HEADING_CATEGORY_SOURCE
                       ? containers[place->kind]
                       : entry_field(reading->arena, reading->row->entry, place);
    reading->has_attributes |= place->attribute != NULL;
    if (place->attribute)
        field_add_attribute(reading->arena, field, place->attribute, cell);
    else if (place->kind <= HEADING_ID)
        field->text = text_or(field->text, read_identifier(reading, what, bytes_of(cell)));
    else if (place->kind == HEADING_VALUE && reading->mapping->settings.split)
        put_listed_values(reading, *place, cell);
    else
        field->text = place->kind == HEADING_INACTIVE ? read_boolean(reading, what, cell) : cell;
    if (place->kind == HEADING_CIRID && !id_parse(cell, &(Uuid){0}))
        refuse(reading,
               "\"%s\" is \"%.50s\", which is no UUID; clear it, or link by that column with --link-by", what,
               cell);
    if (place->kind == HEADING_OWNER && !place->attribute && strlen(cell) > MAX_IDENTIFIER_BYTES)
        read_identifier(reading, what, bytes_of(cell));
}

/* Attributes have types of their own, which only the schema knows. */
static void check_against_schema(Reading *reading) {
    const ImportRow *row = reading->row;
    Bod *bod = bod_new(reading->arena, bod_type_of_service(SERVICE_UPDATE_REGISTRY), NULL);
    Category category = {
        .id = row->keys->category, .source = row->keys->category_source, .entries = row->entry};
    bod->request.registries = &(Registry){.id = row->keys->registry, .categories = &category};
    Buffer xml = {0};
    bod_write_request(reading->arena, bod, &xml);
    Arena scratch = {0};
    const Problem *problem = bod_read(&scratch, buffer_bytes(&xml))->problems;
    if (problem)
        refuse(reading, "%s", problem->text);
    arena_free(&scratch);
    buffer_free(&xml);
}

static void read_entry(Reading *reading) {
    const MappingSettings *settings = &reading->mapping->settings;
    ImportRow *row = reading->row;
    Entry *entry = row->entry = ARENA_NEW(reading->arena, Entry);
    Identifier *key = row->keys = ARENA_NEW(reading->arena, Identifier);
    *key = settings->home;
    for (const Use *use = reading->mapping->uses; use; use = use->next) {
        const char *order =
            use->heading.kind == HEADING_ORDER ? text_or(row->raw.cells[use->column], "") : "";
        for (Bytes id; (id = take_listed(&order, "\n")).data;)
            entry_field(reading->arena, entry,
                        &(Heading){.kind = HEADING_PROPERTY_ID,
                                   .property = read_identifier(reading, "::properties", id)});
    }
    for (const Use *use = reading->mapping->uses; use; use = use->next) {
        const char *cell = row->raw.cells[use->column];
        const Field *given[] = {&key->registry, &key->category, &key->category_source, &key->source,
                                &key->id};
        if (cell && use->heading.kind != HEADING_ORDER)
            put_cell(reading, use, cell);
        else if (use->heading.kind <= HEADING_ID && !use->heading.attribute &&
                 !given[use->heading.kind]->text)
            read_identifier(reading, heading_of(reading, use->column), (Bytes){0});
    }
    key->id.text = entry->id.text;
    key->source.text = entry->source.text = text_or(entry->source.text, key->source.text);
    const char *bereft = entry_drop_gaps(entry);
    if (bereft)
        row->warning = arena_printf(reading->arena,
                                    "\"%s\" has a unit or key but no value, so that is left out", bereft);
    if (settings->link_by && row->raw.cells[reading->mapping->link_column])
        row->link_value = read_linking_identifier(reading, settings->link_by,
                                                  bytes_of(row->raw.cells[reading->mapping->link_column]));
    if (reading->has_attributes && !row->problem)
        check_against_schema(reading);
}

static void read_members(Reading *reading) {
    const MappingSettings *settings = &reading->mapping->settings;
    const char *separators = settings->split ? arena_printf(reading->arena, "\n%s", settings->split) : "\n";
    Identifier **tail = &reading->row->keys;
    for (const Use *use = reading->mapping->uses; use; use = use->next) {
        const char *cell = text_or(reading->row->raw.cells[use->column], "");
        for (Bytes id; (id = take_listed(&cell, separators)).data; tail = &(*tail)->next) {
            *tail = ARENA_NEW(reading->arena, Identifier);
            **tail = settings->home;
            (*tail)->source.text = use->system;
            (*tail)->id.text = read_linking_identifier(reading, heading_of(reading, use->column), id);
        }
    }
    if (!reading->row->keys)
        refuse(reading, "the row has no identifier; fill one in, or remove the row");
}

ImportRow *import_row_of(const Mapping *mapping, Arena *arena, CsvRow raw) {
    Reading reading = {.mapping = mapping, .arena = arena, .row = ARENA_NEW(arena, ImportRow)};
    reading.row->raw = raw;
    check_shape(&reading);
    if (!reading.row->problem)
        (mapping->settings.is_cross_reference ? read_members : read_entry)(&reading);
    return reading.row;
}

bool import_row_read(const Mapping *mapping, CsvReader *reader, Arena *arena, ImportRow **row, Error *error) {
    CsvRow raw;
    bool read = csv_reader_next(reader, arena, &raw, error);
    *row = raw.width > 0 ? import_row_of(mapping, arena, raw) : NULL;
    return read;
}

static void add_to_fingerprint(void *texts, const Heading *place, const char *text) {
    const char *const parts[] = {text_or(place->property, ""), text_or(place->attribute, ""), text};
    buffer_append(texts, (int[]){(int)place->kind, place->number}, 2 * sizeof(int));
    for (size_t i = 0; i < 3; i++)
        buffer_append(texts, parts[i], strlen(parts[i]) + 1);
}

DigestText import_row_fingerprint(const ImportRow *row) {
    Buffer texts = {0};
    if (row->entry)
        entry_headings(row->entry, add_to_fingerprint, &texts);
    Digest digest = digest_of(buffer_bytes(&texts));
    buffer_free(&texts);
    return digest_format(&digest);
}
