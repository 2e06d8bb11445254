/* plan.h: turning a command into the rows that the database takes. */
#pragma once

#include "base/arena.h"
#include "base/ids.h"
#include "registry/plan_rows.h"

/* The plan points into `request`, and changes nothing in it. */
Plan plan_command(Arena *arena, const Request *request);

/* The CIRID that the entry in `row` gets if it needs a new one. The same seed gives it again on replay. */
Uuid plan_cirid(const Uuid *seed, size_t row);
