#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"
#include "cli/commands/import_advice.h"
#include "cli/commands/import_report.h"
#include "registry/limits.h"
#include "suggest/review_file.h"

typedef struct {
    MappingSettings mapping;
    TableSettings table;
    const char *delimiter, *rejects, *emit, *queue;
    Options options;
    int on_duplicate, format;
    bool create_cirids, merge, sync, delete_missing, force;
    int64_t batch;
} Flags;

#define AT(member) offsetof(Flags, member)

static const Option flags[] = {
    {"registry", "ID", OPTION_TEXT, AT(mapping.home.registry.text),
     "the registry to load into; needed unless a column RegistryID says", NULL, 0},
    {"category", "ID", OPTION_TEXT, AT(mapping.home.category.text),
     "the category; needed unless a column CategoryID says", NULL, 0},
    {"category-source", "ID", OPTION_TEXT, AT(mapping.home.category_source.text),
     "the category's source; needed unless a column CategorySourceID says", NULL, 0},
    {"source", "SOURCEID", OPTION_TEXT, AT(mapping.home.source.text),
     "the system that rows with no SourceID come from", NULL, 0},
    {"map", "FIELD=COLUMN", OPTION_LIST, AT(mapping.maps),
     "take this column for that field or property, or in a cross-reference for that system; may be repeated. "
     "COLUMN may be a template, such as '{SITE}/{ASSET}' or '{Asset|after:WMT:}'",
     NULL, 0},
    {"ignore", "COLUMN", OPTION_LIST, AT(mapping.ignored), "leave this column out; may be repeated", NULL, 0},
    {"only", "COLUMN", OPTION_LIST, AT(mapping.only),
     "leave out all columns but this one and those that other flags name; may be repeated", NULL, 0},
    {"rows", "COLUMN=VALUE", OPTION_LIST, AT(mapping.rows),
     "take only the rows that have this value, or with != those that do not; may be repeated", NULL, 0},
    {"section", "NAME", OPTION_LIST, AT(mapping.sections),
     "take only the sections whose header starts with this name; may be repeated", NULL, 0},
    {"parent-key", "COLUMN", OPTION_TEXT, AT(mapping.parent_key),
     "parents are given by their value in this column, not by their identifier", NULL, 0},
    {"link", "SOURCE=COLUMN", OPTION_LIST, AT(mapping.links),
     "link each row to the entry of that system which this column names; may be repeated", NULL, 0},
    {"split", "CHARACTERS", OPTION_TEXT, AT(mapping.split),
     "a cell of a property, or of a cross-reference, is a list with these between its items", NULL, 0},
    {"cross-reference", NULL, OPTION_FLAG, AT(mapping.is_cross_reference),
     "the wide layout: a row for each object, a column for each system", NULL, 0},
    {"link-by", "COLUMN", OPTION_TEXT, AT(mapping.link_by),
     "rows with the same value in this column are the same object", NULL, 0},
    {"merge", NULL, OPTION_FLAG, AT(merge),
     "link entries even if they have different CIRIDs, joining their groups", NULL, 0},
    {"create-cirids", NULL, OPTION_FLAG, AT(create_cirids),
     "give each entry that has none a CIRID of its own; linking it later then takes --merge", NULL, 0},
    {"on-duplicate", "fault|skip|update", OPTION_CHOICE, AT(on_duplicate),
     "what to do with an entry that exists; update sets what the row has and keeps the rest", "update", 0},
    {"existing-only", NULL, OPTION_FLAG, AT(options.existing_only),
     "refuse a row that names an entry that is not registered; with --link, only if it links to one", NULL,
     0},
    {"sync", NULL, OPTION_FLAG, AT(sync),
     "the file is the whole of its source in its category: retire what it lacks, and clear what is blank",
     NULL, 0},
    {"delete-missing", NULL, OPTION_FLAG, AT(delete_missing), "with --sync, delete what the file lacks", NULL,
     0},
    {"force", NULL, OPTION_FLAG, AT(force), "with --sync, go on even if over a fifth of the entries would go",
     NULL, 0},
    {"partial", NULL, OPTION_FLAG, AT(options.partial), "load the good rows even if others are refused", NULL,
     0},
    {"dry-run", NULL, OPTION_FLAG, AT(options.dry_run), "report what would happen, and change nothing", NULL,
     0},
    {"rejects", "FILE", OPTION_TEXT, AT(rejects),
     "write the refused rows here, with line and reason, to mend and load again", NULL, 0},
    {"emit", "DIRECTORY", OPTION_TEXT, AT(emit), "write the BODs here, and send nothing", NULL, 0},
    {"sheet", "NAME", OPTION_TEXT, AT(table.sheet), "the workbook's sheet; needed if several have data", NULL,
     0},
    {"encoding", "NAME", OPTION_TEXT, AT(table.encoding),
     "the file's encoding, such as UTF-16 or Windows-1250", NULL, 0},
    {"delimiter", "SEPARATOR", OPTION_TEXT, AT(delimiter), "comma, semicolon, tab, bar, or one character",
     NULL, 0},
    {"no-quotes", NULL, OPTION_FLAG, AT(table.dialect.has_no_quotes), "a quote is a character like any other",
     NULL, 0},
    {"header-row", "LINE", OPTION_COUNT, AT(table.header_line), "the line that names the columns", NULL, 0},
    {"batch", "N", OPTION_COUNT, AT(batch), "at most this many rows in one BOD", "2000", 0},
    {"queue", "NAME", OPTION_TEXT, AT(queue), "publish to this ordered queue", QUEUE_BULK, 0},
    {"format", "text|json", OPTION_CHOICE, AT(format), "how the counts are written", "text", 0},
    {0},
};

