#include "import/mapping/column_template.h"

#include <string.h>

#include "base/text.h"

enum { MOST_DIGITS = 100 };

typedef enum { MODIFIER_AFTER, MODIFIER_BEFORE, MODIFIER_OR, MODIFIER_DIGITS, MODIFIER_COUNT } ModifierKind;

static const char *const modifier_names[MODIFIER_COUNT] = {"after", "before", "or", "digits"};

/* Such as |after:WMT: */
typedef struct CellModifier {
    struct CellModifier *next;
    ModifierKind kind;
    const char *text;
    int64_t digits;
    size_t column; /* of |or */
} CellModifier;

/* A cell and the text that follows it. The text before the first is a part with no cell. */
typedef struct TemplatePart {
    struct TemplatePart *next;
    size_t column;
    CellModifier *modifiers;
    const char *following;
} TemplatePart;

static const char *list_columns(Arena *arena, const TableRow *names) {
    Buffer list = {0};
    for (size_t i = 0; i < names->width; i++)
        buffer_printf(&list, "%s\"%s\"", i ? ", " : "", text_or(names->cells[i], ""));
    return text_take_buffer(arena, &list);
}

static bool parse_column_number(const char *name, int64_t *number) {
    return name[0] == '#' && text_parse_count(name + 1, number);
}

bool column_find(Arena *arena, const TableHeader *header, const char *parameter, const char *name,
                 size_t *column, Error *error) {
    const TableRow *names = &header->row;
    size_t exact_count = 0;
    size_t loose_count = 0; /* with the exact ones */
    for (size_t i = 0; i < names->width; i++) {
        if (!names->cells[i] || !text_equal_loosely(names->cells[i], name))
            continue;
        bool is_exact = text_equal(names->cells[i], name);
        if (is_exact || exact_count == 0)
            *column = i;
        if (is_exact)
            exact_count++;
        loose_count++;
    }
    if (exact_count == 1 || loose_count == 1)
        return true;
    int64_t number;
    if (loose_count == 0 && parse_column_number(name, &number) && number >= 1 &&
        (size_t)number <= names->width) {
        *column = (size_t)number - 1;
        return true;
    }
    ErrorParts parts = {.kind = ERROR_REFUSED,
                        .subject = table_place(arena, header->table, names->line, WHOLE_ROW),
                        .parameter = parameter};
    if (loose_count == 0)
        return fail_with(error, parts, "no column is named \"%s\"; the columns are %s", name,
                         list_columns(arena, names));
    fail_with(error, parts, "more than one column is named \"%s\"", name);
    return error_add_hint(error, "choose by number, as in '#%zu'", *column + 1);
}

ColumnTemplate column_template_of(const TableHeader *header, size_t column) {
    return (ColumnTemplate){.name = text_or(header->row.cells[column], "a column with no name"),
                            .column = column};
}

static bool has_braces(const char *written) {
    const char *opening = strchr(written, '{');
    return opening && strchr(opening, '}');
}

const char *column_template_key_column(Arena *arena, const char *written) {
    if (has_braces(written)) {
        const char *last = strrchr(written, '{') + 1;
        return arena_copy(arena, last, strcspn(last, "|}"));
    }
    int64_t number;
    return parse_column_number(written, &number) ? NULL : written;
}

typedef struct {
    Arena *arena;
    const TableHeader *header;
    const char *parameter;
} TemplateParser;

static ModifierKind modifier_named(const char *name) {
    for (ModifierKind kind = 0; kind < MODIFIER_COUNT; kind++)
        if (text_equal(name, modifier_names[kind]))
            return kind;
    return MODIFIER_COUNT;
}

static bool parse_modifier(const TemplateParser *parser, char *written, CellModifier *modifier,
                           Error *error) {
    char *text = written;
    const char *name = strsep(&text, ":");
    *modifier = (CellModifier){.kind = modifier_named(name), .text = text};
    bool is_valid = modifier->kind != MODIFIER_COUNT && text && text[0];
    if (is_valid && modifier->kind == MODIFIER_DIGITS)
        is_valid = text_parse_count(text, &modifier->digits) && modifier->digits <= MOST_DIGITS;
    if (!is_valid)
        return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = parser->parameter},
                         "expected |after:TEXT, |before:TEXT, |or:COLUMN or |digits:N, found \"|%s%s%s\"",
                         name, text ? ":" : "", text_or(text, ""));
    if (modifier->kind == MODIFIER_OR)
        return column_find(parser->arena, parser->header, parser->parameter, text, &modifier->column, error);
    return true;
}

