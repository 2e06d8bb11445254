#include "import/job.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "import/check/check.h"
#include "registry/limits.h"
#include "table/csv/delimiter.h"

static bool check_given_key(Arena *arena, Identifier *key, Error *error) {
    static const char *const names[] = {"registry", "category", "category-source", "source"};
    Field *parts[] = {&key->registry, &key->category, &key->category_source, &key->source};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        char *text = arena_text(arena, parts[i]->text);
        if (text &&
            (!text_is_xml(text) || text_collapse_spaces(text) == 0 || strlen(text) > MAX_IDENTIFIER_BYTES))
            return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = names[i]},
                             "expected an identifier, found \"%s\"", text);
        parts[i]->text = text;
    }
    return true;
}

static bool check_combination(const ImportSettings *given, Error *error) {
    const MappingSettings *mapping = &given->mapping;
    bool is_wide = mapping->is_cross_reference;
    bool has_links = mapping->links.count > 0;
    const struct {
        bool holds;
        const char *complaint;
    } clashes[] = {
        {is_wide && (mapping->link_by || mapping->given_key.source.text || given->create_cirids),
         PARAMETER("cross-reference") " takes its systems from the header, so " PARAMETER(
             "link-by") ", " PARAMETER("source") " and " PARAMETER("create-cirids") " do not go with it"},
        {is_wide && (has_links || mapping->parent_key || given->sync),
         PARAMETER("link") ", " PARAMETER("parent-key") " and " PARAMETER(
             "sync") " are for one system's list, not for a " PARAMETER("cross-reference")},
        {mapping->link_by && given->create_cirids,
         PARAMETER("link-by") " makes the CIRIDs that it needs, so " PARAMETER(
             "create-cirids") " does not go with it"},
        {has_links && (mapping->link_by || given->create_cirids),
         PARAMETER("link") " makes the CIRIDs that it needs, so " PARAMETER("link-by") " and " PARAMETER(
             "create-cirids") " do not go with it"},
        {given->merge && !is_wide && !mapping->link_by && !has_links,
         PARAMETER("merge") " goes with " PARAMETER("cross-reference") ", " PARAMETER(
             "link") " or " PARAMETER("link-by")},
        {(given->delete_missing || given->force) && !given->sync,
         PARAMETER("delete-missing") " and " PARAMETER("force") " go with " PARAMETER("sync")},
        {given->sync && (given->emit || given->on_duplicate != ON_DUPLICATE_UPDATE ||
                         (given->options.existing_only && !has_links)),
         PARAMETER("sync") " compares with the registry and makes it agree, so " PARAMETER(
             "emit") ", " PARAMETER("on-duplicate") " and " PARAMETER("existing-only") " do not go with it"},
        {given->emit && has_links, PARAMETER("link") " looks its entries up in the registry, so " PARAMETER(
                                       "emit") " does not go with it"},
    };
    for (size_t i = 0; i < COUNT_OF(clashes); i++)
        if (clashes[i].holds)
            return fail(error, ERROR_USAGE, "%s", clashes[i].complaint);
    return true;
}

static bool complete_settings(Arena *arena, ImportSettings *given, Error *error) {
    given->options.given = true;
    given->options.on_duplicate = (OnDuplicate)given->on_duplicate;
    if (given->delimiter) {
        given->table.dialect.delimiter = delimiter_named(given->delimiter);
        if (!given->table.dialect.delimiter)
            return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = "delimiter"},
                             "expected comma, semicolon, tab, bar or one character, found \"%s\"",
                             given->delimiter);
    }
    return check_combination(given, error) && check_given_key(arena, &given->mapping.given_key, error);
}

static bool fail_without_sheet(Arena *arena, const Table *table, Error *error) {
    Buffer names = {0};
    for (size_t i = 0; i < table->sheet.rivals.count; i++)
        buffer_printf(&names, "%s\"%s\"", i ? ", " : "", table->sheet.rivals.items[i]);
    fail_with(error, (ErrorParts){.kind = ERROR_REFUSED, .subject = table->settings.path},
              "several sheets have data");
    return error_add_hint(error, "choose with " PARAMETER("sheet") " from %s",
                          text_take_buffer(arena, &names));
}

bool import_open(ImportJob *job, Arena *arena, ImportSettings *settings, Error *error) {
    *job = (ImportJob){.settings = settings};
    if (!complete_settings(arena, settings, error) || !table_open(&job->table, &settings->table, error))
        return false;
    job->is_table = true;
    if (job->table.sheet.rivals.count > 0) {
        job->wants_guess = true;
        return fail_without_sheet(arena, &job->table, error);
    }
    if (!mapping_open(&job->mapping, &job->table, &settings->mapping, error)) {
        job->wants_guess = job->mapping.lacks_settings;
        return false;
    }
    return true;
}

bool import_run(ImportJob *job, Error *error) {
    const ImportSettings *given = job->settings;
    job->check = (FileCheck){.mapping = &job->mapping,
                             .reporter = &job->reporter,
                             .is_partial = given->options.partial,
                             .may_merge = given->merge,
                             .existing_only = given->options.existing_only,
                             .is_sync = given->sync};
    job->sync = (Sync){.plan = {.check = &job->check,
                                .rows_a_batch = (size_t)given->batch,
                                .deletes = given->delete_missing},
                       .is_forced = given->force};
    job->loader = (Loader){.check = &job->check,
                           .sync = given->sync ? &job->sync : NULL,
                           .pattern = {.options = given->options,
                                       .create_cirid.text = given->create_cirids ? "true" : "false",
                                       .merge.text = given->merge ? "true" : NULL},
                           .rows_a_batch = (size_t)given->batch,
                           .directory = given->emit};
    /* With links, it is about the partners alone, which the check sees to. */
    if (job->mapping.links)
        job->loader.pattern.options.existing_only = false;
    job->has_started =
        check_file(&job->check, error) && check_connect(&job->check, &job->loader.client, error);
    return job->has_started && loader_run(&job->loader, error);
}

void import_close(ImportJob *job) {
    loader_free(&job->loader);
    sync_plan_free(&job->sync.plan);
    check_free(&job->check);
    mapping_close(&job->mapping);
    table_close(&job->table);
}

ImportCounts import_counts(Arena *arena, const ImportJob *job) {
    const Loader *loader = &job->loader;
    ImportCounts counts = {
        .created = loader->tally.created,
        .updated = loader->tally.updated,
        .unchanged = loader->tally.unchanged,
        .refused = loader->tally.refused,
        .linked = loader->linked,
        .bods = loader->batches_sent + job->sync.bods_sent,
        .is_dry_run = job->settings->options.dry_run,
        .undo = positions_format(arena, &loader->written),
        .is_sync = job->settings->sync,
    };
    if (job->sync.plan.deletes)
        counts.deleted = job->sync.removed;
    else
        counts.retired = job->sync.removed;
    return counts;
}

SyncList *import_sync_list(ImportJob *job) {
    return job->settings->sync ? &job->sync.plan.list : NULL;
}
