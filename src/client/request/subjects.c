#include "client/request/subjects.h"

#include "base/memory.h"
#include "base/text.h"

/* The key itself, or one of its containers. */
static bool try_key(Fault *fault, Identifier key) {
    Field *const innermost[][2] = {{&key.property, &key.property},
                                   {&key.id, &key.source},
                                   {&key.category, &key.category_source},
                                   {&key.registry, &key.registry}};
    Arena scratch = {0};
    key.next = NULL;
    for (size_t depth = 0; depth < COUNT_OF(innermost) && !fault->subject.registry.text; depth++) {
        if (innermost[depth][0]->text &&
            text_starts_with(fault->description.text,
                             arena_printf(&scratch, "%s ", identifier_describe(&scratch, &key))))
            fault->subject = key;
        *innermost[depth][0] = *innermost[depth][1] = (Field){0};
    }
    arena_free(&scratch);
    return fault->subject.registry.text != NULL;
}

static void find_subject(Fault *fault, const Request *request) {
    for (const Identifier *key = request->identifiers; key; key = key->next)
        if (try_key(fault, *key))
            return;
    for (const EquivalentEntry *pair = request->equivalents; pair; pair = pair->next) {
        Identifier added = {.id = pair->entry.id, .source = pair->entry.source};
        key_place(&added, &pair->existing);
        if (try_key(fault, pair->existing) || try_key(fault, added))
            return;
    }
    for (const Registry *registry = request->registries; registry; registry = registry->next)
        for (const Category *category = registry->categories; category; category = category->next)
            for (const Entry *entry = category->entries; entry; entry = entry->next)
                if (try_key(fault, key_of(registry, category, entry)))
                    return;
}

Fault *fault_with_subject(Arena *arena, const Fault *fault, const Request *request) {
    Fault *copy = ARENA_NEW(arena, Fault);
    *copy = *fault;
    copy->next = NULL;
    find_subject(copy, request);
    return copy;
}

const Fault *faults_with_subjects(Arena *arena, const Fault *faults, const Request *request) {
    Fault *first = NULL;
    for (Fault **tail = &first; faults; faults = faults->next, tail = &(*tail)->next)
        *tail = fault_with_subject(arena, faults, request);
    return first;
}
