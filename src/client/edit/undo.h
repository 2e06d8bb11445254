/* undo.h: taking commands back. */
#pragma once

#include "base/text_list.h"
#include "client/request/effect.h"

/* Each of `ranges` is POSITION or FIRST..LAST. Waits as long as the commands themselves were given. */
bool commands_undo(Client *client, Arena *arena, const TextList *ranges, const Options *options,
                   Effect *effect, Error *error);
