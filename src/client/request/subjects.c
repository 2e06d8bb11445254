#include "client/request/subjects.h"

/* The key of what holds it: a property's entry, an entry's category, or a category's registry. A registry's
 * is empty. */
static Identifier container_of(Identifier key) {
    if (key.property.text) {
        key.property = (Field){0};
    } else if (key.id.text) {
        key.id = (Field){0};
        key.source = (Field){0};
    } else if (key.category.text) {
        key.category = (Field){0};
        key.category_source = (Field){0};
    } else {
        key.registry = (Field){0};
    }
    return key;
}

/* Makes the key, or one of its containers, the fault's subject if the fault is about it. */
static bool try_key(Fault *fault, Identifier key) {
    key.next = NULL;
    for (; key.registry.text; key = container_of(key)) {
        if (fault_is_described_as_about(fault, &key)) {
            fault->subject = key;
            return true;
        }
    }
    return false;
}

static void find_subject(Fault *fault, const Request *request) {
    for (const Identifier *key = request->identifiers; key; key = key->next)
        if (try_key(fault, *key))
            return;
    for (const EquivalentEntry *pair = request->equivalents; pair; pair = pair->next) {
        if (try_key(fault, pair->existing))
            return;
        Identifier added = {.id = pair->entry.id, .source = pair->entry.source};
        identifier_set_category(&added, &pair->existing);
        if (try_key(fault, added))
            return;
    }
    for (const Registry *registry = request->registries; registry; registry = registry->next)
        for (const Category *category = registry->categories; category; category = category->next)
            for (const Entry *entry = category->entries; entry; entry = entry->next)
                if (try_key(fault, identifier_of_entry(registry, category, entry)))
                    return;
}

Fault *fault_with_subject(Arena *arena, const Fault *fault, const Request *request) {
    Fault *copy = ARENA_NEW(arena, Fault);
    *copy = *fault;
    copy->next = NULL;
    if (!copy->subject.registry.text)
        find_subject(copy, request);
    return copy;
}

const Fault *faults_with_subjects(Arena *arena, const Fault *faults, const Request *request) {
    Fault *first = NULL;
    Fault **tail = &first;
    for (const Fault *fault = faults; fault; fault = fault->next) {
        *tail = fault_with_subject(arena, fault, request);
        tail = &(*tail)->next;
    }
    return first;
}
