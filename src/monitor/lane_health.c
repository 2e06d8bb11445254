#include "monitor/lane_health.h"

enum {
    STALL_MS = 10000,
    HANG_MS = 60000, /* longer than connecting, or any call to a server, may block */
};

int64_t lane_health_stalled_ms(const LaneHealth *health) {
    int64_t waiting_since = health->waiting_since;
    int64_t computing_at = health->computing_at;
    if (!waiting_since)
        return 0;
    return clock_millis() - (computing_at > waiting_since ? computing_at : waiting_since);
}

static bool hangs(const LaneHealth *health) {
    return health->looped_at && clock_millis() - health->looped_at > HANG_MS;
}

bool lane_health_is_stuck(const LaneHealth *health) {
    bool has_servers =
        health->connected[SERVER_DATABASE] && health->connected[SERVER_BROKER] && !health->blocked;
    return health->failing || (has_servers && (hangs(health) || lane_health_stalled_ms(health) > STALL_MS));
}

const char *lane_health_problem(const LaneHealth *health) {
    if (health->failing)
        return "the database fails the work that it is given";
    if (!health->connected[SERVER_DATABASE])
        return "no connection to the database";
    if (!health->connected[SERVER_BROKER])
        return "no connection to the broker";
    if (health->blocked)
        return "the broker is short of memory or disk";
    return lane_health_is_stuck(health) ? "requests are not being answered" : NULL;
}

void lane_health_record_error(LaneHealth *health, const Error *error) {
    pthread_mutex_lock(&health->lock);
    health->last_error = *error;
    health->last_error_at = moment_now();
    pthread_mutex_unlock(&health->lock);
}

Moment lane_health_last_error(LaneHealth *health, Error *error) {
    pthread_mutex_lock(&health->lock);
    *error = health->last_error;
    Moment at = health->last_error_at;
    pthread_mutex_unlock(&health->lock);
    return at;
}
