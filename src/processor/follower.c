/* No answer waits for the follower or depends on it. So it yields to commands, and its failures are only
 * logged. */
#include "processor/follower.h"

#include <poll.h>

#include "base/log.h"
#include "store/index/index.h"

enum {
    GLANCE_MS = 10,
    GLANCES = 10,
    REST_MS = 500,           /* so that a trickle of commands shares a round */
    MOST_YIELDED_MS = 60000, /* then it takes a round, so that it never stops altogether */
};

typedef struct {
    Processor *processor;
    Store *store;
    int64_t worked_at;
} Follower;

static void pause_for(const Processor *processor, int milliseconds) {
    poll(&(struct pollfd){.fd = processor->stop_event, .events = POLLIN}, 1, milliseconds);
}

/* Under a load the lanes hold commands most of the time, but not at every instant. */
static bool are_commands_waiting(const Processor *processor) {
    int busy = 0;
    for (int glance = 0; glance < GLANCES; glance++, pause_for(processor, GLANCE_MS))
        busy += processor->commands_held > 0;
    return busy > GLANCES / 3;
}

static void cancel_if_stopping(void *argument) {
    Follower *follower = argument;
    if (follower->processor->stopping)
        store_cancel(follower->store);
}

static bool measure_lag(Follower *follower, Error *error) {
    int64_t backlog;
    if (!index_backlog(follower->store, &backlog, error))
        return false;
    follower->processor->metrics.index_lag = backlog;
    return true;
}

/* For as long as there is work, and no command. */
static bool catch_up(Follower *follower, Error *error) {
    Processor *processor = follower->processor;
    bool has_worked = true, going = true;
    for (bool is_first = true; going && has_worked && !processor->stopping; is_first = false) {
        bool may_yield = clock_millis() - follower->worked_at < MOST_YIELDED_MS;
        if (may_yield && (is_first || processor->commands_held > 0) && are_commands_waiting(processor))
            break;
        going = index_advance(follower->store, &has_worked, error);
        follower->worked_at = clock_millis();
    }
    return going;
}

static bool take_turn(Follower *follower, const char *name, Error *error) {
    StoreSettings database = follower->processor->settings.store;
    database.purpose = name;
    if (!follower->store && !(follower->store = store_open(&database, error)))
        return false;
    store_on_wait(follower->store, cancel_if_stopping, follower);
    return catch_up(follower, error) && measure_lag(follower, error);
}

bool follower_run(Processor *processor, const char *name, Error *error) {
    (void)error;
    Follower follower = {.processor = processor, .worked_at = clock_millis()};
    Backoff backoff = {0};
    for (; !processor->stopping; pause_for(processor, REST_MS)) {
        Error failure;
        /* The lanes migrate the database and report outages, so it works only while they do. */
        if (processor->unready > 0 || !backoff_is_over(&backoff))
            continue;
        if (take_turn(&follower, name, &failure)) {
            backoff = (Backoff){0};
            continue;
        }
        if (!processor->stopping && backoff.failures > 0)
            log_event(LOG_WARNING, NULL, "the index falls behind, which makes some queries slow: %s",
                      error_text(&failure).text);
        store_close(follower.store);
        follower.store = NULL;
        backoff_fail(&backoff);
    }
    store_close(follower.store);
    return true;
}
