#include "import/mapping/import_row.h"

#include <string.h>

#include "base/ids.h"
#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "import/mapping/identifier_text.h"
#include "registry/limits.h"

typedef struct {
    const Mapping *mapping;
    Arena *arena;
    ImportRow *row;
    size_t column; /* that is being read */
    bool has_attributes;
} Reading;

void import_row_refuse(ImportRow *row, size_t column, const char *why) {
    row->problem = row->problem.text ? row->problem : (Remark){why, column};
}

static void warn(Reading *reading, const char *text) {
    reading->row->warning = text ? (Remark){text, reading->column} : reading->row->warning;
}

static void refuse(Reading *reading, const char *format, ...) __attribute__((format(printf, 2, 3)));

static void refuse(Reading *reading, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    import_row_refuse(reading->row, reading->column, arena_vprintf(reading->arena, format, arguments));
    va_end(arguments);
}

static void check_cell(Reading *reading, const char *cell, const char *heading) {
    const Mapping *mapping = reading->mapping;
    size_t column = reading->column;
    bool is_read = column < mapping->header.row.width && mapping->is_read[column];
    bool is_ignored =
        column < mapping->header.row.width ? mapping->is_ignored[column] : mapping->settings.only.count > 0;
    if (!heading && !is_read && !is_ignored)
        refuse(reading, "column %zu has a value but no name; name it in the header, or give --ignore '#%zu'",
               column + 1, column + 1);
    else if (is_read && !text_is_xml(cell))
        refuse(reading, "\"%s\" has a control character, which a BOD cannot carry; remove it",
               text_or(heading, ""));
    else if (is_read && strlen(cell) > MAX_VALUE_BYTES)
        refuse(reading, "\"%s\" is over the limit of 1 MiB for a value; shorten it", text_or(heading, ""));
}

/* A quote that is only text can still open a cell, which a later one closes. */
static bool holds_rows(const Mapping *mapping, const char *cell) {
    const char *second_line = mapping->header.dialect.delimiter == '\t' ? strchr(cell, '\n') : NULL;
    size_t tabs = 0;
    for (const char *at = cell; second_line && *at; at++)
        tabs += *at == '\t';
    return tabs > 0 && tabs + 1 >= mapping->header.row.width;
}

static void check_shape(Reading *reading) {
    const TableRow *raw = &reading->row->raw, *header = &reading->mapping->header.row;
    bool is_too_wide = row_filled_width(raw) > header->width && reading->mapping->table->traits.is_delimited;
    if (raw->flaw)
        refuse(reading, "%s", raw->flaw);
    else if (raw->width < header->width || is_too_wide)
        refuse(reading, "the row has %zu cells and the header %zu; %s", raw->width, header->width,
               is_too_wide ? "put a cell that holds the separator in quotes"
                           : "add the missing ones, or remove the row");
    for (size_t i = 0; i < raw->width; i++) {
        reading->column = i;
        if (raw->cells[i])
            check_cell(reading, raw->cells[i], i < header->width ? header->cells[i] : NULL);
        if (raw->cells[i] && holds_rows(reading->mapping, raw->cells[i]))
            warn(reading,
                 "a quoted cell seems to hold whole rows; if the file quotes nothing, give --no-quotes");
    }
}

static const char *read_cell(Reading *reading, const ColumnTemplate *input, bool is_identifier) {
    const TableRow *raw = &reading->row->raw;
    const char *warning = NULL, *cell = raw->cells[reading->column = input->column];
    if (raw->is_uncomputed && raw->is_uncomputed[input->column])
        warning = cell ? arena_printf(reading->arena, "\"%s\" is the error %s", input->name, cell)
                       : arena_printf(
                             reading->arena,
                             "\"%s\" is a formula with no stored value; open the workbook and save it again",
                             input->name);
    if (warning && is_identifier)
        refuse(reading, "%s", warning);
    cell = column_template_fill(reading->arena, input, raw, &warning);
    warn(reading, warning);
    return cell;
}

static const char *read_identifier(Reading *reading, const char *what, Bytes cell) {
    char *text = arena_copy(reading->arena, cell.data, cell.length);
    size_t length = text_collapse(text);
    if (length == 0)
        refuse(reading, "\"%s\" is blank; fill it in, or remove the row", what);
    else if (length > MAX_IDENTIFIER_BYTES)
        refuse(reading, "\"%s\" is over the limit of %d bytes for an identifier; shorten it", what,
               MAX_IDENTIFIER_BYTES);
    else if (identifier_is_placeholder(text) || identifier_is_total_label(text))
        warn(reading,
             arena_printf(
                 reading->arena,
                 "\"%s\" is %s, which looks like no identifier; is this a row of units, or of totals?", what,
                 text));
    else if (identifier_mangled_into(text))
        warn(reading,
             arena_printf(reading->arena,
                          "\"%s\" is %s, which looks like an identifier that a spreadsheet made a %s of; if "
                          "so, export it again with that column as text",
                          what, text, identifier_mangled_into(text)));
    return text;
}

