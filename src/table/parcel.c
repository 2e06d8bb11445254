#include "table/parcel.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "bod/writer.h"

void parcel_add(Parcel *parcel, Item *item, bool counts_properties) {
    *(parcel->last ? &parcel->last->next : &parcel->first) = item;
    parcel->last = item;
    parcel->count++;
    for (const Identifier *key = item->keys; key; key = key->next)
        parcel->most_faults++;
    for (const Property *property = counts_properties && item->entry ? item->entry->properties : NULL;
         property; property = property->next)
        parcel->most_faults++;
}

static bool same_category(const Identifier *a, const Identifier *b) {
    return text_equal(a->category.text, b->category.text) &&
           text_equal(a->category_source.text, b->category_source.text) &&
           text_equal(a->registry.text, b->registry.text);
}

static Registry *registries_of(Parcel *parcel) {
    Registry *registries = NULL, **tail = &registries;
    for (Item *item = parcel->first, *previous = NULL; item; previous = item, item = item->next) {
        if (previous && same_category(previous->keys, item->keys)) {
            previous->entry->next = item->entry;
            continue;
        }
        Category *category = ARENA_NEW(&parcel->arena, Category);
        *category = (Category){
            .id = item->keys->category, .source = item->keys->category_source, .entries = item->entry};
        *tail = ARENA_NEW(&parcel->arena, Registry);
        **tail = (Registry){.id = item->keys->registry, .categories = category};
        tail = &(*tail)->next;
    }
    return registries;
}

static Link *links_of(Parcel *parcel) {
    Link *links = NULL, **tail = &links;
    for (Item *item = parcel->first, *previous = NULL; item; previous = item, item = item->next) {
        if (previous && item->joins_previous) {
            previous->keys->next = item->keys;
            continue;
        }
        *tail = ARENA_NEW(&parcel->arena, Link);
        (*tail)->members = item->keys;
        tail = &(*tail)->next;
    }
    return links;
}

void parcel_write(Parcel *parcel, const Request *pattern, Buffer *xml) {
    Bod *bod = bod_new(&parcel->arena,
                       bod_type_of_service(parcel->of_links ? SERVICE_LINK : SERVICE_CREATE_REGISTRY),
                       "cirbus import");
    bod->request = *pattern;
    if (parcel->of_links) {
        bod->request.links = links_of(parcel);
        bod->request.options.on_duplicate = ON_DUPLICATE_FAULT;
    } else {
        bod->request.registries = registries_of(parcel);
    }
    bod_write_request(&parcel->arena, bod, xml);
}

static bool is_about(const Fault *fault, const Identifier *key) {
    return text_equal(fault->subject.id.text, key->id.text) &&
           text_equal(fault->subject.source.text, key->source.text) && same_category(&fault->subject, key);
}

/* The standard gives these two faults no identifier, so their wording is all there is to go by. */
static bool forbids(Arena *arena, const Fault *fault, const Identifier *key) {
    Fault own = {.kind = fault->kind, .subject = {.registry = key->registry}};
    if (fault->kind == FAULT_CREATE_CATEGORY)
        own.subject = (Identifier){
            .registry = key->registry, .category = key->category, .category_source = key->category_source};
    return text_equal(fault->description.text, fault_describe(arena, &own));
}

static void blame_containers(Parcel *parcel, const Fault *fault) {
    Arena scratch = {0};
    bool is_forbidden = false;
    for (Item *item = parcel->first, *previous = NULL; item; previous = item, item = item->next) {
        if (!previous || !same_category(previous->keys, item->keys))
            is_forbidden = forbids(&scratch, fault, item->keys);
        item->problem = is_forbidden ? fault->description.text : item->problem;
    }
    arena_free(&scratch);
}

/* Faults of one kind come in the order of the request, so one pass over the items finds them all. */
static void blame_in_order(Parcel *parcel, const Fault *faults, FaultKind kind) {
    int64_t link = 1;
    Item *item = parcel->first;
    for (const Fault *fault = faults; fault; fault = fault->next) {
        if (fault->kind != kind)
            continue;
        int64_t wanted = fault->item.text ? strtoll(fault->item.text, NULL, 10) : 0;
        while (item && (wanted ? link < wanted : !is_about(fault, item->keys))) {
            item = item->next;
            link += item && !item->joins_previous;
        }
        for (Item *member = item; member && (member == item || member->joins_previous); member = member->next)
            member->problem = text_or(member->problem, fault->description.text);
    }
}

void parcel_blame(Parcel *parcel, const Fault *faults) {
    for (const Fault *fault = faults; fault; fault = fault->next)
        if (fault->kind == FAULT_CREATE_REGISTRY || fault->kind == FAULT_CREATE_CATEGORY)
            blame_containers(parcel, fault);
    blame_in_order(parcel, faults, parcel->of_links ? FAULT_LINK_CONFLICT : FAULT_DUPLICATE_ENTRY);
}

bool bod_file_write(const char *directory, int64_t number, Bytes xml, Error *error) {
    Arena arena = {0};
    const char *path = arena_printf(&arena, "%s/%06" PRId64 ".xml", directory, number);
    WholeFile file;
    bool written =
        (mkdir(directory, 0777) == 0 || errno == EEXIST ||
         fail(error, ERROR_USAGE, "cannot make the directory \"%s\": %s", directory, strerror(errno))) &&
        (access(path, F_OK) != 0 ||
         fail(error, ERROR_USAGE, "\"%s\" exists; name an empty directory, so that two runs do not mix",
              path)) &&
        whole_file_open(&file, path, error);
    if (written)
        fwrite(xml.data, 1, xml.length, file.stream);
    written = written && whole_file_close(&file, true, error);
    arena_free(&arena);
    return written;
}
