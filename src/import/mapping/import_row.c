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
    size_t column; /* that is being read, for remarks */
    bool has_attributes;
} RowParser;

void import_row_refuse(ImportRow *row, size_t column, const char *why) {
    if (!row->problem.text)
        row->problem = (Remark){why, column};
}

static void warn(RowParser *parser, const char *text) {
    if (text)
        parser->row->warning = (Remark){text, parser->column};
}

static void refuse(RowParser *parser, const char *format, ...) __attribute__((format(printf, 2, 3)));

static void refuse(RowParser *parser, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    import_row_refuse(parser->row, parser->column, arena_vprintf(parser->arena, format, arguments));
    va_end(arguments);
}

static void check_cell(RowParser *parser, const char *cell, const char *heading) {
    const Mapping *mapping = parser->mapping;
    size_t column = parser->column;
    bool is_read = column < mapping->header.row.width && mapping->is_read[column];
    bool is_ignored =
        column < mapping->header.row.width ? mapping->is_ignored[column] : mapping->settings.only.count > 0;
    if (!heading && !is_read && !is_ignored)
        refuse(parser,
               "column %zu has a value but no name; name it in the header, or give " PARAMETER(
                   "ignore") " '#%zu'",
               column + 1, column + 1);
    else if (is_read && !text_is_xml(cell))
        refuse(parser, "\"%s\" has a control character, which a BOD cannot carry; remove it",
               text_or(heading, ""));
    else if (is_read && strlen(cell) > MAX_VALUE_BYTES)
        refuse(parser, "\"%s\" is over the limit of 1 MiB for a value; shorten it", text_or(heading, ""));
}

/* A quote that is only text can still open a cell, which a later one closes. */
static bool seems_to_hold_rows(const Mapping *mapping, const char *cell) {
    if (mapping->header.dialect.delimiter != '\t' || !strchr(cell, '\n'))
        return false;
    size_t tabs = 0;
    for (const char *at = cell; *at; at++)
        if (*at == '\t')
            tabs++;
    return tabs > 0 && tabs + 1 >= mapping->header.row.width;
}

static void check_shape(RowParser *parser) {
    const TableRow *raw = &parser->row->raw;
    const TableRow *header = &parser->mapping->header.row;
    bool is_too_wide = row_filled_width(raw) > header->width && parser->mapping->table->traits.is_delimited;
    if (raw->flaw)
        refuse(parser, "%s", raw->flaw);
    else if (raw->width < header->width || is_too_wide)
        refuse(parser, "the row has %zu cells and the header %zu; %s", raw->width, header->width,
               is_too_wide ? "put a cell that holds the separator in quotes"
                           : "add the missing ones, or remove the row");
    for (size_t i = 0; i < raw->width; i++) {
        parser->column = i;
        if (!raw->cells[i])
            continue;
        check_cell(parser, raw->cells[i], row_cell(header, i));
        if (seems_to_hold_rows(parser->mapping, raw->cells[i]))
            warn(parser,
                 "a quoted cell seems to hold whole rows; if the file quotes nothing, give " PARAMETER(
                     "no-quotes"));
    }
}

/* NULL if the cell has a value. */
static const char *describe_uncomputed(RowParser *parser, const ColumnTemplate *input) {
    const TableRow *raw = &parser->row->raw;
    if (!raw->is_uncomputed || !raw->is_uncomputed[input->column])
        return NULL;
    if (raw->cells[input->column])
        return arena_printf(parser->arena, "\"%s\" is the error %s", input->name, raw->cells[input->column]);
    return arena_printf(parser->arena,
                        "\"%s\" is a formula with no stored value; open the workbook and save it again",
                        input->name);
}

static const char *read_cell(RowParser *parser, const ColumnTemplate *input, bool is_identifier) {
    parser->column = input->column;
    const char *warning = describe_uncomputed(parser, input);
    if (warning && is_identifier)
        refuse(parser, "%s", warning);
    const char *cell = column_template_fill(parser->arena, input, &parser->row->raw, &warning);
    warn(parser, warning);
    return cell;
}