/* Taken at its word, a placeholder would make one object of all the rows that have it. */
static const char *read_linking_identifier(Reading *reading, const char *what, Bytes cell) {
    const char *text = read_identifier(reading, what, cell);
    if (identifier_is_placeholder(text))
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

static void put_cell(Reading *reading, const ColumnUse *use, const char *cell) {
    const Heading *place = &use->heading;
    const char *what = use->input.name;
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

/* The identifiers in the columns that name systems. A cell may list several. */
static Identifier *read_members(Reading *reading, const ColumnUse *uses, const Identifier *home) {
    const char *split = reading->mapping->settings.split,
               *separators = split ? arena_printf(reading->arena, "\n%s", split) : "\n";
    Identifier *members = NULL, **tail = &members;
    for (const ColumnUse *use = uses; use; use = use->next) {
        const char *cell = text_or(read_cell(reading, &use->input, true), "");
        for (Bytes id; (id = take_listed(&cell, separators)).data; tail = &(*tail)->next) {
            *tail = ARENA_NEW(reading->arena, Identifier);
            key_place(*tail, home);
            (*tail)->source.text = use->system;
            (*tail)->id.text = read_linking_identifier(reading, use->input.name, id);
        }
    }
    return members;
}

static void read_property_order(Reading *reading) {
    const ColumnUse *use = reading->mapping->order_use;
    const char *order = use ? text_or(read_cell(reading, &use->input, false), "") : "";
    for (Bytes id; (id = take_listed(&order, "\n")).data;)
        entry_field(reading->arena, reading->row->entry,
                    &(Heading){.kind = HEADING_PROPERTY_ID,
                               .property = read_identifier(reading, "::properties", id)});
}

static void read_entry(Reading *reading) {
    const Mapping *mapping = reading->mapping;
    ImportRow *row = reading->row;
    Entry *entry = row->entry = ARENA_NEW(reading->arena, Entry);
    Identifier *key = row->keys = ARENA_NEW(reading->arena, Identifier);
    *key = mapping->settings.given_key;
    read_property_order(reading);
    for (const ColumnUse *use = mapping->uses; use; use = use->next) {
        const char *cell = read_cell(reading, &use->input, use->heading.kind <= HEADING_ID);
        const Field *given[] = {&key->registry, &key->category, &key->category_source, &key->source,
                                &key->id};
        if (cell && use->heading.kind != HEADING_ORDER)
            put_cell(reading, use, cell);
        else if (use->heading.kind <= HEADING_ID && !use->heading.attribute &&
                 !given[use->heading.kind]->text)
            read_identifier(reading, use->input.name, (Bytes){0});
    }
    key->id.text = entry->id.text;
    key->source.text = entry->source.text = text_or(entry->source.text, key->source.text);
    const char *link_value = mapping->settings.link_by ? read_cell(reading, &mapping->link_by, true) : NULL;
    if (link_value)
        row->link_value = read_linking_identifier(reading, mapping->settings.link_by, bytes_of(link_value));
    row->partners = read_members(reading, mapping->links, key);
    reading->column = WHOLE_ROW;
    const char *bereft = entry_drop_gaps(entry);
    if (bereft)
        warn(reading, arena_printf(reading->arena,
                                   "\"%s\" has a unit or key but no value, so that is left out", bereft));
    if (reading->has_attributes && !row->problem.text)
        check_against_schema(reading);
}

ImportRow *import_row_parse(const Mapping *mapping, Arena *arena, TableRow raw) {
    ImportRow *row = ARENA_NEW(arena, ImportRow);
    Reading reading = {.mapping = mapping, .arena = arena, .row = row, .column = WHOLE_ROW};
    row->raw = raw;
    check_shape(&reading);
    if (row->problem.text)
        return row;
    if (!mapping->settings.is_cross_reference)
        read_entry(&reading);
    else if (!(row->keys = read_members(&reading, mapping->uses, &mapping->settings.given_key)))
        import_row_refuse(row, WHOLE_ROW, "the row has no identifier; fill one in, or remove the row");
    return row;
}

bool import_rows_share_category(const ImportRow *a, const ImportRow *b) {
    return text_equal(a->keys->category.text, b->keys->category.text) &&
           text_equal(a->keys->category_source.text, b->keys->category_source.text) &&
           text_equal(a->keys->registry.text, b->keys->registry.text);
}