static bool check_and_load(ImportReport *report, Loader *loader, const Flags *given, Error *error) {
    FileCheck *check = loader->check;
    bool started = check_file(check, error) && check_registry(check, &loader->client, error);
    bool finished = started && loader_run(loader, error);
    progress_clear(&report->progress);
    if (started)
        import_summarise(report, loader, (Format)given->format, finished);
    Error writing;
    if (report->rejects.file.stream && !table_writer_close(&report->rejects, started, &writing) && started &&
        (finished || loader->tally.refused))
        finished = fail(error, writing.kind, "%s", writing.message);
    return finished && (loader->tally.refused == 0 || answer_no(error));
}

static bool load(Invocation *invocation, const Mapping *mapping, Error *error) {
    const Flags *given = invocation->flags;
    ImportReport report = {
        .invocation = invocation, .mapping = mapping, .queue = given->emit ? NULL : given->queue};
    if (given->rejects && !import_open_rejects(&report, given->rejects, error))
        return false;
    Reporter reporter = import_reporter(&report);
    FileCheck check = {.mapping = mapping,
                       .reporter = &reporter,
                       .is_partial = given->options.partial,
                       .may_merge = given->merge,
                       .existing_only = given->options.existing_only,
                       .is_sync = given->sync};
    Sync sync = {.check = &check,
                 .rows_a_batch = (size_t)given->batch,
                 .deletes = given->delete_missing,
                 .is_forced = given->force};
    Loader loader = {.check = &check,
                     .sync = given->sync ? &sync : NULL,
                     .pattern = {.options = given->options,
                                 .create_cirid.text = given->create_cirids ? "true" : "false",
                                 .merge.text = given->merge ? "true" : NULL},
                     .rows_a_batch = (size_t)given->batch,
                     .queue = given->queue,
                     .directory = given->emit};
    loader.pattern.options.existing_only &= !mapping->links;
    tell("%s", header_describe(invocation->arena, &mapping->header));
    tell("%s", mapping_describe(invocation->arena, mapping));
    report.progress = progress_start("row");
    bool loaded = check_and_load(&report, &loader, given, error);
    loader_free(&loader);
    sync_free(&sync);
    client_close(&report.client);
    check_free(&check);
    return loaded;
}

static bool check_home(Arena *arena, Identifier *home, Error *error) {
    Field *parts[] = {&home->registry, &home->category, &home->category_source, &home->source};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        char *text = arena_text(arena, parts[i]->text);
        if (text && (!text_is_xml(text) || text_collapse(text) == 0 || strlen(text) > MAX_IDENTIFIER_BYTES))
            return fail(error, ERROR_USAGE, "--%s: expected an identifier, found \"%s\"", flags[i].name,
                        text);
        parts[i]->text = text;
    }
    return true;
}

