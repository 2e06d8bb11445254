/* policy.h: who may read and write what, by the AMQP user_id that the broker vouches for.
 * docs/access.md describes the file. */
#pragma once

#include "base/buffer.h"
#include "registry/condition.h"
#include "registry/outcome.h"
#include "registry/plan.h"

typedef struct Policy Policy;

/* A mistake in the file fails, naming its line. `path` must outlive the policy. */
Policy *policy_load(const char *path, Error *error);
void policy_free(Policy *policy);

/* Reads the file again, while other threads use the policy. On failure the old rules stay. */
bool policy_reload(Policy *policy, Error *error);

typedef struct {
    const char *denial;        /* one printable line; NULL if the request may go ahead */
    const Condition *readable; /* for a query: the registries it may see, or NULL for all */
    /* For an Undo, whose changes only the database knows: the user's lines, such as "write=Plant*"; or NULL
     * for all. */
    const FieldList *rights;
} Permission;

/* A NULL policy permits everything. The plan of a query has only its `request`. */
Permission policy_check(Policy *policy, Arena *arena, Bytes user, const Plan *plan);

/* With NULL for `registry`: whether the user may read every one. A NULL policy permits everything. */
bool policy_may_read(Policy *policy, Bytes user, const char *registry);

/* The rule that the user's section gives, if there is a policy and it gives one. */
Duplicates policy_duplicates(Policy *policy, Bytes user, Duplicates otherwise);
