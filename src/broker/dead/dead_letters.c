#include "broker/dead/dead_letters.h"

#include <inttypes.h>

#include "broker/dead/limit_probe.h"
#include "broker/dead/republish.h"
#include "broker/names.h"

enum {
    SPARE_REDELIVERIES = 25, /* that every letter must have left; RabbitMQ suggests a policy of 20 */
    MOST_REDELIVERIES = 200, /* then a letter is written anew, so that checking the limit stays quick */
    MOST_REDELIVERIES_PROBED = 2 * MOST_REDELIVERIES,
    REDELIVERIES_FOR_A_CRASH = 3,
};

bool dead_letters_apply(HeldLetters *held, Error *error) {
    for (size_t i = 0; i < held->letters.count; i++) {
        const DeadLetter *letter = &held->letters.items[i];
        if (letter->is_dropped && !held_letters_acknowledge(held, letter, error))
            return false;
    }
    return republish_letters(held, held->publisher ? MOST_REDELIVERIES : INT64_MAX, error);
}

static int64_t redeliveries_to_probe(const HeldLetters *held) {
    int64_t most = 0;
    for (size_t i = 0; i < held->letters.count; i++)
        if (held->letters.items[i].redeliveries > most)
            most = held->letters.items[i].redeliveries;
    if (most > MOST_REDELIVERIES_PROBED)
        most = MOST_REDELIVERIES_PROBED;
    return most + SPARE_REDELIVERIES;
}

/* Even this look has cost each letter a delivery, so those with few left are written anew. */
static bool fail_on_limit(HeldLetters *held, int64_t limit, Error *error) {
    if (!republish_letters(held, limit - REDELIVERIES_FOR_A_CRASH, error))
        return false;
    return fail(error, ERROR_REFUSED,
                "stopped: a RabbitMQ policy sets delivery-limit %" PRId64 " on " QUEUE_DEAD
                ", and each look at a letter is a delivery, so looking would destroy letters. None was "
                "lost. Find that policy with \"rabbitmqctl list_queues name policy operator_policy\", and "
                "make its pattern leave " QUEUE_DEAD " out",
                limit);
}

static bool open_connections(HeldLetters *held, const BrokerSettings *settings, Error *error) {
    held->publisher = broker_open(settings, "retries", error);
    if (!held->publisher || !broker_confirm_publishing(held->publisher, error))
        return false;
    held->consumer = broker_open(settings, "dead letters", error);
    return held->consumer != NULL;
}

/* The probe is sent only once the letters are held, so that it cannot push one out of a queue of limited
 * length. */
bool dead_letters_open(HeldLetters *held, const BrokerSettings *settings, int64_t timeout_ms, Error *error) {
    *held = (HeldLetters){.timeout_ms = timeout_ms};
    if (!open_connections(held, settings, error) || !held_letters_fetch(held, error))
        return false;
    int64_t limit = NO_LIMIT_FOUND;
    bool has_looked = held->prefetch > 0;
    if (has_looked && !limit_probe_run(held, redeliveries_to_probe(held), &limit, error))
        return false;
    held_letters_sort(held);
    if (limit != NO_LIMIT_FOUND)
        return fail_on_limit(held, limit, error);
    return true;
}

void dead_letters_release(HeldLetters *held) {
    if (held->consumer)
        limit_probe_finish(held);
    broker_close(held->consumer);
    broker_close(held->publisher);
    held->consumer = NULL;
    held->publisher = NULL;
}

void dead_letters_close(HeldLetters *held) {
    dead_letters_release(held);
    if (held->bodies)
        fclose(held->bodies);
    ARRAY_FREE(&held->letters);
    arena_free(&held->arena);
}
