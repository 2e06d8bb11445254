#include "import/mapping/column_template.h"

#include <string.h>

#include "base/text.h"

enum { MOST_DIGITS = 100 };

typedef struct Cut {
    struct Cut *next;
    enum { CUT_AFTER, CUT_BEFORE, CUT_OR, CUT_DIGITS } kind;
    const char *text;
    int64_t digits;
    size_t column;
} Cut;

/* A cell and the text that follows it. The text before the first is a part with no cell. */
typedef struct OriginPart {
    struct OriginPart *next;
    size_t column;
    Cut *cuts;
    const char *following;
} OriginPart;

static const char *list_columns(Arena *arena, const TableRow *names) {
    Buffer list = {0};
    for (size_t i = 0; i < names->width; i++)
        buffer_printf(&list, "%s\"%s\"", i ? ", " : "", text_or(names->cells[i], ""));
    return text_take(arena, &list);
}

bool column_find(Arena *arena, const TableHeader *header, const char *flag, const char *name, size_t *column,
                 Error *error) {
    const TableRow *names = &header->row;
    size_t exact = 0, loose = 0;
    int64_t number;
    for (size_t i = 0; i < names->width; i++) {
        bool is_exact = text_equal(names->cells[i], name),
             is_loose = names->cells[i] && text_is_loosely(names->cells[i], name);
        exact += is_exact;
        loose += is_loose;
        *column = is_exact || (!exact && is_loose) ? i : *column;
    }
    if (loose == 0 && name[0] == '#' && text_parse_count(name + 1, &number) && number >= 1 &&
        (size_t)number <= names->width) {
        *column = (size_t)number - 1;
        return true;
    }
    const char *place = table_place(arena, header->table, names->line, WHOLE_ROW);
    if (exact == 1 || loose == 1)
        return true;
    return loose ? fail(error, ERROR_REFUSED,
                        "%s: --%s: more than one column is named \"%s\"; choose by number, as in '#%zu'",
                        place, flag, name, *column + 1)
                 : fail(error, ERROR_REFUSED, "%s: --%s: no column is named \"%s\"; the columns are %s",
                        place, flag, name, list_columns(arena, names));
}

ColumnTemplate column_template_of(const TableHeader *header, size_t column) {
    return (ColumnTemplate){.name = text_or(header->row.cells[column], "a column with no name"),
                            .column = column};
}

static bool is_template(const char *written) {
    return strchr(written, '{') && strchr(strchr(written, '{'), '}');
}

const char *column_template_key_column(Arena *arena, const char *written) {
    if (!is_template(written))
        return written[0] == '#' && text_parse_count(written + 1, &(int64_t){0}) ? NULL : written;
    const char *last = strrchr(written, '{') + 1;
    return arena_copy(arena, last, strcspn(last, "|}"));
}

static bool parse_cuts(Arena *arena, const TableHeader *header, const char *flag, char *rest, Cut **tail,
                       Error *error) {
    static const char *const words[] = {"after", "before", "or", "digits"};
    for (; rest; tail = &(*tail)->next) {
        char *text = strsep(&rest, "|"), *word = strsep(&text, ":");
        Cut *cut = *tail = ARENA_NEW(arena, Cut);
        while (cut->kind < CUT_DIGITS && !text_equal(word, words[cut->kind]))
            cut->kind++;
        cut->text = text;
        if (!text_equal(word, words[cut->kind]) || !text || !text[0] ||
            (cut->kind == CUT_DIGITS &&
             !(text_parse_count(text, &cut->digits) && cut->digits <= MOST_DIGITS)))
            return fail(
                error, ERROR_USAGE,
                "--%s: expected |after:TEXT, |before:TEXT, |or:COLUMN or |digits:N, found \"|%s%s%s\"", flag,
                word, text ? ":" : "", text_or(text, ""));
        if (cut->kind == CUT_OR && !column_find(arena, header, flag, text, &cut->column, error))
            return false;
    }
    return true;
}

static bool parse_template(Arena *arena, const TableHeader *header, const char *flag, ColumnTemplate *input,
                           Error *error) {
    char *rest = arena_text(arena, input->name);
    OriginPart *part = input->parts = ARENA_NEW(arena, OriginPart);
    for (part->following = strsep(&rest, "{"); rest; part->following = strsep(&rest, "{")) {
        char *cuts = strsep(&rest, "}"), *name = strsep(&cuts, "|");
        part = part->next = ARENA_NEW(arena, OriginPart);
        if (!rest)
            return fail(error, ERROR_USAGE, "--%s: a { is not closed in \"%s\"", flag, input->name);
        if (!column_find(arena, header, flag, name, &part->column, error) ||
            !parse_cuts(arena, header, flag, cuts, &part->cuts, error))
            return false;
        input->column = part->column;
    }
    return true;
}

bool column_template_parse(Arena *arena, const TableHeader *header, const char *flag, const char *written,
                           ColumnTemplate *input, Error *error) {
    *input = (ColumnTemplate){.name = written};
    if (is_template(written) && !row_names_column(&header->row, written))
        return parse_template(arena, header, flag, input, error);
    if (!column_find(arena, header, flag, written, &input->column, error))
        return false;
    *input = column_template_of(header, input->column);
    return true;
}

void column_template_mark_columns(const ColumnTemplate *input, bool *is_read) {
    is_read[input->column] = true;
    for (const OriginPart *part = input->parts ? input->parts->next : NULL; part; part = part->next) {
        is_read[part->column] = true;
        for (const Cut *cut = part->cuts; cut; cut = cut->next)
            is_read[cut->column] |= cut->kind == CUT_OR;
    }
}

static const char *with_digits(Arena *arena, const char *cell, int digits) {
    if (cell[strspn(cell, "0123456789")] != '\0')
        return cell;
    while (cell[0] == '0' && cell[1])
        cell++;
    int missing = digits - (int)strlen(cell);
    return missing > 0 ? arena_printf(arena, "%0*d%s", missing, 0, cell) : cell;
}

static const char *cut_cell(Arena *arena, const char *cell, const Cut *cut, const char **warning) {
    const char *found = strstr(cell, cut->text);
    if (cut->kind == CUT_DIGITS)
        return with_digits(arena, cell, (int)cut->digits);
    if (found)
        return cut->kind == CUT_AFTER ? found + strlen(cut->text)
                                      : arena_copy(arena, cell, (size_t)(found - cell));
    *warning = arena_printf(arena, "\"%.100s\" has no \"%s\", so it is taken whole", cell, cut->text);
    return cell;
}

static const char *part_value(Arena *arena, const OriginPart *part, const TableRow *row,
                              const char **warning) {
    const char *cell = row->cells[part->column];
    for (const Cut *cut = part->cuts; cut; cut = cut->next) {
        if (cut->kind == CUT_OR)
            cell = text_or(cell, row->cells[cut->column]);
        else if (cell)
            cell = cut_cell(arena, cell, cut, warning);
        cell = cell && cell[0] ? cell : NULL;
    }
    return cell;
}

const char *column_template_fill(Arena *arena, const ColumnTemplate *input, const TableRow *row,
                                 const char **warning) {
    if (!input->parts)
        return row->cells[input->column];
    Buffer value = {0};
    const char *cell = NULL;
    buffer_add(&value, input->parts->following);
    for (const OriginPart *part = input->parts->next; part; part = part->next)
        if ((cell = part_value(arena, part, row, warning)))
            buffer_printf(&value, "%s%s", cell, part->following);
    const char *whole = text_take(arena, &value);
    return cell ? whole : NULL;
}
