/* job.h: one import from its settings to its counts, however it is asked for. */
#pragma once

#include "client/options/option.h"
#include "import/counts.h"
#include "import/load/loader.h"
#include "import/mapping/description.h"

typedef struct {
    MappingSettings mapping;
    TableSettings table;
    const char *delimiter, *emit;
    Options options;
    int on_duplicate;
    bool create_cirids, merge, sync, delete_missing, force;
    int64_t batch;
} ImportSettings;

/* For a struct that starts with an ImportSettings. */
// clang-format off
#define IMPORT_FLAGS \
    {"registry", "ID", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.given_key.registry.text), \
     "the registry to load into; needed unless a column RegistryID says", NULL, 0}, \
    {"category", "ID", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.given_key.category.text), \
     "the category; needed unless a column CategoryID says", NULL, 0}, \
    {"category-source", "ID", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.given_key.category_source.text), \
     "the category's source; needed unless a column CategorySourceID says", NULL, 0}, \
    {"source", "SOURCEID", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.given_key.source.text), \
     "the system that rows with no SourceID come from", NULL, 0}, \
    {"map", "FIELD=COLUMN", OPTION_MEMBER(OPTION_LIST, ImportSettings, mapping.maps), \
     "take this column for that field or property, or in a cross-reference for that system; may be" \
     " repeated. COLUMN may be a template, such as '{SITE}/{ASSET}' or '{Asset|after:WMT:}'", NULL, 0}, \
    {"ignore", "COLUMN", OPTION_MEMBER(OPTION_LIST, ImportSettings, mapping.ignored), \
     "leave this column out; may be repeated", NULL, 0}, \
    {"only", "COLUMN", OPTION_MEMBER(OPTION_LIST, ImportSettings, mapping.only), \
     "leave out all columns but this one and those that other flags name; may be repeated", NULL, 0}, \
    {"rows", "COLUMN=VALUE", OPTION_MEMBER(OPTION_LIST, ImportSettings, mapping.rows), \
     "take only the rows that have this value, or with != those that do not; may be repeated", NULL, 0}, \
    {"section", "NAME", OPTION_MEMBER(OPTION_LIST, ImportSettings, mapping.sections), \
     "take only the sections whose header starts with this name; may be repeated", NULL, 0}, \
    {"parent-key", "COLUMN", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.parent_key), \
     "parents are given by their value in this column, not by their identifier", NULL, 0}, \
    {"link", "SOURCE=COLUMN", OPTION_MEMBER(OPTION_LIST, ImportSettings, mapping.links), \
     "link each row to the entry of that system which this column names; may be repeated", NULL, 0}, \
    {"split", "CHARACTERS", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.split), \
     "a cell of a property, or of a cross-reference, is a list with these between its items", NULL, 0}, \
    {"cross-reference", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, mapping.is_cross_reference), \
     "the wide layout: a row for each object, a column for each system", NULL, 0}, \
    {"link-by", "COLUMN", OPTION_MEMBER(OPTION_TEXT, ImportSettings, mapping.link_by), \
     "rows with the same value in this column are the same object", NULL, 0}, \
    {"merge", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, merge), \
     "link entries even if they have different CIRIDs, joining their groups", NULL, 0}, \
    {"create-cirids", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, create_cirids), \
     "give each entry that has none a CIRID of its own; linking it later then takes " \
     PARAMETER("merge"), NULL, 0}, \
    {"on-duplicate", "fault|skip|update", OPTION_MEMBER(OPTION_CHOICE, ImportSettings, on_duplicate), \
     "what to do with an entry that exists; update sets what the row has and keeps the rest", "update", 0}, \
    {"existing-only", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, options.existing_only), \
     "refuse a row that names an entry that is not registered; with " PARAMETER("link") \
     ", only if it links to one", NULL, 0}, \
    {"sync", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, sync), \
     "the file is the whole of its source in its category: retire what it lacks, and clear what is" \
     " blank", NULL, 0}, \
    {"delete-missing", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, delete_missing), \
     "with " PARAMETER("sync") ", delete what the file lacks", NULL, 0}, \
    {"force", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, force), \
     "with " PARAMETER("sync") ", go on even if over a fifth of the entries would go", NULL, 0}, \
    {"partial", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, options.partial), \
     "load the good rows even if others are refused", NULL, 0}, \
    {"dry-run", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, options.dry_run), \
     "report what would happen, and change nothing", NULL, 0}, \
    {"sheet", "NAME", OPTION_MEMBER(OPTION_TEXT, ImportSettings, table.sheet), \
     "the workbook's sheet; needed if several have data", NULL, 0}, \
    {"encoding", "NAME", OPTION_MEMBER(OPTION_TEXT, ImportSettings, table.encoding), \
     "the file's encoding, such as UTF-16 or Windows-1250", NULL, 0}, \
    {"delimiter", "SEPARATOR", OPTION_MEMBER(OPTION_TEXT, ImportSettings, delimiter), \
     "comma, semicolon, tab, bar, or one character", NULL, 0}, \
    {"no-quotes", NULL, OPTION_MEMBER(OPTION_FLAG, ImportSettings, table.dialect.has_no_quotes), \
     "a quote is a character like any other", NULL, 0}, \
    {"header-row", "LINE", OPTION_MEMBER(OPTION_COUNT, ImportSettings, table.header_line), \
     "the line that names the columns", NULL, 0}, \
    {"batch", "N", OPTION_MEMBER(OPTION_COUNT, ImportSettings, batch), \
     "at most this many rows in one BOD", "2000", 0}
// clang-format on

/* It must not move. */
typedef struct {
    const ImportSettings *settings;
    Table table;
    Mapping mapping;
    bool is_table;           /* the file could be read, whatever became of the mapping */
    bool wants_guess;        /* opening failed for want of what import_guess could supply */
    ImportReporter reporter; /* the caller sets it before import_run */
    bool has_started;        /* the check let it, so the loader's counts mean something */
    FileCheck check;
    Sync sync;
    Loader loader;
} ImportJob;

/* Checks the settings, reads the header and maps the columns. Close the job even if this fails. */
bool import_open(ImportJob *job, Arena *arena, ImportSettings *settings, Error *error);
bool import_run(ImportJob *job, Error *error);
void import_close(ImportJob *job);

/* Only once the job has started. */
ImportCounts import_counts(Arena *arena, const ImportJob *job);

/* After import_run with a sync, the entries that it changed, as rows of sync_columns; otherwise NULL. */
SyncList *import_sync_list(ImportJob *job);