static const char *read_identifier(RowParser *parser, const char *what, Bytes cell) {
    char *text = arena_copy(parser->arena, cell.data, cell.length);
    size_t length = text_collapse_spaces(text);
    if (length == 0)
        refuse(parser, "\"%s\" is blank; fill it in, or remove the row", what);
    else if (length > MAX_IDENTIFIER_BYTES)
        refuse(parser, "\"%s\" is over the limit of %d bytes for an identifier; shorten it", what,
               MAX_IDENTIFIER_BYTES);
    else if (identifier_is_placeholder(text) || identifier_is_total_label(text))
        warn(parser,
             arena_printf(
                 parser->arena,
                 "\"%s\" is %s, which looks like no identifier; is this a row of units, or of totals?", what,
                 text));
    else if (identifier_mangled_into(text))
        warn(parser,
             arena_printf(parser->arena,
                          "\"%s\" is %s, which looks like an identifier that a spreadsheet made a %s of; if "
                          "so, export it again with that column as text",
                          what, text, identifier_mangled_into(text)));
    return text;
}

/* Taken at its word, a placeholder would make one object of all the rows that have it. */
static const char *read_linking_identifier(RowParser *parser, const char *what, Bytes cell) {
    const char *text = read_identifier(parser, what, cell);
    if (identifier_is_placeholder(text))
        refuse(parser, "\"%s\" is %s, which is no identifier to link by; clear the cell, or fill it in", what,
               text);
    return text;
}

static const char *read_boolean(RowParser *parser, const char *what, const char *cell) {
    const char *meant = boolean_parse_loosely(cell);
    if (!meant)
        refuse(parser, "\"%s\" is \"%.50s\"; write true or false, yes or no, or 1 or 0", what, cell);
    return meant;
}

/* The next part of a cell that holds a list; absent after the last. Blank parts are passed over. */
static Bytes take_list_item(const char **rest, const char *separators) {
    while (**rest) {
        size_t length = strcspn(*rest, separators);
        Bytes part = text_trim((Bytes){*rest, length});
        *rest += length;
        if (**rest)
            (*rest)++;
        if (part.length > 0)
            return part;
    }
    return (Bytes){0};
}

static void put_listed_values(RowParser *parser, Heading heading, const char *cell) {
    for (;;) {
        Bytes item = take_list_item(&cell, parser->mapping->settings.split);
        if (!item.data)
            return;
        entry_field(parser->arena, parser->row->entry, &heading)->text =
            arena_copy(parser->arena, item.data, item.length);
        heading.number++;
    }
}

/* `kind` is at most HEADING_ID. */
static Field *key_field(Identifier *key, HeadingKind kind) {
    Field *fields[] = {&key->registry, &key->category, &key->category_source, &key->source, &key->id};
    return fields[kind];
}

static void put_cell(RowParser *parser, const ColumnUse *use, const char *cell) {
    const Heading *heading = &use->heading;
    const char *what = use->input.name;
    Field *field = heading->kind <= HEADING_CATEGORY_SOURCE
                       ? key_field(parser->row->keys, heading->kind)
                       : entry_field(parser->arena, parser->row->entry, heading);
    if (heading->attribute) {
        parser->has_attributes = true;
        field_add_attribute(parser->arena, field, heading->attribute, cell);
    } else if (heading->kind <= HEADING_ID) {
        /* It is checked even where the settings win over it. */
        const char *identifier = read_identifier(parser, what, bytes_of(cell));
        field->text = text_or(field->text, identifier);
    } else if (heading->kind == HEADING_VALUE && parser->mapping->settings.split) {
        put_listed_values(parser, *heading, cell);
    } else if (heading->kind == HEADING_INACTIVE) {
        field->text = read_boolean(parser, what, cell);
    } else {
        field->text = cell;
    }
    if (heading->kind == HEADING_CIRID && !id_parse(cell, &(Uuid){0}))
        refuse(parser,
               "\"%s\" is \"%.50s\", which is no UUID; clear it, or link by that column with " PARAMETER(
                   "link-by"),
               what, cell);
    if (heading->kind == HEADING_OWNER && !heading->attribute && strlen(cell) > MAX_IDENTIFIER_BYTES)
        read_identifier(parser, what, bytes_of(cell));
}

/* Attributes have types of their own, which only the schema knows. */
static void check_against_schema(RowParser *parser) {
    const ImportRow *row = parser->row;
    Bod *bod = bod_new(parser->arena, bod_type_of_service(SERVICE_UPDATE_REGISTRY), NULL);
    Category category = {
        .id = row->keys->category, .source = row->keys->category_source, .entries = row->entry};
    bod->request.registries = &(Registry){.id = row->keys->registry, .categories = &category};
    Buffer xml = {0};
    bod_write_request(parser->arena, bod, &xml);
    Arena scratch = {0};
    const Problem *problem = bod_read(&scratch, buffer_bytes(&xml))->problems;
    if (problem)
        refuse(parser, "%s", problem->text);
    arena_free(&scratch);
    buffer_free(&xml);
}

