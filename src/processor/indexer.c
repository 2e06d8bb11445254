/* No answer waits for the indexer or depends on it. So it yields to commands, and its failures are only
 * logged. */
#include "processor/indexer.h"

#include "base/log.h"
#include "store/index/index.h"

enum {
    SAMPLE_INTERVAL_MS = 10,
    SAMPLE_COUNT = 10,
    MOST_BUSY_SAMPLES = SAMPLE_COUNT / 3,
    REST_MS = 500,           /* so that a trickle of commands shares a round */
    MOST_YIELDED_MS = 60000, /* then it takes a round, so that it never stops altogether */
};

typedef struct {
    Processor *processor;
    Store *store;
    int64_t worked_at;
} Indexer;

/* Under a load the lanes hold commands most of the time, but not at every instant. */
static bool are_commands_waiting(const Processor *processor) {
    int busy_samples = 0;
    for (int sample = 0; sample < SAMPLE_COUNT; sample++) {
        if (processor->commands_held > 0)
            busy_samples++;
        processor_sleep(processor, SAMPLE_INTERVAL_MS);
    }
    return busy_samples > MOST_BUSY_SAMPLES;
}

static void cancel_if_stopping(void *argument) {
    Indexer *indexer = argument;
    if (indexer->processor->stopping)
        store_cancel(indexer->store);
}

static bool measure_lag(Indexer *indexer, Error *error) {
    int64_t backlog;
    if (!index_backlog(indexer->store, &backlog, error))
        return false;
    indexer->processor->metrics.index_lag = backlog;
    return true;
}

/* For as long as there is work, and no command. */
static bool catch_up(Indexer *indexer, Error *error) {
    Processor *processor = indexer->processor;
    bool has_worked = true;
    bool is_first = true;
    while (has_worked && !processor->stopping) {
        bool may_yield = clock_millis() - indexer->worked_at < MOST_YIELDED_MS;
        if (may_yield && (is_first || processor->commands_held > 0) && are_commands_waiting(processor))
            break;
        bool advanced = index_advance(indexer->store, &has_worked, error);
        indexer->worked_at = clock_millis();
        if (!advanced)
            return false;
        is_first = false;
    }
    return true;
}

static bool run_once(Indexer *indexer, const char *name, Error *error) {
    StoreSettings database = indexer->processor->settings.store;
    database.purpose = name;
    if (!indexer->store)
        indexer->store = store_open(&database, error);
    if (!indexer->store)
        return false;
    store_on_wait(indexer->store, cancel_if_stopping, indexer);
    if (!catch_up(indexer, error))
        return false;
    return measure_lag(indexer, error);
}

static void run_or_back_off(Indexer *indexer, const char *name, Backoff *backoff) {
    Error failure;
    if (run_once(indexer, name, &failure)) {
        *backoff = (Backoff){0};
        return;
    }
    if (!indexer->processor->stopping && backoff->failures > 0)
        log_event(LOG_WARNING, NULL, "the index falls behind, which makes some queries slow: %s",
                  error_text(&failure).text);
    store_close(indexer->store);
    indexer->store = NULL;
    backoff_fail(backoff);
}

bool indexer_run(Processor *processor, const char *name, Error *error) {
    (void)error;
    Indexer indexer = {.processor = processor, .worked_at = clock_millis()};
    Backoff backoff = {0};
    while (!processor->stopping) {
        /* The lanes migrate the database and report outages, so it works only while they do. */
        if (processor->unready <= 0 && backoff_is_over(&backoff))
            run_or_back_off(&indexer, name, &backoff);
        processor_sleep(processor, REST_MS);
    }
    store_close(indexer.store);
    return true;
}
