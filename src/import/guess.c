#include "import/guess.h"

#include <string.h>

#include "base/text.h"
#include "import/check/check.h"
#include "import/check/parents.h"

/* A column is taken for the description only if at least one row in so many fills it. */
enum { SPARSEST_DESCRIPTION = 4 };

typedef struct {
    Arena *arena;
    const Table *table;
    const MappingSettings *given;
    Guess *guess;
} Guesser;

static const char *map_of(Arena *arena, const char *target, const char *column) {
    if (!column)
        return NULL;
    return arena_printf(arena, "%s=%s", target, column);
}

static const char *property_map_of(Arena *arena, const char *column) {
    if (!column)
        return NULL;
    return arena_printf(arena, "property:%s=%s", column, column);
}

static void add_if_set(Arena *arena, TextList *list, const char *text) {
    if (text)
        text_list_add(arena, list, text);
}

static TextList concatenate(Arena *arena, const TextList *first, const TextList *second) {
    TextList both = {0};
    for (size_t i = 0; i < first->count; i++)
        text_list_add(arena, &both, first->items[i]);
    for (size_t i = 0; i < second->count; i++)
        text_list_add(arena, &both, second->items[i]);
    return both;
}

static TextList maps_with_guess(Arena *arena, const TextList *given, const Guess *guess) {
    TextList maps = {0};
    for (size_t i = 0; i < given->count; i++)
        if (!guess->replaces_key || !map_is_of_key(given->items[i]))
            text_list_add(arena, &maps, given->items[i]);
    add_if_set(arena, &maps, property_map_of(arena, guess->property_column));
    add_if_set(arena, &maps, map_of(arena, "IDInSource", guess->key));
    add_if_set(arena, &maps, map_of(arena, "Description", guess->description_column));
    add_if_set(arena, &maps, map_of(arena, PARENT_PROPERTY, guess->parent_column));
    return maps;
}

/* Opens the mapping of the given settings and of what has been guessed so far. Close it even if this fails.
 */
static bool open_guessed_mapping(const Guesser *guesser, Mapping *mapping, Error *error) {
    const Guess *guess = guesser->guess;
    MappingSettings settings = *guesser->given;
    Identifier *home = &settings.given_key;
    home->registry.text = text_or(guess->registry, home->registry.text);
    home->category.text = text_or(guess->category, home->category.text);
    home->category_source.text = text_or(guess->category_source, home->category_source.text);
    home->source.text = text_or(guess->source, home->source.text);
    settings.maps = maps_with_guess(guesser->arena, &settings.maps, guess);
    settings.ignored = concatenate(guesser->arena, &settings.ignored, &guess->ignored_columns);
    settings.rows = concatenate(guesser->arena, &settings.rows, &guess->row_filters);
    settings.parent_key = text_or(guess->parent_key_column, settings.parent_key);
    return mapping_open(mapping, guesser->table, &settings, error);
}

static const ColumnProfile *find_column_of_field(const Guesser *guesser, HeadingKind field) {
    const TableProfile *profile = &guesser->guess->profile;
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        if (column->name && heading_parse(guesser->arena, column->name).kind == field)
            return column;
    }
    return NULL;
}

static bool is_mapped(const Guesser *guesser, const char *target) {
    const TextList *maps = &guesser->given->maps;
    for (size_t i = 0; i < maps->count; i++) {
        const char *mapped = arena_copy(guesser->arena, maps->items[i], strcspn(maps->items[i], "="));
        if (text_equal_loosely(mapped, target))
            return true;
    }
    return false;
}

/* The file's name, less its folder and its ending. */
static const char *source_of_path(Arena *arena, const char *path) {
    const char *last_slash = strrchr(path, '/');
    char *stem = arena_text(arena, last_slash ? last_slash + 1 : path);
    char *ending = strrchr(stem, '.');
    if (ending)
        *ending = '\0';
    if (!text_is_xml(stem))
        return "ERP";
    size_t length = text_collapse_spaces(stem);
    if (length == 0 || stem[0] == '-')
        return "ERP";
    return stem;
}

static bool is_field_missing(const Guesser *guesser, Field given, HeadingKind field) {
    if (given.text)
        return false;
    return guesser->given->is_cross_reference || !find_column_of_field(guesser, field);
}

