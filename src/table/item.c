#include "table/item.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "registry/limits.h"
#include "table/mangling.h"

typedef struct {
    const Sheet *sheet;
    Arena *arena;
    Item *item;
    bool has_attributes;
} Reading;

static void refuse(Reading *reading, const char *format, ...) __attribute__((format(printf, 2, 3)));

static void refuse(Reading *reading, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    reading->item->problem =
        text_or(reading->item->problem, arena_vprintf(reading->arena, format, arguments));
    va_end(arguments);
}

static const char *heading_of(const Reading *reading, size_t column) {
    return reading->sheet->settings.framing.header.cells[column];
}

static void check_shape(Reading *reading) {
    const CsvRow *row = &reading->item->row, *header = &reading->sheet->settings.framing.header;
    bool repeats_header = header->width > 1, is_too_wide = false;
    for (size_t i = 0; i < row->width; i++) {
        const char *cell = row->cells[i], *heading = i < header->width ? header->cells[i] : NULL;
        repeats_header &= text_equal(cell, heading);
        is_too_wide |= cell && i >= header->width;
        if (cell && !heading && i < header->width)
            refuse(reading, "column %zu has a value but no name; name it in the header, or remove it", i + 1);
        else if (cell && heading && !text_is_xml(cell))
            refuse(reading, "\"%s\" has a control character, which a BOD cannot carry; remove it", heading);
        else if (cell && heading && strlen(cell) > MAX_VALUE_BYTES)
            refuse(reading, "\"%s\" is over the limit of 1 MiB for a value; shorten it", heading);
    }
    if (row->width < header->width || is_too_wide)
        refuse(reading, "the row has %zu cells and the header %zu; %s", row->width, header->width,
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
        reading->item->warning = arena_printf(
            reading->arena,
            "\"%s\" is %s, which looks like no identifier; is this a row of units, or of totals?", what,
            text);
    else if (mangled_into(text))
        reading->item->warning =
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
    static const char *const words[][2] = {{"true", "false"}, {"yes", "no"}, {"y", "n"}, {"1", "0"}};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        for (size_t side = 0; side < 2; side++)
            if (strcasecmp(cell, words[i][side]) == 0)
                return words[0][side];
    refuse(reading, "\"%s\" is \"%.50s\"; write true or false, yes or no, or 1 or 0", what, cell);
    return NULL;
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

static void put_listed_values(Reading *reading, Slot slot, const char *cell) {
    for (Bytes part; (part = take_listed(&cell, reading->sheet->settings.split)).data; slot.number++)
        entry_field(reading->arena, reading->item->entry, &slot)->text =
            arena_copy(reading->arena, part.data, part.length);
}

static void put_cell(Reading *reading, const Use *use, const char *cell) {
    const Slot *slot = &use->slot;
    const char *what = heading_of(reading, use->column);
    Identifier *key = reading->item->keys;
    Field *containers[] = {&key->registry, &key->category, &key->category_source};
    Field *field = slot->kind <= SLOT_CATEGORY_SOURCE
                       ? containers[slot->kind]
                       : entry_field(reading->arena, reading->item->entry, slot);
    reading->has_attributes |= slot->attribute != NULL;
    if (slot->attribute)
        field_add_attribute(reading->arena, field, slot->attribute, cell);
    else if (slot->kind <= SLOT_ID)
        field->text = text_or(field->text, read_identifier(reading, what, bytes_of(cell)));
    else if (slot->kind == SLOT_VALUE && reading->sheet->settings.split)
        put_listed_values(reading, *slot, cell);
    else
        field->text = slot->kind == SLOT_INACTIVE ? read_boolean(reading, what, cell) : cell;
    if (slot->kind == SLOT_CIRID && !id_parse(cell, &(Uuid){0}))
        refuse(reading,
               "\"%s\" is \"%.50s\", which is no UUID; clear it, or link by that column with --link-by", what,
               cell);
    if (slot->kind == SLOT_OWNER && !slot->attribute && strlen(cell) > MAX_IDENTIFIER_BYTES)
        read_identifier(reading, what, bytes_of(cell));
}

/* A blank first value under a second is simply no value. A unit or key with no value has nothing to belong
 * to. */
static void drop_gaps(Reading *reading, Entry *entry) {
    for (FieldList **description = &entry->descriptions; *description;) {
        if ((*description)->field.text)
            description = &(*description)->next;
        else
            *description = (*description)->next;
    }
    for (Property *property = entry->properties; property; property = property->next) {
        for (PropertyValue **value = &property->values; *value;) {
            if (!(*value)->value.text && ((*value)->key.text || (*value)->unit.text))
                reading->item->warning =
                    arena_printf(reading->arena, "\"%s\" has a unit or key but no value, so that is left out",
                                 property->id.text);
            if ((*value)->value.text)
                value = &(*value)->next;
            else
                *value = (*value)->next;
        }
    }
}

/* Attributes have types of their own, which only the schema knows. */
static void check_against_schema(Reading *reading) {
    const Item *item = reading->item;
    Bod *bod = bod_new(reading->arena, bod_type_of_service(SERVICE_UPDATE_REGISTRY), NULL);
    Category category = {
        .id = item->keys->category, .source = item->keys->category_source, .entries = item->entry};
    bod->request.registries = &(Registry){.id = item->keys->registry, .categories = &category};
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
    const SheetSettings *settings = &reading->sheet->settings;
    Item *item = reading->item;
    Entry *entry = item->entry = ARENA_NEW(reading->arena, Entry);
    Identifier *key = item->keys = ARENA_NEW(reading->arena, Identifier);
    *key = settings->home;
    for (const Use *use = reading->sheet->uses; use; use = use->next) {
        const char *order = use->slot.kind == SLOT_ORDER ? text_or(item->row.cells[use->column], "") : "";
        for (Bytes id; (id = take_listed(&order, "\n")).data;)
            entry_field(
                reading->arena, entry,
                &(Slot){.kind = SLOT_PROPERTY_ID, .property = read_identifier(reading, "::properties", id)});
    }
    for (const Use *use = reading->sheet->uses; use; use = use->next) {
        const char *cell = item->row.cells[use->column];
        const Field *given[] = {&key->registry, &key->category, &key->category_source, &key->source,
                                &key->id};
        if (cell && use->slot.kind != SLOT_ORDER)
            put_cell(reading, use, cell);
        else if (use->slot.kind <= SLOT_ID && !use->slot.attribute && !given[use->slot.kind]->text)
            read_identifier(reading, heading_of(reading, use->column), (Bytes){0});
    }
    key->id.text = entry->id.text;
    key->source.text = entry->source.text = text_or(entry->source.text, key->source.text);
    drop_gaps(reading, entry);
    if (settings->link_by && item->row.cells[reading->sheet->link_column])
        item->link_value = read_linking_identifier(reading, settings->link_by,
                                                   bytes_of(item->row.cells[reading->sheet->link_column]));
    if (reading->has_attributes && !item->problem)
        check_against_schema(reading);
}

static void read_members(Reading *reading) {
    const SheetSettings *settings = &reading->sheet->settings;
    const char *separators = settings->split ? arena_printf(reading->arena, "\n%s", settings->split) : "\n";
    Identifier **tail = &reading->item->keys;
    for (const Use *use = reading->sheet->uses; use; use = use->next) {
        const char *cell = text_or(reading->item->row.cells[use->column], "");
        for (Bytes id; (id = take_listed(&cell, separators)).data; tail = &(*tail)->next) {
            *tail = ARENA_NEW(reading->arena, Identifier);
            **tail = settings->home;
            (*tail)->source.text = use->system;
            (*tail)->id.text = read_linking_identifier(reading, heading_of(reading, use->column), id);
        }
    }
    if (!reading->item->keys)
        refuse(reading, "the row has no identifier; fill one in, or remove the row");
}

Item *item_of_row(const Sheet *sheet, Arena *arena, CsvRow row) {
    Reading reading = {.sheet = sheet, .arena = arena, .item = ARENA_NEW(arena, Item)};
    reading.item->row = row;
    check_shape(&reading);
    if (!reading.item->problem)
        (sheet->settings.is_cross_reference ? read_members : read_entry)(&reading);
    return reading.item;
}

bool item_read(const Sheet *sheet, CsvReader *reader, Arena *arena, Item **item, Error *error) {
    CsvRow row;
    bool read = csv_reader_next(reader, arena, &row, error);
    *item = row.width > 0 ? item_of_row(sheet, arena, row) : NULL;
    return read;
}

static void add_to_fingerprint(void *texts, const Slot *slot, const char *text) {
    const char *const parts[] = {text_or(slot->property, ""), text_or(slot->attribute, ""), text};
    buffer_append(texts, (int[]){(int)slot->kind, slot->number}, 2 * sizeof(int));
    for (size_t i = 0; i < 3; i++)
        buffer_append(texts, parts[i], strlen(parts[i]) + 1);
}

DigestText item_fingerprint(const Item *item) {
    Buffer texts = {0};
    if (item->entry)
        entry_slots(item->entry, add_to_fingerprint, &texts);
    Digest digest = digest_of(buffer_bytes(&texts));
    buffer_free(&texts);
    return digest_format(&digest);
}
