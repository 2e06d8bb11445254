#include "export/export.h"

#include "base/text.h"
#include "bod/files.h"
#include "bod/writer.h"
#include "export/long_writer.h"
#include "export/wide_writer.h"

typedef struct {
    ExportSettings settings;
    TableWriter file;
    LongWriter long_writer;
    WideWriter wide_writer;
    Error *error;
    int64_t bod_count;
} Export;

static bool collect(void *argument, const Registry *registry, const Category *category, const Entry *entry) {
    Export *export = argument;
    Identifier key = identifier_of_entry(registry, category, entry);
    if (export->settings.layout == LAYOUT_WIDE)
        return wide_writer_add(&export->wide_writer, &key, entry, export->error);
    return long_writer_add(&export->long_writer, &key, entry, export->error);
}

static bool write_table(Export *export, Error *error) {
    EntryQuery *query = &export->settings.request->request.entry_query;
    bool is_wide = export->settings.layout == LAYOUT_WIDE;
    if (is_wide) {
        query->properties.text = "none";
        query->equivalents.text = query->criteria || query->count.text ? "true" : NULL;
    }
    if (!request_for_each_entry(export->settings.client, export->settings.request, collect, export, error))
        return false;
    if (is_wide)
        return wide_writer_finish(&export->wide_writer, &export->file, error);
    return long_writer_finish(&export->long_writer, &export->file, error);
}

static bool write_bod(void *argument, const Bod *page, Error *error) {
    Export *export = argument;
    bool to_standard_output = text_equal(export->settings.target.path, "-");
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
    bool written = true;
    export->bod_count++;
    if (to_standard_output)
        export->settings.print_bod(buffer_bytes(&xml));
    else
        written = bod_file_write(export->settings.target.path, export->bod_count, buffer_bytes(&xml), error);
    buffer_free(&xml);
    arena_free(&arena);
    return written;
}

static bool write_layout(Export *export, Error *error) {
    if (export->settings.layout == LAYOUT_BODS)
        return request_for_each_page(export->settings.client, export->settings.request, write_bod, export,
                                     error);
    const char *sheet = export->settings.layout == LAYOUT_WIDE ? "Cross-reference" : "Entries";
    if (!table_writer_open(&export->file, export->settings.target, sheet, export->settings.has_bom, error))
        return false;
    bool is_written = write_table(export, error);
    return table_writer_close(&export->file, is_written, error);
}

bool export_run(const ExportSettings *settings, Error *error) {
    Export export = {.settings = *settings, .wide_writer.with_names = settings->with_names, .error = error};
    bool exported = write_layout(&export, error);
    long_writer_free(&export.long_writer);
    wide_writer_free(&export.wide_writer);
    return exported;
}
