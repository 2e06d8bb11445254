#include <inttypes.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/writing.h"
#include "import/loader.h"
#include "registry/limits.h"
#include "table/csv_writer.h"

enum { MOST_TOLD = 20 };

typedef struct {
    MappingSettings mapping;
    TextList maps, ignored;
    const char *delimiter, *rejects, *emit, *queue;
    Options options;
    int on_duplicate, format;
    bool create_cirids, merge;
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
    {"map", "FIELD=COLUMN", OPTION_LIST, AT(maps),
     "take this column for that field or property, or in a cross-reference for that system; may be repeated",
     NULL, 0},
    {"ignore", "COLUMN", OPTION_LIST, AT(ignored), "leave this column out; may be repeated", NULL, 0},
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
     "refuse a row that names an entry that is not registered, and create none", NULL, 0},
    {"partial", NULL, OPTION_FLAG, AT(options.partial), "load the good rows even if others are refused", NULL,
     0},
    {"dry-run", NULL, OPTION_FLAG, AT(options.dry_run), "report what would happen, and change nothing", NULL,
     0},
    {"rejects", "FILE", OPTION_TEXT, AT(rejects),
     "write the refused rows here, with line and reason, to mend and load again", NULL, 0},
    {"emit", "DIRECTORY", OPTION_TEXT, AT(emit), "write the BODs here, and send nothing", NULL, 0},
    {"encoding", "NAME", OPTION_TEXT, AT(mapping.encoding),
     "the file's encoding, such as UTF-16 or Windows-1250", NULL, 0},
    {"delimiter", "SEPARATOR", OPTION_TEXT, AT(delimiter), "comma, semicolon, tab, bar, or one character",
     NULL, 0},
    {"header-row", "LINE", OPTION_COUNT, AT(mapping.header.line), "the line that names the columns", NULL, 0},
    {"batch", "N", OPTION_COUNT, AT(batch), "at most this many rows in one BOD", "2000", 0},
    {"queue", "NAME", OPTION_TEXT, AT(queue), "publish to this ordered queue", QUEUE_BULK, 0},
    {"format", "text|json", OPTION_CHOICE, AT(format), "how the counts are written", "text", 0},
    {0},
};

typedef struct {
    const Mapping *mapping;
    Progress progress;
    WholeFile rejects; /* its stream is NULL if they are not wanted */
    int64_t warnings, refusals;
} Report;

static void tell_of_line(Report *report, int64_t count, int64_t line, const char *kind, const char *text) {
    progress_clear(&report->progress);
    if (count <= MOST_TOLD)
        tell("%s:%" PRId64 ": %s%s", report->mapping->file.path, line, kind, text);
}

static void warn(void *argument, int64_t line, const char *text) {
    Report *report = argument;
    tell_of_line(report, ++report->warnings, line, "warning: ", text);
}

static void write_reject(Report *report, const char *line, const char *why, const CsvRow *row) {
    Arena arena = {0};
    const char **cells = ARENA_ARRAY(&arena, const char *, row->width + 2);
    size_t count = 0;
    cells[count++] = line;
    cells[count++] = why;
    for (size_t i = report->mapping->first_column; i < row->width; i++)
        cells[count++] = row->cells[i];
    csv_write_row(report->rejects.stream, cells, count);
    arena_free(&arena);
}

static void refuse(void *argument, const CsvRow *row, const char *why) {
    Report *report = argument;
    char line[24];
    snprintf(line, sizeof line, "%" PRId64, row->line);
    tell_of_line(report, ++report->refusals, row->line, "", why);
    if (report->rejects.stream)
        write_reject(report, line, why, row);
}

static bool show_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    Report *report = argument;
    report->progress.what = doing;
    return progress_show(&report->progress, done, total);
}

static void tell_what_was_applied(Arena *arena, const Flags *given, const Loader *loader) {
    const char *applied = line_ranges_format(arena, &loader->applied),
               *unanswered = line_ranges_format(arena, &loader->unanswered);
    if (loader->is_linking)
        tell("all rows were loaded, but not all are linked yet");
    else if (applied[0])
        tell("applied: lines %s%s", applied, loader->tally.refused ? ", but for those refused" : "");
    else
        tell("applied: nothing");
    if (unanswered[0])
        tell("sent but not answered, so they may yet be applied: lines %s", unanswered);
    tell("it is safe to run the import again%s",
         given->options.on_duplicate == ON_DUPLICATE_FAULT
             ? ", with --on-duplicate skip to pass over what was applied"
             : "");
}

static void print_counts(const Flags *given, const Loader *loader, const char *undo) {
    const Tally *tally = &loader->tally;
    if (given->format == FORMAT_JSON) {
        printf("{\"created\":%" PRId64 ",\"updated\":%" PRId64 ",\"unchanged\":%" PRId64
               ",\"refused\":%" PRId64 ",\"linked\":%" PRId64 ",\"bods\":%" PRId64 ",\"dry_run\":%s",
               tally->created, tally->updated, tally->unchanged, tally->refused, loader->linked,
               loader->batches_sent, given->options.dry_run ? "true" : "false");
        printf(undo ? ",\"undo\":\"%s\"}\n" : "}\n", undo);
        return;
    }
    if (given->emit)
        printf("wrote %" PRId64 " BOD(s), refused %" PRId64, loader->batches_sent, tally->refused);
    else
        printf("created %" PRId64 ", updated %" PRId64 ", unchanged %" PRId64 ", refused %" PRId64,
               tally->created, tally->updated, tally->unchanged, tally->refused);
    if (given->mapping.link_by && !given->emit)
        printf(", linked %" PRId64, loader->linked);
    puts(dry_run_remark(given->options.dry_run));
}