static void guess_category(const Guesser *guesser) {
    const Identifier *home = &guesser->given->given_key;
    if (is_field_missing(guesser, home->registry, HEADING_REGISTRY))
        guesser->guess->registry = "Plant";
    if (is_field_missing(guesser, home->category, HEADING_CATEGORY))
        guesser->guess->category = "Equipment";
    if (is_field_missing(guesser, home->category_source, HEADING_CATEGORY_SOURCE))
        guesser->guess->category_source = "Site";
}

static void guess_source(const Guesser *guesser) {
    Guess *guess = guesser->guess;
    if (guesser->given->is_cross_reference || is_mapped(guesser, "SourceID"))
        return;
    const ColumnProfile *column = find_column_of_field(guesser, HEADING_SOURCE);
    bool is_unique = column && column->distinct == column->filled && column->filled > 1;
    bool gives_every_source = column && !is_unique && column->filled >= guess->profile.row_count;
    if (!guesser->given->given_key.source.text && !gives_every_source)
        guess->source = source_of_path(guesser->arena, guesser->table->settings.path);
    if (is_unique)
        guess->property_column = column->name;
}

static void ignore_unnamed_columns(const Guesser *guesser) {
    Guess *guess = guesser->guess;
    for (size_t i = 0; i < guess->profile.header.row.width; i++)
        if (!guess->profile.columns[i].name && guess->profile.columns[i].filled)
            text_list_add(guesser->arena, &guess->ignored_columns,
                          arena_printf(guesser->arena, "#%zu", i + 1));
}

static bool has_key(const Guesser *guesser) {
    Mapping mapping;
    open_guessed_mapping(guesser, &mapping, &(Error){0});
    bool has_header = mapping.header.row.width > 0;
    mapping_close(&mapping);
    return has_header;
}

static void guess_key(const Guesser *guesser) {
    Guess *guess = guesser->guess;
    const TextList *maps = &guesser->given->maps;
    for (size_t i = 0; i < maps->count; i++)
        if (map_is_of_key(maps->items[i]))
            guess->replaces_key = true;
    if (!header_is_logix(&guess->profile.header)) {
        guess->key = table_profile_likeliest_key(guesser->arena, &guess->profile);
        return;
    }
    /* A Logix export has comments among its tags, and the same tag in several programs. */
    guess->key = "{SCOPE}/{NAME}";
    text_list_add(guesser->arena, &guess->row_filters, "TYPE=TAG");
    text_list_add(guesser->arena, &guess->row_filters, "TYPE=ALIAS");
}

/* Of the columns that have either word in their name, the one with the most different values; or NULL. */
static const ColumnProfile *find_column_named_like(const TableProfile *profile, const char *word,
                                                   const char *other_word) {
    const ColumnProfile *best = NULL;
    size_t most_distinct = 0;
    for (size_t i = 0; i < profile->header.row.width; i++) {
        const ColumnProfile *column = &profile->columns[i];
        if (!column->name || column->distinct <= most_distinct)
            continue;
        if (strcasestr(column->name, word) || strcasestr(column->name, other_word)) {
            best = column;
            most_distinct = column->distinct;
        }
    }
    return best;
}

static void guess_description(const Guesser *guesser, const Mapping *mapping) {
    Guess *guess = guesser->guess;
    const ColumnProfile *column = find_column_named_like(&guess->profile, "desc", "comment");
    if (!column || column->filled * SPARSEST_DESCRIPTION < guess->profile.row_count)
        return;
    if (!mapping_find_use(mapping, HEADING_DESCRIPTION, NULL))
        guess->description_column = column->name;
}

static TextList sample_parents(Arena *arena, const TableProfile *profile, size_t column) {
    TextList sample = {0};
    for (size_t i = 0; i < profile->row_count && sample.count < PARENTS_SAMPLED; i++) {
        const char *cell = row_cell(&profile->rows[i], column);
        if (cell && !text_list_holds(&sample, cell))
            text_list_add(arena, &sample, cell);
    }
    return sample;
}

