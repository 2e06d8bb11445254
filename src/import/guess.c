#include "import/guess.h"

#include <string.h>

#include "base/text.h"
#include "import/parents.h"

typedef struct {
    Arena *arena;
    const Table *table;
    MappingSettings settings;
    Guess *guess;
} Guesser;

static const char *add_flag(Guesser *guesser, const char *flag, const char *value) {
    text_list_add(guesser->arena, &guesser->guess->flags, flag);
    text_list_add(guesser->arena, &guesser->guess->flags, value);
    return value;
}

static void add_listed(Guesser *guesser, TextList *list, const char *flag, const char *value) {
    text_list_add(guesser->arena, list, add_flag(guesser, flag, value));
}

static void add_map(Guesser *guesser, const char *target, const char *column) {
    add_listed(guesser, &guesser->settings.maps, "--map",
               arena_printf(guesser->arena, "%s=%s", target, column));
}

static const ColumnProfile *column_for(const Guesser *guesser, HeadingKind kind) {
    const TableProfile *profile = &guesser->guess->profile;
    for (const ColumnProfile *column = profile->columns;
         column < profile->columns + profile->header.row.width; column++)
        if (column->name && heading_parse(guesser->arena, column->name).kind == kind)
            return column;
    return NULL;
}

static bool is_mapped(const Guesser *guesser, const char *target) {
    for (size_t i = 0; i < guesser->settings.maps.count; i++) {
        const char *map = guesser->settings.maps.items[i];
        if (text_is_loosely(arena_copy(guesser->arena, map, strcspn(map, "=")), target))
            return true;
    }
    return false;
}

/* The file's name, less its folder and its ending. */
static const char *source_of_path(Arena *arena, const char *path) {
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    char *stem =
        arena_copy(arena, name, strrchr(name, '.') ? (size_t)(strrchr(name, '.') - name) : strlen(name));
    return text_is_xml(stem) && text_collapse(stem) > 0 && stem[0] != '-' ? stem : "ERP";
}

static void guess_home(Guesser *guesser) {
    static const char *const flags[][2] = {
        {"--registry", "Plant"}, {"--category", "Equipment"}, {"--category-source", "Site"}};
    Identifier *home = &guesser->settings.home;
    Field *parts[] = {&home->registry, &home->category, &home->category_source};
    bool is_wide = guesser->settings.is_cross_reference;
    for (HeadingKind kind = HEADING_REGISTRY; kind <= HEADING_CATEGORY_SOURCE; kind++)
        if (!parts[kind]->text && (is_wide || !column_for(guesser, kind)))
            parts[kind]->text = add_flag(guesser, flags[kind][0], flags[kind][1]);
    if (is_wide || is_mapped(guesser, "SourceID"))
        return;
    const ColumnProfile *source = column_for(guesser, HEADING_SOURCE);
    bool names_rows = source && source->distinct == source->filled && source->filled > 1;
    if (!home->source.text && (!source || names_rows || source->filled < guesser->guess->profile.row_count))
        home->source.text =
            add_flag(guesser, "--source", source_of_path(guesser->arena, guesser->table->settings.path));
    if (names_rows)
        add_map(guesser, arena_printf(guesser->arena, "property:%s", source->name), source->name);
}

static void ignore_unnamed(Guesser *guesser) {
    const TableProfile *profile = &guesser->guess->profile;
    for (size_t i = 0; i < profile->header.row.width; i++)
        if (!profile->columns[i].name && profile->columns[i].filled)
            add_listed(guesser, &guesser->settings.ignored, "--ignore",
                       arena_printf(guesser->arena, "#%zu", i + 1));
}

static bool has_key(Guesser *guesser) {
    Mapping mapping;
    mapping_open(&mapping, guesser->table, &guesser->settings, &(Error){0});
    bool found = mapping.header.row.width > 0;
    mapping_close(&mapping);
    return found;
}

/* A Logix export has comments among its tags, and the same tag in several programs. */
static void guess_key(Guesser *guesser) {
    TextList others = {0};
    for (size_t i = 0; i < guesser->settings.maps.count; i++)
        if (!map_is_of_key(guesser->settings.maps.items[i]))
            text_list_add(guesser->arena, &others, guesser->settings.maps.items[i]);
    guesser->guess->replaces_key = others.count < guesser->settings.maps.count;
    guesser->settings.maps = others;
    bool is_logix = header_is_logix(&guesser->guess->profile.header);
    add_map(guesser, "IDInSource",
            is_logix ? "{SCOPE}/{NAME}" : profile_likeliest_key(guesser->arena, &guesser->guess->profile));
    for (int i = 0; is_logix && i < 2; i++)
        add_listed(guesser, &guesser->settings.rows, "--rows", i ? "TYPE=ALIAS" : "TYPE=TAG");
}