/* Of what is between a pair of braces. */
static bool parse_cell(const TemplateParser *parser, char *rest, TemplatePart *part, Error *error) {
    const char *name = strsep(&rest, "|");
    if (!column_find(parser->arena, parser->header, parser->parameter, name, &part->column, error))
        return false;
    CellModifier **tail = &part->modifiers;
    while (rest) {
        CellModifier *modifier = ARENA_NEW(parser->arena, CellModifier);
        if (!parse_modifier(parser, strsep(&rest, "|"), modifier, error))
            return false;
        *tail = modifier;
        tail = &modifier->next;
    }
    return true;
}

static bool parse_parts(const TemplateParser *parser, ColumnTemplate *template, Error *error) {
    char *rest = arena_text(parser->arena, template->name);
    TemplatePart *part = ARENA_NEW(parser->arena, TemplatePart);
    template->parts = part;
    part->following = strsep(&rest, "{");
    while (rest) {
        char *cell = strsep(&rest, "}");
        if (!rest)
            return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = parser->parameter},
                             "a { is not closed in \"%s\"", template->name);
        part->next = ARENA_NEW(parser->arena, TemplatePart);
        part = part->next;
        if (!parse_cell(parser, cell, part, error))
            return false;
        part->following = strsep(&rest, "{");
        template->column = part->column;
    }
    return true;
}

bool column_template_parse(Arena *arena, const TableHeader *header, const char *parameter,
                           const char *written, ColumnTemplate *template, Error *error) {
    *template = (ColumnTemplate){.name = written};
    if (has_braces(written) && !row_names_column(&header->row, written))
        return parse_parts(&(TemplateParser){arena, header, parameter}, template, error);
    if (!column_find(arena, header, parameter, written, &template->column, error))
        return false;
    *template = column_template_of(header, template->column);
    return true;
}

void column_template_mark_columns(const ColumnTemplate *template, bool *marks) {
    marks[template->column] = true;
    if (!template->parts)
        return;
    for (const TemplatePart *part = template->parts->next; part; part = part->next) {
        marks[part->column] = true;
        for (const CellModifier *modifier = part->modifiers; modifier; modifier = modifier->next)
            if (modifier->kind == MODIFIER_OR)
                marks[modifier->column] = true;
    }
}

/* Gives a number as many leading zeros as it needs for so many digits. */
static const char *pad_number(Arena *arena, const char *cell, int digits) {
    if (cell[strspn(cell, "0123456789")] != '\0')
        return cell;
    while (cell[0] == '0' && cell[1])
        cell++;
    int missing = digits - (int)strlen(cell);
    return missing > 0 ? arena_printf(arena, "%0*d%s", missing, 0, cell) : cell;
}

static const char *modify_cell(Arena *arena, const char *cell, const CellModifier *modifier,
                               const TableRow *row, const char **warning) {
    if (modifier->kind == MODIFIER_OR)
        return text_or(cell, row->cells[modifier->column]);
    if (!cell)
        return NULL;
    if (modifier->kind == MODIFIER_DIGITS)
        return pad_number(arena, cell, (int)modifier->digits);
    const char *found = strstr(cell, modifier->text);
    if (!found) {
        *warning =
            arena_printf(arena, "\"%.100s\" has no \"%s\", so it is taken whole", cell, modifier->text);
        return cell;
    }
    if (modifier->kind == MODIFIER_AFTER)
        return found + strlen(modifier->text);
    return arena_copy(arena, cell, (size_t)(found - cell));
}

static const char *fill_part(Arena *arena, const TemplatePart *part, const TableRow *row,
                             const char **warning) {
    const char *cell = row->cells[part->column];
    for (const CellModifier *modifier = part->modifiers; modifier; modifier = modifier->next) {
        cell = modify_cell(arena, cell, modifier, row, warning);
        if (text_equal(cell, ""))
            cell = NULL;
    }
    return cell;
}

/* A blank cell is left out with the text that follows it. If the last is blank, the whole is. */
const char *column_template_fill(Arena *arena, const ColumnTemplate *template, const TableRow *row,
                                 const char **warning) {
    if (!template->parts)
        return row->cells[template->column];
    Buffer value = {0};
    const char *cell = NULL;
    buffer_add(&value, template->parts->following);
    for (const TemplatePart *part = template->parts->next; part; part = part->next) {
        cell = fill_part(arena, part, row, warning);
        if (cell)
            buffer_printf(&value, "%s%s", cell, part->following);
    }
    const char *whole = text_take_buffer(arena, &value);
    return cell ? whole : NULL;
}
