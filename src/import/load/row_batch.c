#include "import/load/row_batch.h"

#include <stdlib.h>

#include "base/text.h"
#include "base/text_list.h"
#include "bod/writer.h"

void row_batch_add(RowBatch *batch, ImportRow *row, bool counts_properties) {
    *(batch->last ? &batch->last->next : &batch->first) = row;
    batch->last = row;
    batch->count++;
    for (const Identifier *key = row->keys; key; key = key->next)
        batch->most_faults++;
    for (const Property *property = counts_properties && row->entry ? row->entry->properties : NULL; property;
         property = property->next)
        batch->most_faults++;
}

static bool same_category(const Identifier *a, const Identifier *b) {
    return text_equal(a->category.text, b->category.text) &&
           text_equal(a->category_source.text, b->category_source.text) &&
           text_equal(a->registry.text, b->registry.text);
}

static Registry *registries_of(RowBatch *batch) {
    Registry *registries = NULL, **tail = &registries;
    for (ImportRow *row = batch->first, *previous = NULL; row; previous = row, row = row->next) {
        if (previous && same_category(previous->keys, row->keys)) {
            previous->entry->next = row->entry;
            continue;
        }
        Category *category = ARENA_NEW(&batch->arena, Category);
        *category = (Category){
            .id = row->keys->category, .source = row->keys->category_source, .entries = row->entry};
        *tail = ARENA_NEW(&batch->arena, Registry);
        **tail = (Registry){.id = row->keys->registry, .categories = category};
        tail = &(*tail)->next;
    }
    return registries;
}

static Link *links_of(RowBatch *batch) {
    Link *links = NULL, **tail = &links;
    for (ImportRow *row = batch->first, *previous = NULL; row; previous = row, row = row->next) {
        if (previous && row->joins_previous) {
            previous->keys->next = row->keys;
            continue;
        }
        *tail = ARENA_NEW(&batch->arena, Link);
        (*tail)->members = row->keys;
        tail = &(*tail)->next;
    }
    return links;
}

void row_batch_write(RowBatch *batch, const Request *pattern, Buffer *xml) {
    Bod *bod =
        bod_new(&batch->arena, bod_type_of_service(batch->of_links ? SERVICE_LINK : SERVICE_CREATE_REGISTRY),
                "cirbus import");
    bod->request = *pattern;
    if (batch->of_links) {
        bod->request.links = links_of(batch);
        bod->request.options.on_duplicate = ON_DUPLICATE_FAULT;
    } else {
        bod->request.registries = registries_of(batch);
    }
    bod_write_request(&batch->arena, bod, xml);
}

static bool is_about(const Fault *fault, const Identifier *keys) {
    while (keys && !identifier_equal(&fault->subject, keys))
        keys = keys->next;
    return keys != NULL;
}

/* The standard gives these two faults no identifier, so their wording is all there is to go by. */
static bool forbids(Arena *arena, const Fault *fault, const Identifier *key) {
    Fault own = {.kind = fault->kind, .subject = {.registry = key->registry}};
    if (fault->kind == FAULT_CREATE_CATEGORY)
        own.subject = (Identifier){
            .registry = key->registry, .category = key->category, .category_source = key->category_source};
    return text_equal(fault->description.text, fault_describe(arena, &own));
}

static void blame_containers(RowBatch *batch, const Fault *fault) {
    Arena scratch = {0};
    bool is_forbidden = false;
    for (ImportRow *row = batch->first, *previous = NULL; row; previous = row, row = row->next) {
        if (!previous || !same_category(previous->keys, row->keys))
            is_forbidden = forbids(&scratch, fault, row->keys);
        if (is_forbidden)
            import_row_refuse(row, WHOLE_ROW, fault->description.text);
    }
    arena_free(&scratch);
}

/* Faults of one kind come in the order of the request, so one pass over the rows finds them all. */
static void blame_in_order(RowBatch *batch, const Fault *faults, FaultKind kind) {
    int64_t link = 1;
    ImportRow *row = batch->first;
    for (const Fault *fault = faults; fault; fault = fault->next) {
        if (fault->kind != kind)
            continue;
        int64_t wanted = fault->item.text ? strtoll(fault->item.text, NULL, 10) : 0;
        while (row && (wanted ? link < wanted : !is_about(fault, row->keys))) {
            row = row->next;
            link += row && !row->joins_previous;
        }
        for (ImportRow *member = row; member && (member == row || member->joins_previous);
             member = member->next)
            import_row_refuse(member, WHOLE_ROW, fault->description.text);
    }
}

/* The standard's AcknowledgeRegistry has no such fault, so that one comes in words alone. A fault is told
 * once, however many rows name its entry. */
static void blame_missing(RowBatch *batch, const Fault *faults) {
    TextList missing = {0};
    for (const Fault *fault = faults; fault; fault = fault->next)
        if (fault->kind == FAULT_ENTRY_NOT_FOUND)
            text_list_add(&batch->arena, &missing, fault->description.text);
    text_list_sort(&missing);
    for (ImportRow *row = batch->first; row && missing.count; row = row->next)
        for (const Identifier *key = row->keys; key; key = row->entry && !row->partners ? NULL : key->next) {
            const char *own =
                fault_describe(&batch->arena, &(Fault){.kind = FAULT_ENTRY_NOT_FOUND, .subject = *key});
            if (text_list_find(&missing, own) < missing.count)
                import_row_refuse(row, WHOLE_ROW, own);
        }
}

void row_batch_blame(RowBatch *batch, const Fault *faults) {
    for (const Fault *fault = faults; fault; fault = fault->next)
        if (fault->kind == FAULT_CREATE_REGISTRY || fault->kind == FAULT_CREATE_CATEGORY)
            blame_containers(batch, fault);
    blame_missing(batch, faults);
    blame_in_order(batch, faults, batch->of_links ? FAULT_LINK_CONFLICT : FAULT_DUPLICATE_ENTRY);
}
