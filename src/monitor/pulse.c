#include "monitor/pulse.h"

enum {
    STALL_MS = 10000,
    HANG_MS = 60000, /* longer than connecting, or any call to a server, may block */
};

int64_t pulse_silence_ms(const Pulse *pulse) {
    int64_t since = pulse->waiting_since, at_work_at = pulse->at_work_at;
    return since ? clock_millis() - (at_work_at > since ? at_work_at : since) : 0;
}

static bool hangs(const Pulse *pulse) {
    return pulse->turned_at && clock_millis() - pulse->turned_at > HANG_MS;
}

bool pulse_is_stuck(const Pulse *pulse) {
    bool has_servers =
        pulse->connected[SERVER_DATABASE] && pulse->connected[SERVER_BROKER] && !pulse->blocked;
    return pulse->failing || (has_servers && (hangs(pulse) || pulse_silence_ms(pulse) > STALL_MS));
}

const char *pulse_ailment(const Pulse *pulse) {
    if (pulse->failing)
        return "the database fails the work that it is given";
    if (!pulse->connected[SERVER_DATABASE])
        return "no connection to the database";
    if (!pulse->connected[SERVER_BROKER])
        return "no connection to the broker";
    if (pulse->blocked)
        return "the broker is short of memory or disk";
    return pulse_is_stuck(pulse) ? "requests are not being answered" : NULL;
}

void pulse_note_trouble(Pulse *pulse, const Error *error) {
    pthread_mutex_lock(&pulse->lock);
    pulse->trouble = *error;
    pulse->trouble_at = moment_now();
    pthread_mutex_unlock(&pulse->lock);
}

Moment pulse_last_trouble(Pulse *pulse, Error *error) {
    pthread_mutex_lock(&pulse->lock);
    *error = pulse->trouble;
    Moment at = pulse->trouble_at;
    pthread_mutex_unlock(&pulse->lock);
    return at;
}
