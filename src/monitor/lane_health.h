/* lane_health.h: whether a lane is answering its requests, and if not, why. Any thread may use one. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "base/error.h"

typedef enum { SERVER_BROKER, SERVER_DATABASE, SERVER_COUNT } Server;

/* Zeroed, it is that of a lane that has not started. Times are by clock_millis. */
typedef struct {
    atomic_bool connected[SERVER_COUNT];
    atomic_bool blocked; /* by a broker's alarm */
    atomic_bool failing; /* the database takes connections, but the last work that it was given failed */
    _Atomic int64_t looped_at;     /* the lane's loop */
    _Atomic int64_t answered_at;   /* a request */
    _Atomic int64_t waiting_since; /* the last sign of progress, while requests are held; else 0 */
    _Atomic int64_t computing_at;  /* when the database was last seen computing for it */
    _Atomic int64_t backend;       /* the database's process, while it runs a batch; else 0 */

    pthread_mutex_t lock; /* for the next two */
    Error last_error;
    Moment last_error_at;
} LaneHealth;

/* For how long requests have been held with no progress. */
int64_t lane_health_stalled_ms(const LaneHealth *health);

/* The lane has both servers, and yet answers nothing. */
bool lane_health_is_stuck(const LaneHealth *health);

/* What keeps the lane from answering, in words of ours; NULL if nothing does. */
const char *lane_health_problem(const LaneHealth *health);

void lane_health_record_error(LaneHealth *health, const Error *error);

/* Returns when it was, or 0 if there has been none. */
Moment lane_health_last_error(LaneHealth *health, Error *error);
