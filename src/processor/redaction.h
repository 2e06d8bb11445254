/* redaction.h: what a command's sender may be told of its receipt.
 *
 * The journal keeps a command's whole result, so that a replay needs no policy. What the sender may not read
 * is taken out on the way to each reply, a duplicate's included, by the rights that the sender has then. */
#pragma once

#include "processor/policy.h"

/* A copy of `receipt` with nothing from the registries that `user` may not read, but for what the command
 * itself said or made. `message` is the BOD that was executed. The copy's lists are in `arena`. */
Receipt receipt_redact(Arena *arena, const Receipt *receipt, Bytes message, Policy *policy, Bytes user);
