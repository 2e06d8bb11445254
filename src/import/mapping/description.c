#include "import/mapping/description.h"

#include <inttypes.h>

#include "base/text.h"
#include "table/csv/delimiter.h"

const char *header_describe(Arena *arena, const TableHeader *header) {
    const Table *table = header->table;
    Buffer text = {0};
    buffer_printf(&text, "%s: ", table->settings.path);
    if (table->sheet.name)
        buffer_printf(&text, "sheet \"%s\", ", table->sheet.name);
    if (table->encoding_excerpt)
        buffer_printf(&text,
                      "encoding %s (assumed, and it reads \"%s\"; " PARAMETER("encoding") " names another), ",
                      table->encoding, table->encoding_excerpt);
    else if (table->encoding)
        buffer_printf(&text, "encoding %s, ", table->encoding);
    if (table->traits.is_delimited)
        buffer_printf(&text, "separator %s, ", delimiter_name(arena, header->dialect.delimiter));
    buffer_printf(&text, "header %s %" PRId64, table->traits.counts_lines ? "on line" : "in row",
                  header->row.line);
    if (header->has_sections)
        buffer_add(&text, ", and further ones that start sections");
    if (table->warning)
        buffer_printf(&text, "; warning: %s", table->warning);
    return text_take_buffer(arena, &text);
}

/* `separator` goes before the first. */
static void list_uses(Arena *arena, const Mapping *mapping, const ColumnUse *uses, Buffer *text,
                      const char *separator, bool of_properties) {
    const Identifier *given = &mapping->settings.given_key;
    const char *const overriding[] = {given->registry.text, given->category.text,
                                      given->category_source.text};
    for (const ColumnUse *use = uses; use; use = use->next) {
        if ((use->heading.kind >= HEADING_VALUE) != of_properties)
            continue;
        const char *target = use->system ? use->system : heading_format(arena, &use->heading);
        buffer_printf(text, "%s%s", separator, target);
        if (!use->system && use->heading.kind <= HEADING_CATEGORY_SOURCE && overriding[use->heading.kind])
            buffer_printf(text, " (replaced by \"%s\")", overriding[use->heading.kind]);
        else if (!text_equal(target, use->input.name))
            buffer_printf(text, " (from \"%s\")", use->input.name);
        separator = ", ";
    }
}

const char *mapping_describe(Arena *arena, const Mapping *mapping) {
    const TableRow *names = &mapping->header.row;
    const char *separator = "; not loaded: ";
    Buffer text = {0};
    buffer_printf(&text, "%s: ", mapping->table->settings.path);
    list_uses(arena, mapping, mapping->uses, &text,
              mapping->settings.is_cross_reference ? "systems: " : "fields: ", false);
    list_uses(arena, mapping, mapping->links, &text, "; linked to: ", false);
    list_uses(arena, mapping, mapping->uses, &text, "; properties: ", true);
    for (size_t i = mapping->first_column; i < names->width; i++) {
        if (!names->cells[i] || mapping->is_read[i] || mapping->is_ignored[i])
            continue;
        buffer_printf(&text, "%s%s", separator, names->cells[i]);
        separator = ", ";
    }
    return text_take_buffer(arena, &text);
}
