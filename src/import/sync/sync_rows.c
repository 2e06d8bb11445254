#include "import/sync/sync_rows.h"

#include <ctype.h>

#include "base/text.h"

/* A row that is not refused goes on with the fields of each of its texts. */
enum { ROW_ID, ROW_IS_REFUSED, ROW_FIRST_TEXT };
enum { TEXT_KIND, TEXT_NUMBER, TEXT_PROPERTY, TEXT_ATTRIBUTE, TEXT_VALUE, TEXT_WIDTH };

typedef struct {
    Arena arena;
    TupleFields fields;
} SyncRowFields;

/* The comparison must see what would be stored. The reader of BODs collapses white space in all but
 * descriptions and values. */
static const char *text_as_stored(Arena *arena, const Heading *heading, const char *text) {
    if (!heading->attribute && (heading->kind == HEADING_DESCRIPTION || heading->kind == HEADING_VALUE))
        return text;
    char *stored = arena_text(arena, text);
    text_collapse_spaces(stored);
    if (heading->kind == HEADING_CIRID) {
        for (char *at = stored; *at; at++)
            *at = (char)tolower((unsigned char)*at);
    }
    return stored;
}

static void add_text(void *argument, const Heading *heading, const char *text) {
    SyncRowFields *row = argument;
    if (heading->kind <= HEADING_ID && !heading->attribute)
        return;
    const TupleField fields[TEXT_WIDTH] = {
        [TEXT_KIND] = NUMBER_FIELD(heading->kind),
        [TEXT_NUMBER] = NUMBER_FIELD(heading->number),
        [TEXT_PROPERTY] = TEXT_FIELD(heading->property),
        [TEXT_ATTRIBUTE] = TEXT_FIELD(heading->attribute),
        [TEXT_VALUE] = TEXT_FIELD(text_as_stored(&row->arena, heading, text)),
    };
    for (size_t i = 0; i < TEXT_WIDTH; i++)
        ARRAY_ADD(&row->fields, fields[i]);
}

bool sync_rows_add(Sorter *rows, const ImportRow *row, Error *error) {
    bool is_refused = row->problem.text != NULL;
    SyncRowFields added = {0};
    ARRAY_ADD(&added.fields, TEXT_FIELD(row->keys->id.text));
    ARRAY_ADD(&added.fields, NUMBER_FIELD(is_refused));
    if (!is_refused)
        entry_visit_texts(row->entry, add_text, &added);
    bool is_added = sorter_add(rows, tuple_of(&added.fields), error);
    ARRAY_FREE(&added.fields);
    arena_free(&added.arena);
    return is_added;
}

const char *sync_row_id(const Tuple *row) {
    return tuple_text(row, ROW_ID);
}

bool sync_row_is_refused(const Tuple *row) {
    return tuple_number(row, ROW_IS_REFUSED) != 0;
}

static EntryEdit *edits_of_texts(Arena *arena, const Tuple *row) {
    EntryEdit *edits = NULL;
    EntryEdit **tail = &edits;
    for (size_t start = ROW_FIRST_TEXT; start < row->count; start += TEXT_WIDTH) {
        EntryEdit *edit = ARENA_NEW(arena, EntryEdit);
        edit->heading.kind = (HeadingKind)tuple_number(row, start + TEXT_KIND);
        edit->heading.number = (int)tuple_number(row, start + TEXT_NUMBER);
        edit->heading.property = tuple_text(row, start + TEXT_PROPERTY);
        edit->heading.attribute = tuple_text(row, start + TEXT_ATTRIBUTE);
        edit->value = tuple_text(row, start + TEXT_VALUE);
        *tail = edit;
        tail = &edit->next;
    }
    return edits;
}

static bool is_edited(const EntryEdit *edits, const Heading *heading) {
    for (const EntryEdit *edit = edits; edit; edit = edit->next)
        if (heading_equal(&edit->heading, heading))
            return true;
    return false;
}

static EntryEdit *prepend_clearing(Arena *arena, EntryEdit *edits, Heading heading) {
    EntryEdit *clearing = ARENA_NEW(arena, EntryEdit);
    *clearing = (EntryEdit){.next = edits, .heading = heading};
    return clearing;
}

EntryEdit *sync_row_edits(Arena *arena, const Mapping *mapping, const Tuple *row) {
    EntryEdit *given = edits_of_texts(arena, row);
    EntryEdit *edits = prepend_clearing(arena, given, (Heading){.kind = HEADING_INACTIVE, .number = 1});
    for (const ColumnUse *use = mapping->uses; use; use = use->next) {
        bool can_be_cleared = use->heading.kind > HEADING_CIRID && use->heading.kind != HEADING_ORDER;
        if (can_be_cleared && !is_edited(given, &use->heading))
            edits = prepend_clearing(arena, edits, use->heading);
    }
    for (EntryEdit *edit = edits; edit; edit = edit->next)
        edit->is_whole = edit->heading.number == 1 && !edit->heading.attribute;
    return edits;
}
