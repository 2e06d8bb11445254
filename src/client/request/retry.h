/* retry.h: work that is safe to repeat, although it reads before it writes and may take several commands.
 *
 * The work's nth command has the retryKey KEY#n, so it is executed once. Its header carries the work's
 * fingerprint and the position that was read, and a duplicate's reply echoes that header. So a repetition can
 * read the registry as the first attempt did, make the same commands, and get the same replies. */
#pragma once

#include "bod/bod.h"
#include "broker/client.h"

/* Call this before the work. It notes in the client's context whether the work has been begun before, and
 * fails if its key was used for other work. */
bool retry_find_earlier_attempt(Client *client, Arena *arena, Error *error);

/* Like client_send to the client's queue, for a command of ours that is XML already. */
bool retry_send_command(Client *client, Bytes command, uint64_t *ticket, Error *error);