static const ColumnProfile *fullest_named_like(const Guesser *guesser, const char *word,
                                               const char *other_word) {
    const TableProfile *profile = &guesser->guess->profile;
    const ColumnProfile *best = NULL;
    for (const ColumnProfile *column = profile->columns;
         column < profile->columns + profile->header.row.width; column++)
        if (column->name && (strcasestr(column->name, word) || strcasestr(column->name, other_word)) &&
            column->distinct > (best ? best->distinct : 0))
            best = column;
    return best;
}

static void guess_parents(Guesser *guesser, const Mapping *mapping) {
    const TableProfile *profile = &guesser->guess->profile;
    const ColumnProfile *parents = fullest_named_like(guesser, "parent", "ancestor");
    size_t own = 0, key;
    if (!parents || mapping_use_for(mapping, HEADING_VALUE, PARENT_PROPERTY) ||
        !column_find(guesser->arena, &mapping->header, "map", parents->name, &own, &(Error){0}))
        return;
    TextList sample = {0};
    size_t column = (size_t)(parents - profile->columns);
    for (const TableRow *row = profile->rows;
         row < profile->rows + profile->row_count && sample.count < PARENTS_SAMPLED; row++)
        if (column < row->width && row->cells[column] && !text_list_holds(&sample, row->cells[column]))
            text_list_add(guesser->arena, &sample, row->cells[column]);
    int known;
    if (!parents_find_key(mapping, &sample, own, &key, &known, &(Error){0}) ||
        (key == WHOLE_ROW && known == 0))
        return;
    add_map(guesser, PARENT_PROPERTY, parents->name);
    if (key != WHOLE_ROW)
        guesser->settings.parent_key =
            add_flag(guesser, "--parent-key", arena_text(guesser->arena, mapping->header.row.cells[key]));
}

static bool guess_fields(Guesser *guesser, Error *error) {
    Mapping mapping;
    bool opened = mapping_open(&mapping, guesser->table, &guesser->settings, error);
    const ColumnProfile *description = fullest_named_like(guesser, "desc", "comment");
    description =
        description && description->filled * 4 >= guesser->guess->profile.row_count ? description : NULL;
    if (opened && description && !mapping_use_for(&mapping, HEADING_DESCRIPTION, NULL))
        add_map(guesser, "Description", description->name);
    if (opened)
        guess_parents(guesser, &mapping);
    mapping_close(&mapping);
    return opened;
}

static void ignore_warning(void *argument, int64_t line, Remark warning) {
    (void)argument, (void)line, (void)warning;
}

static bool go_on(void *argument, const char *doing, int64_t done, int64_t total) {
    (void)argument, (void)doing, (void)done, (void)total;
    return true;
}

static bool try_guess(Guesser *guesser, Error *error) {
    Mapping mapping;
    FileCheck check = {.mapping = &mapping,
                       .reporter = &(Reporter){.warn = ignore_warning, .progress = go_on},
                       .may_merge = true};
    bool works =
        mapping_open(&mapping, guesser->table, &guesser->settings, error) && check_file(&check, error);
    guesser->guess->flawed = check.flawed;
    check_free(&check);
    mapping_close(&mapping);
    return works;
}

static TextList list_copy(Arena *arena, const TextList *list) {
    TextList copy = {0};
    for (size_t i = 0; i < list->count; i++)
        text_list_add(arena, &copy, list->items[i]);
    return copy;
}

bool guess_flags(Arena *arena, const Table *table, const MappingSettings *given, Guess *guess, Error *error) {
    Guesser guesser = {arena, table, *given, guess};
    *guess = (Guess){0};
    guesser.settings.maps = list_copy(arena, &given->maps);
    guesser.settings.rows = list_copy(arena, &given->rows);
    guesser.settings.ignored = list_copy(arena, &given->ignored);
    if (!profile_take(arena, table, &guess->profile, error))
        return false;
    if (table->sheet.rivals.count > 0)
        add_flag(&guesser, "--sheet", table->sheet.name);
    guess_home(&guesser);
    ignore_unnamed(&guesser);
    if (given->is_cross_reference || has_key(&guesser))
        return try_guess(&guesser, error);
    guess->may_be_cross_reference = profile_has_several_keys(&guess->profile);
    guess_key(&guesser);
    return guess_fields(&guesser, error) && try_guess(&guesser, error);
}