static bool check_combination(const Flags *given, Error *error) {
    const MappingSettings *mapping = &given->mapping;
    bool is_wide = mapping->is_cross_reference, has_links = mapping->links.count > 0;
    const struct {
        bool holds;
        const char *complaint;
    } clashes[] = {
        {is_wide && (mapping->link_by || mapping->home.source.text || given->create_cirids),
         "--cross-reference takes its systems from the header, so --link-by, --source and --create-cirids do "
         "not go with it"},
        {is_wide && (has_links || mapping->parent_key || given->sync),
         "--link, --parent-key and --sync are for one system's list, not for a --cross-reference"},
        {mapping->link_by && given->create_cirids,
         "--link-by makes the CIRIDs that it needs, so --create-cirids does not go with it"},
        {has_links && (mapping->link_by || given->create_cirids),
         "--link makes the CIRIDs that it needs, so --link-by and --create-cirids do not go with it"},
        {given->merge && !is_wide && !mapping->link_by && !has_links,
         "--merge goes with --cross-reference, --link or --link-by"},
        {(given->delete_missing || given->force) && !given->sync,
         "--delete-missing and --force go with --sync"},
        {given->sync && (given->emit || given->on_duplicate != ON_DUPLICATE_UPDATE ||
                         (given->options.existing_only && !has_links)),
         "--sync compares with the registry and makes it agree, so --emit, --on-duplicate and "
         "--existing-only do not go with it"},
        {given->emit && has_links,
         "--link looks its entries up in the registry, so --emit does not go with it"},
    };
    for (size_t i = 0; i < COUNT_OF(clashes); i++)
        if (clashes[i].holds)
            return fail(error, ERROR_USAGE, "%s", clashes[i].complaint);
    return true;
}

static bool complete_flags(Arena *arena, Flags *given, const char *path, Error *error) {
    given->table.path = path;
    given->options.given = true;
    given->options.on_duplicate = (OnDuplicate)given->on_duplicate;
    if (given->delimiter && !(given->table.dialect.delimiter = delimiter_named(given->delimiter)))
        return fail(error, ERROR_USAGE,
                    "--delimiter: expected comma, semicolon, tab, bar or one character, found \"%s\"",
                    given->delimiter);
    return check_combination(given, error) && check_home(arena, &given->mapping.home, error);
}

static bool check_sheet(Arena *arena, const Sheet *sheet, Error *error) {
    Buffer names = {0};
    for (size_t i = 0; i < sheet->rivals.count; i++)
        buffer_printf(&names, "%s\"%s\"", i ? ", " : "", sheet->rivals.items[i]);
    return sheet->rivals.count == 0 ||
           fail(error, ERROR_REFUSED, "%s: several sheets have data; choose with --sheet from %s",
                sheet->path, text_take(arena, &names));
}

static bool run(Invocation *invocation, Error *error) {
    Flags *given = invocation->flags;
    Table table = {0};
    Mapping mapping = {0};
    bool is_table = complete_flags(invocation->arena, given, invocation->operands.items[0], error) &&
                    table_open(&table, &given->table, error);
    bool is_mapped = is_table && check_sheet(invocation->arena, &table.sheet, error) &&
                     mapping_open(&mapping, &table, &given->mapping, error);
    if (is_table && !is_mapped && table_is_for_review(invocation->arena, &table))
        fail(error, ERROR_USAGE, "%s is a file of suggestions; \"cirbus match --load\" takes it",
             given->table.path);
    else if (is_table && !is_mapped && (mapping.lacks_flags || table.sheet.rivals.count > 0))
        import_advise(invocation, &table, &given->mapping, given->options.partial, error);
    bool loaded = is_mapped && load(invocation, &mapping, error);
    mapping_close(&mapping);
    table_close(&table);
    return loaded;
}

const Subcommand import_subcommand = {
    .name = "import",
    .operands = "FILE",
    .least = 1,
    .most = 1,
    .summary = "load a list or a cross-reference, from CSV or a workbook",
    .details = "Checks the whole file (\"-\" is standard input), and then sends it as BODs. With only the "
               "file given, it "
               "prints the columns and the command that it would guess. Columns named "
               "like CIR fields (IDInSource, SourceID, Name or Tag, Description, ...) are those fields, and "
               "the others become properties. It finds the encoding, the separator and the header row, and "
               "says what it chose. It is safe to run again. Exits 1 if any row was refused.",
    .example = "cirbus import tags.xlsx --registry Plant --category Tags --category-source Site \\\n"
               "    --source PI --map IDInSource=Tag --link ERP=Asset --sync",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
