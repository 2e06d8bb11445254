/* outbox.h: publishes a lane's replies and dead letters, and matches the broker's confirms to their jobs. */
#pragma once

#include "processor/job.h"
#include "processor/refusals.h"

/* Makes a decided job JOB_PUBLISHED. With `silently`, only its dead letter is sent. */
bool outbox_publish(Broker *publisher, Job *job, bool silently, Error *error);

/* Takes all that the broker has said about what was published for `jobs`. */
bool outbox_take_confirms(Broker *publisher, Refusals *refusals, Metrics *metrics, Job *jobs, Error *error);

/* Whether the job's request may be acknowledged. */
bool outbox_is_confirmed(const Job *job);

/* Whether its message is an oversized one that could not be kept. Only the broker can dead-letter that. */
bool outbox_lacks_body(const Job *job);