/* The identifiers in the columns that name systems, put in the category of `category`. A cell may list
 * several. */
static Identifier *read_members(RowParser *parser, const ColumnUse *uses, const Identifier *category) {
    const char *split = parser->mapping->settings.split;
    const char *separators = split ? arena_printf(parser->arena, "\n%s", split) : "\n";
    Identifier *members = NULL;
    Identifier **tail = &members;
    for (const ColumnUse *use = uses; use; use = use->next) {
        const char *cell = text_or(read_cell(parser, &use->input, true), "");
        for (;;) {
            Bytes id = take_list_item(&cell, separators);
            if (!id.data)
                break;
            Identifier *member = ARENA_NEW(parser->arena, Identifier);
            identifier_set_category(member, category);
            member->source.text = use->system;
            member->id.text = read_linking_identifier(parser, use->input.name, id);
            *tail = member;
            tail = &member->next;
        }
    }
    return members;
}

/* Makes the properties that the column ::properties lists, in its order. */
static void read_property_order(RowParser *parser, const ColumnUse *use) {
    const char *order = text_or(read_cell(parser, &use->input, false), "");
    for (;;) {
        Bytes id = take_list_item(&order, "\n");
        if (!id.data)
            return;
        Heading heading = {.kind = HEADING_PROPERTY_ID,
                           .property = read_identifier(parser, "::properties", id)};
        entry_field(parser->arena, parser->row->entry, &heading);
    }
}

static void read_use(RowParser *parser, const ColumnUse *use) {
    const Heading *heading = &use->heading;
    bool is_of_key = heading->kind <= HEADING_ID;
    const char *cell = read_cell(parser, &use->input, is_of_key);
    if (cell && heading->kind != HEADING_ORDER)
        put_cell(parser, use, cell);
    else if (is_of_key && !heading->attribute && !key_field(parser->row->keys, heading->kind)->text)
        read_identifier(parser, use->input.name, (Bytes){0}); /* which refuses it as blank */
}

static void read_entry(RowParser *parser) {
    const Mapping *mapping = parser->mapping;
    ImportRow *row = parser->row;
    Entry *entry = ARENA_NEW(parser->arena, Entry);
    Identifier *key = ARENA_NEW(parser->arena, Identifier);
    *key = mapping->settings.given_key;
    row->entry = entry;
    row->keys = key;
    if (mapping->order_use)
        read_property_order(parser, mapping->order_use);
    for (const ColumnUse *use = mapping->uses; use; use = use->next)
        read_use(parser, use);
    entry->source.text = text_or(entry->source.text, key->source.text);
    key->source.text = entry->source.text;
    key->id.text = entry->id.text;

    const char *link_value = mapping->settings.link_by ? read_cell(parser, &mapping->link_by, true) : NULL;
    if (link_value)
        row->link_value = read_linking_identifier(parser, mapping->settings.link_by, bytes_of(link_value));
    row->partners = read_members(parser, mapping->links, key);

    parser->column = WHOLE_ROW;
    const char *valueless = entry_drop_gaps(entry);
    if (valueless)
        warn(parser, arena_printf(parser->arena, "\"%s\" has a unit or key but no value, so that is left out",
                                  valueless));
    if (parser->has_attributes && !row->problem.text)
        check_against_schema(parser);
}

static void read_cross_reference(RowParser *parser) {
    ImportRow *row = parser->row;
    row->keys = read_members(parser, parser->mapping->uses, &parser->mapping->settings.given_key);
    if (!row->keys)
        import_row_refuse(row, WHOLE_ROW, "the row has no identifier; fill one in, or remove the row");
}

ImportRow *import_row_parse(const Mapping *mapping, Arena *arena, TableRow raw) {
    ImportRow *row = ARENA_NEW(arena, ImportRow);
    RowParser parser = {.mapping = mapping, .arena = arena, .row = row, .column = WHOLE_ROW};
    row->raw = raw;
    check_shape(&parser);
    if (row->problem.text)
        return row;
    if (mapping->settings.is_cross_reference)
        read_cross_reference(&parser);
    else
        read_entry(&parser);
    return row;
}

bool import_rows_share_category(const ImportRow *a, const ImportRow *b) {
    return text_equal(a->keys->category.text, b->keys->category.text) &&
           text_equal(a->keys->category_source.text, b->keys->category_source.text) &&
           text_equal(a->keys->registry.text, b->keys->registry.text);
}
