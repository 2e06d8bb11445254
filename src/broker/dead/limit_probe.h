/* limit_probe.h: finding the delivery limit of cir.dead. Private to broker/dead/.
 *
 * Each look at a letter counts as a delivery, and RabbitMQ drops a message past its queue's limit. A policy
 * can lower the one that we declare, and AMQP has no way to ask. So while the letters are safely held, an
 * empty message of our own, the probe, is put through more deliveries than any of them has had. */
#pragma once

#include "broker/dead/held_letters.h"

enum { NO_LIMIT_FOUND = -1 };

/* Requeues the probe up to `requeues` times. `*limit` becomes how often it came back before it was dropped,
 * or NO_LIMIT_FOUND if it always did, and is then held. If it could not be published, `held->probe_failure`
 * says why. */
bool limit_probe_run(HeldLetters *held, int64_t requeues, int64_t *limit, Error *error);

/* Waits until the queue has taken the acknowledgements that were sent, and removes the probe. */
void limit_probe_finish(HeldLetters *held);