static void summarise(Arena *arena, const Flags *given, Report *report, const Loader *loader, bool finished) {
    progress_clear(&report->progress);
    if (report->warnings > MOST_TOLD)
        tell("and %" PRId64 " more warnings", report->warnings - MOST_TOLD);
    if (report->refusals > MOST_TOLD)
        tell("and %" PRId64 " more refused rows; %s", report->refusals - MOST_TOLD,
             given->rejects ? "the file of rejects has them all" : "--rejects FILE lists them all");
    const char *undo = positions_format(arena, &loader->written);
    print_counts(given, loader, undo);
    if (!finished && loader->batches_sent > 0 && loader->client && !given->options.dry_run)
        tell_what_was_applied(arena, given, loader);
    tell_undo(undo);
}

static bool load(Invocation *invocation, const Mapping *mapping, Report *report, Error *error) {
    const Flags *given = invocation->flags;
    Reporter reporter = {warn, refuse, show_progress, report};
    FileCheck check = {0};
    Client client = {0};
    Loader loader = {.mapping = mapping,
                     .check = &check,
                     .reporter = &reporter,
                     .pattern = {.options = given->options,
                                 .create_cirid.text = given->create_cirids ? "true" : "false",
                                 .merge.text = given->merge ? "true" : NULL},
                     .rows_a_batch = (size_t)given->batch,
                     .client = given->emit ? NULL : &client,
                     .queue = given->queue,
                     .directory = given->emit};
    bool checked = check_file(&check, mapping, &reporter, error);
    bool will_send = !given->emit && (check.flawed == 0 || given->options.partial);
    bool started = checked && (!will_send || invocation_client(invocation, &client, error));
    bool finished = started && loader_run(&loader, error);
    progress_clear(&report->progress);
    if (started)
        summarise(invocation->arena, given, report, &loader, finished);
    Error writing;
    if (report->rejects.stream && !whole_file_close(&report->rejects, started, &writing) && finished)
        finished = fail(error, writing.kind, "%s", writing.message);
    loader_free(&loader);
    client_close(&client);
    check_free(&check);
    return finished && (loader.tally.refused == 0 || answer_no(error));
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

static bool complete_flags(Arena *arena, Flags *given, const char *path, Error *error) {
    MappingSettings *mapping = &given->mapping;
    mapping->path = path;
    mapping->maps = given->maps.items;
    mapping->ignored = given->ignored.items;
    given->options.given = true;
    given->options.on_duplicate = (OnDuplicate)given->on_duplicate;
    if (given->delimiter && !(mapping->header.delimiter = delimiter_named(given->delimiter)))
        return fail(error, ERROR_USAGE,
                    "--delimiter: expected comma, semicolon, tab, bar or one character, found \"%s\"",
                    given->delimiter);
    if (mapping->is_cross_reference &&
        (mapping->link_by || mapping->home.source.text || given->create_cirids))
        return fail(error, ERROR_USAGE,
                    "--cross-reference takes its systems from the header, so --link-by, --source and "
                    "--create-cirids do not go with it");
    if (mapping->link_by && given->create_cirids)
        return fail(error, ERROR_USAGE,
                    "--link-by makes the CIRIDs that it needs, so --create-cirids does not go with it");
    if (given->merge && !mapping->is_cross_reference && !mapping->link_by)
        return fail(error, ERROR_USAGE, "--merge goes with --cross-reference or --link-by");
    return check_home(arena, &mapping->home, error);
}

static bool run(Invocation *invocation, Error *error) {
    Flags *given = invocation->flags;
    Mapping mapping = {0};
    Report report = {.mapping = &mapping};
    bool opened = complete_flags(invocation->arena, given, invocation->operands.items[0], error) &&
                  mapping_open(&mapping, &given->mapping, error) &&
                  (!given->rejects || whole_file_open(&report.rejects, given->rejects, error));
    if (opened) {
        tell("%s", mapping_describe_format(&mapping));
        tell("%s", mapping_describe_columns(&mapping));
        if (given->rejects)
            write_reject(&report, REJECTED_LINE, REJECTED_BECAUSE, &mapping.settings.header.row);
        report.progress = progress_start("row");
    }
    bool loaded = opened && load(invocation, &mapping, &report, error);
    mapping_close(&mapping);
    return loaded;
}

const Subcommand import_subcommand = {
    .name = "import",
    .operands = "FILE",
    .least = 1,
    .most = 1,
    .summary = "load a CSV file of entries or of cross-references",
    .details = "Checks the whole file (\"-\" is standard input), and then sends it as BODs. Columns named "
               "like CIR fields (IDInSource, SourceID, Name or Tag, Description, ...) are those fields, and "
               "the others become properties. It finds the encoding, the separator and the header row, and "
               "says what it chose. It is safe to run again. Exits 1 if any row was refused.",
    .example = "cirbus import equipment.csv --registry Plant --category Equipment --category-source Site \\\n"
               "    --source ERP --map IDInSource=Equipment --partial --rejects rejects.csv",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
