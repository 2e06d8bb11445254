/* guess.h: the settings that a table probably needs, besides those that were given. */
#pragma once

#include "import/mapping/column_profile.h"
#include "import/mapping/description.h"

/* A text is NULL, and a list empty, where nothing need be added to the given settings. */
typedef struct {
    TableProfile profile; /* its `columns` are NULL if the table could not be read at all */

    const char *sheet;
    const char *registry, *category, *category_source, *source;
    const char *property_column; /* is named like SourceID, but differs in every row and so is a property */
    TextList ignored_columns;
    const char *key;      /* the column, or template, of the identifiers */
    TextList row_filters; /* each COLUMN=VALUE */
    const char *description_column, *parent_column, *parent_key_column;

    bool replaces_key; /* the given map of the identifiers names no column, and `key` takes its place */
    bool may_be_cross_reference;
    int64_t refused_rows; /* about how many would be refused even so */
} Guess;

/* The guess is tried on the whole table, with no registry. Fails if it would not load the table; `guess` then
 * has as much as was guessed. */
bool import_guess(Arena *arena, const Table *table, const MappingSettings *given, Guess *guess, Error *error);

typedef struct GuessedParameter {
    struct GuessedParameter *next;
    const char *name; /* as in IMPORT_FLAGS, such as "category-source"; it may come several times */
    const char *value;
} GuessedParameter;

/* The guess as what to add to the import's parameters; NULL if there is nothing. */
const GuessedParameter *guess_list_parameters(Arena *arena, const Guess *guess);
