/* retry.h: work that is safe to repeat, although it reads before it writes and may take several commands.
 *
 * The nth command of an errand has the retryKey KEY#n, so it is executed once. Its header carries the
 * errand's fingerprint and the position that was read, and a duplicate's reply echoes that header. So a
 * repetition can read the registry as the first attempt did, make the same commands, and get the same
 * replies. */
#pragma once

#include "bod/bod.h"
#include "broker/client.h"

/* Before the work: finds out whether it has been begun before. Fails if its key was used for other work. */
bool errand_recall(Client *client, Arena *arena, Error *error);

/* Makes a request part of the client's errand, just before it is sent. */
void errand_stamp(Errand *errand, Arena *arena, Bod *request);

/* Fails if the reply is to other work that had the same key. */
bool errand_take_reply(Errand *errand, const Bod *reply, Error *error);

/* As client_send to the client's queue, for a command of ours that is XML already. */
bool errand_send(Client *client, Bytes command, uint64_t *ticket, Error *error);
