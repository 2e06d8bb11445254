/* canary.h: finding the delivery limit of cir.dead. Private to broker/.
 *
 * Each look at a letter counts as a delivery, and RabbitMQ drops a message past its queue's limit. A policy
 * can lower the one that we declare, and AMQP has no way to ask. So while the letters are safely held, an
 * empty message of our own is put through more deliveries than any of them has had. */
#pragma once

#include "broker/letters.h"

/* Sets `*limit` to how often a message can be given back, or to -1 if that is at least `returns`. The canary
 * is then held. If it could not be published, the pile's caution says why. */
bool canary_find_limit(Pile *pile, int64_t returns, int64_t *limit, Error *error);

/* Waits until the queue has taken the acknowledgements that were sent, and removes the canary. */
void canary_release(Pile *pile);
