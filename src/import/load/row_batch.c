#include "import/load/row_batch.h"

#include "bod/writer.h"

void row_batch_add(RowBatch *batch, ImportRow *row, bool counts_properties) {
    if (batch->last)
        batch->last->next = row;
    else
        batch->first = row;
    batch->last = row;
    batch->count++;
    for (const Identifier *key = row->keys; key; key = key->next)
        batch->most_faults++;
    if (!counts_properties || !row->entry)
        return;
    for (const Property *property = row->entry->properties; property; property = property->next)
        batch->most_faults++;
}

/* Rows of one category that follow each other share its element. */
static Registry *list_registries(RowBatch *batch) {
    Registry *registries = NULL;
    Registry **tail = &registries;
    ImportRow *previous = NULL;
    for (ImportRow *row = batch->first; row; row = row->next) {
        if (previous && import_rows_share_category(previous, row)) {
            previous->entry->next = row->entry;
        } else {
            Category *category = ARENA_NEW(&batch->arena, Category);
            *category = (Category){
                .id = row->keys->category, .source = row->keys->category_source, .entries = row->entry};
            Registry *registry = ARENA_NEW(&batch->arena, Registry);
            *registry = (Registry){.id = row->keys->registry, .categories = category};
            *tail = registry;
            tail = &registry->next;
        }
        previous = row;
    }
    return registries;
}

static Link *list_links(RowBatch *batch) {
    Link *links = NULL;
    Link **tail = &links;
    ImportRow *previous = NULL;
    for (ImportRow *row = batch->first; row; row = row->next) {
        if (previous && row->joins_previous) {
            previous->keys->next = row->keys;
        } else {
            Link *link = ARENA_NEW(&batch->arena, Link);
            link->members = row->keys;
            *tail = link;
            tail = &link->next;
        }
        previous = row;
    }
    return links;
}

void row_batch_write(RowBatch *batch, const Request *pattern, Buffer *xml) {
    Bod *bod =
        bod_new(&batch->arena, bod_type_of_service(batch->of_links ? SERVICE_LINK : SERVICE_CREATE_REGISTRY),
                "cirbus import");
    bod->request = *pattern;
    if (batch->of_links) {
        bod->request.links = list_links(batch);
        bod->request.options.on_duplicate = ON_DUPLICATE_FAULT;
    } else {
        bod->request.registries = list_registries(batch);
    }
    bod_write_request(&batch->arena, bod, xml);
}
