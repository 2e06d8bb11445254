#include "suggest/conditional_writes.h"

#include "base/text.h"

enum { WRITES_PER_COMMAND = 1000 };

static void add_links(Arena *arena, Request *request, const ConditionalWrite *writes, size_t count) {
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

static void add_patches(Arena *arena, Request *request, const ConditionalWrite *writes, size_t count) {
    for (size_t i = count; i-- > 0;) {
        const Identifier *key = &writes[i].key;
        Entry *entry = ARENA_NEW(arena, Entry);
        *entry = (Entry){.id = key->id, .source = key->source, .properties = writes[i].properties};
        registries_prepend(arena, &request->registries, key, entry);
    }
    request->create_cirid.text = "false";
    request->options.on_duplicate = ON_DUPLICATE_PATCH;
}

/* `place` is the write's in its command, counted from 0. */
static bool fault_concerns(const Fault *fault, const ConditionalWrite *write, size_t place) {
    if (fault->kind == FAULT_CHANGED_SINCE)
        return true;
    if (fault->item.text)
        return position_from_field(fault->item) == (int64_t)place + 1;
    return identifier_equal(&fault->subject, &write->key) || identifier_equal(&fault->subject, &write->other);
}

static void set_problems_from_faults(Arena *arena, const Fault *faults, ConditionalWrite *writes,
                                     size_t count) {
    for (const Fault *fault = faults; fault; fault = fault->next) {
        for (size_t i = 0; i < count; i++) {
            if (writes[i].problem || !fault_concerns(fault, &writes[i], i))
                continue;
            writes[i].is_outdated = fault->kind == FAULT_CHANGED_SINCE;
            if (fault->kind == FAULT_LINK_CONFLICT)
                writes[i].problem = "each has a CIRID already, so linking them would merge two groups";
            else
                writes[i].problem = arena_text(arena, fault->description.text);
        }
    }
}

/* The first place from `least` on where the writes can be parted; or the count. */
static size_t next_split_point(const ConditionalWrite *writes, size_t least, size_t count) {
    while (least < count && writes[least].joins_previous)
        least++;
    return least < count ? least : count;
}

static void set_problems(ConditionalWrite *writes, size_t count, const char *problem) {
    for (size_t i = 0; i < count; i++)
        writes[i].problem = problem;
}

static Bod *build_command(Arena *arena, const WriteContext *writing, const ConditionalWrite *writes,
                          size_t count) {
    bool are_links = writes[0].other.id.text != NULL;
    Bod *bod = request_new(arena, are_links ? SERVICE_LINK : SERVICE_CREATE_REGISTRY);
    bod->request.options = (Options){.given = true,
                                     .partial = true,
                                     .existing_only = true,
                                     .dry_run = writing->is_dry_run,
                                     .unchanged_since = {AS_OF_POSITION, writing->position}};
    bod->request.merge.text = writing->merges ? "true" : NULL;
    if (are_links)
        add_links(arena, &bod->request, writes, count);
    else
        add_patches(arena, &bod->request, writes, count);
    return bod;
}

/* The middle, or as near to it as they can be parted; the count if they cannot be. */
static size_t middle_split_point(const ConditionalWrite *writes, size_t count) {
    size_t middle = next_split_point(writes, (count + 1) / 2, count);
    return middle < count ? middle : next_split_point(writes, 1, count);
}

/* A later change to a group need not name any entry of ours, so the writes that it bears on are found by
 * bisection. */
static bool send_batch(const WriteContext *writing, ConditionalWrite *writes, size_t count, Error *error) {
    Arena arena = {0};
    Effect effect;
    if (!command_run(writing->client, &arena, build_command(&arena, writing, writes, count), &effect,
                     error)) {
        arena_free(&arena);
        return false;
    }
    size_t middle = middle_split_point(writes, count);
    if (effect_is_changed_since(&effect) && middle < count) {
        arena_free(&arena);
        if (!send_batch(writing, writes, middle, error))
            return false;
        return send_batch(writing, writes + middle, count - middle, error);
    }
    set_problems(writes, count, NULL);
    set_problems_from_faults(writing->arena, effect.faults, writes, count);
    if (effect_has_changes(&effect))
        positions_add(writing->written, effect.position);
    arena_free(&arena);
    return true;
}

bool conditional_writes_send(const WriteContext *writing, ConditionalWrite *writes, size_t count,
                             Error *error) {
    set_problems(writes, count, "it was not sent, or not answered");
    size_t first = 0;
    while (first < count) {
        size_t end = next_split_point(writes, first + WRITES_PER_COMMAND, count);
        if (!send_batch(writing, writes + first, end - first, error))
            return false;
        first = end;
    }
    return true;
}
