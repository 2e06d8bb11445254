/* etags.h: guarding one command with the ETags of several entries.
 *
 * An entry's ETag is the position of its own or its group's last change, and does not say whose it is. A
 * command has one guard, unchangedSince. The latest tag would miss a change that came between two reads, and
 * the earliest would refuse an entry for a change that its reader has seen.
 *
 * So the tags are compared with those that the entries had at the latest tag's position. That is the past,
 * and cannot change. If they agree, the guard is the latest tag, and the processor checks all that came after
 * it in the command's own transaction. If they do not, the guard is the earliest. Either way it is the
 * processor that refuses, so rights come first, and a retry key gets the same answer again. */
#pragma once

#include "client/read/named_entries.h"
#include "client/request/effect.h"

/* In any order, and with repeats. Zeroed, there are none. */
typedef struct {
    int64_t *positions;
    size_t count;
} ETags;

typedef struct {
    AsOf unchanged_since;
    Identifier *outdated; /* a list of the entries that none of the tags fits */
} Guard;

/* Both need at least one tag. */
int64_t etags_latest(const ETags *tags);
bool etags_choose_guard(Client *client, Arena *arena, const ETags *tags, const NamedEntry *members,
                        Guard *guard, Error *error);

/* The earliest tag also draws faults for entries whose own tags are good. If the outdated ones have faults,
 * this keeps only theirs. */
void guard_narrow_faults(Arena *arena, const Guard *guard, Effect *effect);
