/* undo.h: taking commands back. */
#pragma once

#include "base/text_list.h"
#include "client/effect.h"

/* Each of `ranges` is POSITION or FIRST..LAST. Waits as long as the commands themselves were given. */
bool commands_undo(Client *client, Arena *arena, const TextList *ranges, const Options *options,
                   Effect *effect, Error *error);

/* For a command whose reply was not due, and that ran between positions `before` and `after`: the position at
 * which it changed something, or 0. */
int64_t silent_command_position(Client *client, Arena *arena, const Header *command, int64_t before,
                                int64_t after);
