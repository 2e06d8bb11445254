#include "suggest/guarded.h"

#include "base/text.h"

enum { WRITES_A_COMMAND = 1000 };

static void add_links(Arena *arena, Request *request, const Write *writes, size_t count) {
    for (size_t i = count; i-- > 0;) {
        Link *link = ARENA_NEW(arena, Link);
        *link = (Link){request->links, ARENA_ARRAY(arena, Identifier, 2)};
        link->members[0] = writes[i].other;
        link->members[1] = writes[i].key;
        link->members[0].next = &link->members[1];
        link->members[1].next = NULL;
        request->links = link;
    }
}

static void add_patches(Arena *arena, Request *request, const Write *writes, size_t count) {
    for (size_t i = count; i-- > 0;) {
        const Identifier *key = &writes[i].key;
        Entry *entry = ARENA_NEW(arena, Entry);
        *entry = (Entry){.id = key->id, .source = key->source, .properties = writes[i].properties};
        registries_prepend(arena, &request->registries, key, entry);
    }
    request->create_cirid.text = "false";
    request->options.on_duplicate = ON_DUPLICATE_PATCH;
}

static void blame(const Writing *writing, const Fault *faults, Write *writes, size_t count) {
    for (const Fault *fault = faults; fault; fault = fault->next) {
        for (size_t i = 0; i < count; i++) {
            bool is_meant = fault->kind == FAULT_CHANGED_SINCE ||
                            (fault->item.text ? position_of(fault->item) == (int64_t)i + 1
                                              : identifier_equal(&fault->subject, &writes[i].key) ||
                                                    identifier_equal(&fault->subject, &writes[i].other));
            if (!is_meant || writes[i].problem)
                continue;
            writes[i].is_outdated = fault->kind == FAULT_CHANGED_SINCE;
            writes[i].problem = fault->kind == FAULT_LINK_CONFLICT
                                    ? "each has a CIRID already, so linking them would merge two groups"
                                    : arena_text(writing->arena, fault->description.text);
        }
    }
}

/* The first place from `least` on where the writes can be parted; or the count. */
static size_t next_gap(const Write *writes, size_t least, size_t count) {
    while (least < count && writes[least].joins_previous)
        least++;
    return least < count ? least : count;
}

static void set_problems(Write *writes, size_t count, const char *problem) {
    for (size_t i = 0; i < count; i++)
        writes[i].problem = problem;
}

/* A later change to a group need not name any entry of ours, so the writes that it bears on are found by
 * halving. */
static bool send_some(const Writing *writing, Write *writes, size_t count, Error *error) {
    Arena arena = {0};
    Effect effect;
    Bod *bod = request_new(&arena, writes->other.id.text ? SERVICE_LINK : SERVICE_CREATE_REGISTRY);
    bod->request.options = (Options){.given = true,
                                     .partial = true,
                                     .existing_only = true,
                                     .dry_run = writing->is_dry_run,
                                     .unchanged_since = {AS_OF_POSITION, writing->position}};
    bod->request.merge.text = writing->merges ? "true" : NULL;
    (writes->other.id.text ? add_links : add_patches)(&arena, &bod->request, writes, count);
    bool sent = command_run(writing->client, &arena, bod, &effect, error);
    size_t half = next_gap(writes, (count + 1) / 2, count);
    half = half < count ? half : next_gap(writes, 1, count);
    bool is_halved = effect.faults && effect.faults->kind == FAULT_CHANGED_SINCE && half < count;
    if (sent && !is_halved) {
        set_problems(writes, count, NULL);
        blame(writing, effect.faults, writes, count);
        positions_add(writing->written, effect_has_changes(&effect) ? effect.position : 0);
    }
    arena_free(&arena);
    return sent && (!is_halved || (send_some(writing, writes, half, error) &&
                                   send_some(writing, writes + half, count - half, error)));
}

bool writes_send(const Writing *writing, Write *writes, size_t count, Error *error) {
    set_problems(writes, count, "it was not sent, or not answered");
    for (size_t first = 0, end; first < count; first = end) {
        end = next_gap(writes, first + WRITES_A_COMMAND, count);
        if (!send_some(writing, writes + first, end - first, error))
            return false;
    }
    return true;
}
