#include "base/file.h"
#include "base/text.h"
#include "bod/writer.h"
#include "cli/output.h"
#include "cli/selecting.h"
#include "table/long_writer.h"
#include "table/parcel.h"
#include "table/wide_writer.h"

enum { LAYOUT_LONG, LAYOUT_WIDE, LAYOUT_BODS };

typedef struct {
    Selection selection;
    int layout;
    bool bom;
} Flags;

static const Option flags[] = {
    SELECTION_FLAGS,
    {"layout", "long|wide|bods", OPTION_CHOICE, offsetof(Flags, layout),
     "a row for each entry; a row for each object and a column for each system; or ProcessRegistry BODs",
     "long", 0},
    {"bom", NULL, OPTION_FLAG, offsetof(Flags, bom),
     "start with the byte order mark by which Excel knows UTF-8", NULL, 0},
    {0},
};

typedef struct {
    Client client;
    Bod *request;
    const char *path;
    FILE *file;
    EntryHandler *on_entry;
    LongWriter long_writer;
    WideWriter wide_writer;
    Error *error;
    int64_t bod_count;
} Export;

static bool survey_long(void *export, const Registry *registry, const Category *category,
                        const Entry *entry) {
    (void)registry, (void)category;
    long_writer_survey(&((Export *)export)->long_writer, entry);
    return true;
}

static bool write_long(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    Export *export = argument;
    long_writer_add(&export->long_writer,
                    &(Identifier){.registry = registry->id,
                                  .category = category->id,
                                  .category_source = category->source},
                    entry, export->file);
    return !ferror(export->file);
}

static bool collect_wide(void *argument, const Registry *registry, const Category *category,
                         const Entry *entry) {
    (void)registry, (void)category;
    Export *export = argument;
    return wide_writer_add(&export->wide_writer, entry, export->error);
}

/* A second reading must see what the first saw. */
static bool take_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    Export *export = argument;
    as_of_parse(page->header.result.position.text, &export->request->request.options.as_of);
    return for_each_entry(page, export->on_entry, export);
}

static bool read_entries(Export *export, EntryHandler *on_entry, Error *error) {
    export->on_entry = on_entry;
    return ask_pages(&export->client, export->request, take_page, export, error);
}

static bool write_table(Export *export, const Flags *given, Error *error) {
    if (given->layout == LAYOUT_WIDE)
        export->request->request.entry_query.properties.text = "none";
    if (!read_entries(export, given->layout == LAYOUT_WIDE ? collect_wide : survey_long, error))
        return false;
    fputs(given->bom ? "\xEF\xBB\xBF" : "", export->file);
    if (given->layout == LAYOUT_WIDE)
        return wide_writer_finish(&export->wide_writer, export->file, error);
    long_writer_start(&export->long_writer, export->file);
    return read_entries(export, write_long, error);
}

static bool write_bod(void *argument, const Bod *page, Error *error) {
    Export *export = argument;
    bool to_standard_output = text_equal(export->path, "-");
    if (to_standard_output && page->header.result.next_page.text)
        return fail(error, ERROR_USAGE, "these entries take more than one BOD; name a directory for them");
    if (!page->reply.found.registries)
        return true;
    Arena arena = {0};
    Buffer xml = {0};
    Bod *bod = bod_new(&arena, bod_type_of_service(SERVICE_CREATE_REGISTRY), "cirbus export");
    bod->request.registries = page->reply.found.registries;
    bod->request.create_cirid.text = "false";
    bod_write_request(&arena, bod, &xml);
    if (to_standard_output)
        output_document(buffer_bytes(&xml));
    bool written =
        to_standard_output || bod_file_write(export->path, ++export->bod_count, buffer_bytes(&xml), error);
    buffer_free(&xml);
    arena_free(&arena);
    return written;
}

static bool write_layout(Export *export, const Flags *given, Error *error) {
    if (given->layout == LAYOUT_BODS)
        return ask_pages(&export->client, export->request, write_bod, export, error);
    WholeFile file;
    if (!whole_file_open(&file, export->path, error))
        return false;
    export->file = file.stream;
    return whole_file_close(&file, write_table(export, given, error), error);
}

static bool run(Invocation *invocation, Error *error) {
    Export export = {.request = selection_request(invocation, error),
                     .path = invocation->operands.count ? invocation->operands.items[0] : "-",
                     .error = error};
    bool exported = export.request && invocation_client(invocation, &export.client, error) &&
                    write_layout(&export, invocation->flags, error);
    client_close(&export.client);
    long_writer_free(&export.long_writer);
    wide_writer_free(&export.wide_writer);
    return exported;
}

const Subcommand export_subcommand = {
    .name = "export",
    .operands = "[FILE|DIRECTORY]",
    .most = 1,
    .summary = "write entries as CSV or as BODs",
    .details = "Writes the entries that \"get\" would find, as they were at one moment, to FILE or standard "
               "output; or as BODs into DIRECTORY. \"cirbus import\" reads the long layout back without "
               "loss. No cell can run as a formula.",
    .example = "cirbus export --registry Plant --layout wide cross-reference.csv",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
