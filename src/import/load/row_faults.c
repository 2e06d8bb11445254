#include "import/load/row_faults.h"

#include <stdlib.h>

#include "base/text.h"

/* The standard gives the faults for a registry and a category no identifier, so their wording is all there is
 * to go by. */
static bool is_about_container(Arena *arena, const Fault *fault, const Identifier *key) {
    Fault own = {.kind = fault->kind, .subject = {.registry = key->registry}};
    if (fault->kind == FAULT_CREATE_CATEGORY) {
        own.subject.category = key->category;
        own.subject.category_source = key->category_source;
    }
    return text_equal(fault->description.text, fault_describe(arena, &own));
}

static void assign_container_fault(RowBatch *batch, const Fault *fault) {
    Arena scratch = {0};
    const ImportRow *previous = NULL;
    bool is_refused = false;
    for (ImportRow *row = batch->first; row; row = row->next) {
        if (!previous || !import_rows_share_category(previous, row))
            is_refused = is_about_container(&scratch, fault, row->keys);
        if (is_refused)
            import_row_refuse(row, WHOLE_ROW, fault->description.text);
        previous = row;
    }
    arena_free(&scratch);
}

static bool is_about_row(const Fault *fault, const ImportRow *row) {
    for (const Identifier *key = row->keys; key; key = key->next)
        if (identifier_equal(&fault->subject, key))
            return true;
    return false;
}

/* Refuses the row, and those after it that are members of the same Link. */
static void refuse_link(ImportRow *first, const char *why) {
    import_row_refuse(first, WHOLE_ROW, why);
    for (ImportRow *row = first->next; row && row->joins_previous; row = row->next)
        import_row_refuse(row, WHOLE_ROW, why);
}

/* Faults of one kind come in the order of the request, so one pass over the rows finds them all. A fault
 * names either the number of its Link or an entry. */
static void assign_in_order(RowBatch *batch, const Fault *faults, FaultKind kind) {
    ImportRow *row = batch->first;
    int64_t row_link = 1;
    for (const Fault *fault = faults; fault; fault = fault->next) {
        if (fault->kind != kind)
            continue;
        int64_t fault_link = fault->item.text ? strtoll(fault->item.text, NULL, 10) : 0;
        while (row) {
            bool is_reached = fault_link ? row_link >= fault_link : is_about_row(fault, row);
            if (is_reached)
                break;
            row = row->next;
            if (row && !row->joins_previous)
                row_link++;
        }
        if (!row)
            return;
        refuse_link(row, fault->description.text);
    }
}

static void refuse_if_missing(Arena *arena, ImportRow *row, const TextList *descriptions) {
    /* After the key of a row with no partners come the keys of other rows of its Link. */
    bool has_one_key = row->entry && !row->partners;
    for (const Identifier *key = row->keys; key; key = key->next) {
        const char *description =
            fault_describe(arena, &(Fault){.kind = FAULT_ENTRY_NOT_FOUND, .subject = *key});
        if (text_list_find(descriptions, description) < descriptions->count)
            import_row_refuse(row, WHOLE_ROW, description);
        if (has_one_key)
            break;
    }
}

/* The standard's AcknowledgeRegistry has no such fault, so that one comes in words alone. A fault is told
 * once, however many rows name its entry. */
static void assign_missing_entries(RowBatch *batch, const Fault *faults) {
    TextList descriptions = {0};
    for (const Fault *fault = faults; fault; fault = fault->next)
        if (fault->kind == FAULT_ENTRY_NOT_FOUND)
            text_list_add(&batch->arena, &descriptions, fault->description.text);
    if (descriptions.count == 0)
        return;
    text_list_sort(&descriptions);
    for (ImportRow *row = batch->first; row; row = row->next)
        refuse_if_missing(&batch->arena, row, &descriptions);
}

void row_batch_assign_faults(RowBatch *batch, const Fault *faults) {
    for (const Fault *fault = faults; fault; fault = fault->next)
        if (fault->kind == FAULT_CREATE_REGISTRY || fault->kind == FAULT_CREATE_CATEGORY)
            assign_container_fault(batch, fault);
    assign_missing_entries(batch, faults);
    assign_in_order(batch, faults, batch->of_links ? FAULT_LINK_CONFLICT : FAULT_DUPLICATE_ENTRY);
}