static void guess_parents(const Guesser *guesser, const Mapping *mapping) {
    Guess *guess = guesser->guess;
    const ColumnProfile *parents = find_column_named_like(&guess->profile, "parent", "ancestor");
    if (!parents || mapping_find_use(mapping, HEADING_VALUE, PARENT_PROPERTY))
        return;
    size_t parent_column = 0;
    if (!column_find(guesser->arena, &mapping->header, "map", parents->name, &parent_column, &(Error){0}))
        return;
    TextList sample =
        sample_parents(guesser->arena, &guess->profile, (size_t)(parents - guess->profile.columns));
    size_t key_column;
    int known;
    if (!parents_find_key_column(mapping, &sample, parent_column, &key_column, &known, &(Error){0}))
        return;
    if (key_column == WHOLE_ROW && known == 0)
        return;
    guess->parent_column = parents->name;
    if (key_column != WHOLE_ROW)
        guess->parent_key_column = arena_text(guesser->arena, mapping->header.row.cells[key_column]);
}

static bool guess_fields(const Guesser *guesser, Error *error) {
    Mapping mapping;
    bool is_open = open_guessed_mapping(guesser, &mapping, error);
    if (is_open) {
        guess_description(guesser, &mapping);
        guess_parents(guesser, &mapping);
    }
    mapping_close(&mapping);
    return is_open;
}

static void ignore_warning(void *argument, int64_t line, Remark warning) {
    (void)argument, (void)line, (void)warning;
}

static bool ignore_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    (void)argument, (void)doing, (void)done, (void)total;
    return true;
}

static bool try_guess(const Guesser *guesser, Error *error) {
    Mapping mapping;
    ImportReporter silent = {.warn = ignore_warning, .progress = ignore_progress};
    FileCheck check = {.mapping = &mapping, .reporter = &silent, .may_merge = true};
    bool works = open_guessed_mapping(guesser, &mapping, error) && check_file(&check, error);
    guesser->guess->refused_rows = check.bad_rows;
    check_free(&check);
    mapping_close(&mapping);
    return works;
}

bool import_guess(Arena *arena, const Table *table, const MappingSettings *given, Guess *guess,
                  Error *error) {
    Guesser guesser = {arena, table, given, guess};
    *guess = (Guess){0};
    if (!table_profile_take(arena, table, &guess->profile, error))
        return false;
    if (table->sheet.rivals.count > 0)
        guess->sheet = table->sheet.name;
    guess_category(&guesser);
    guess_source(&guesser);
    ignore_unnamed_columns(&guesser);
    if (!given->is_cross_reference && !has_key(&guesser)) {
        guess->may_be_cross_reference = table_profile_is_mostly_keys(&guess->profile);
        guess_key(&guesser);
        if (!guess_fields(&guesser, error))
            return false;
    }
    return try_guess(&guesser, error);
}

typedef struct {
    Arena *arena;
    GuessedParameter **end;
} ParameterAppender;

static void append_parameter(ParameterAppender *list, const char *name, const char *value) {
    if (!value)
        return;
    GuessedParameter *parameter = ARENA_NEW(list->arena, GuessedParameter);
    *parameter = (GuessedParameter){.name = name, .value = value};
    *list->end = parameter;
    list->end = &parameter->next;
}

const GuessedParameter *guess_list_parameters(Arena *arena, const Guess *guess) {
    GuessedParameter *first = NULL;
    ParameterAppender list = {arena, &first};
    append_parameter(&list, "sheet", guess->sheet);
    append_parameter(&list, "registry", guess->registry);
    append_parameter(&list, "category", guess->category);
    append_parameter(&list, "category-source", guess->category_source);
    append_parameter(&list, "source", guess->source);
    append_parameter(&list, "map", property_map_of(arena, guess->property_column));
    for (size_t i = 0; i < guess->ignored_columns.count; i++)
        append_parameter(&list, "ignore", guess->ignored_columns.items[i]);
    append_parameter(&list, "map", map_of(arena, "IDInSource", guess->key));
    for (size_t i = 0; i < guess->row_filters.count; i++)
        append_parameter(&list, "rows", guess->row_filters.items[i]);
    append_parameter(&list, "map", map_of(arena, "Description", guess->description_column));
    append_parameter(&list, "map", map_of(arena, PARENT_PROPERTY, guess->parent_column));
    append_parameter(&list, "parent-key", guess->parent_key_column);
    return first;
}
