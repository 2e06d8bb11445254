/* shares.h: what a gateway has only so much of, and each request's part in it. One user can hold only a share
 * of each, so whatever they do, the others are still served. Requests that have not logged in yet count as
 * one user's. Whatever is refused here is ERROR_UNAVAILABLE. */
#pragma once

#include "base/error.h"
#include "gateway/state/quota.h"
#include "gateway/state/settings.h"

typedef enum {
    SHARED_LOGINS,       /* requests that wait for the broker's word on a password that it has not accepted */
    SHARED_REQUESTS,     /* each holds a connection, from its login to the end of its response */
    SHARED_BROKER,       /* connections to the broker, while they are lent */
    SHARED_JOBS,         /* imports, exports and matches, while they run */
    SHARED_LARGE_BODIES, /* other requests, while they work on much memory */
    SHARED_DOWNLOADS,    /* answers that are sent from a temporary file */
    SHARED_SYNCS,        /* PPS responses that stay open */
    SHARED_BYTES,        /* of large bodies and answers, for as long as the caller takes over them */
    SHARED_COUNT,
} SharedResource;

typedef struct {
    Quota *quotas[SHARED_COUNT];
    int64_t bytes_without_login;
} Shares;

void shares_open(Shares *shares, const GatewaySettings *settings);
void shares_close(Shares *shares);

/* What one request holds. Set `shares`, and zero the rest. */
typedef struct {
    const Shares *shares;
    const char *user; /* NULL until it has logged in */
    Claim claims[SHARED_COUNT];
} Reservations;

/* Takes one of SHARED_LOGINS under the name that the request claims. It is apart from that user's other
 * shares, so that wrong passwords cannot use those up. */
bool reservations_begin_login(Reservations *reservations, const char *name, Error *error);

/* Puts the request, and all that it holds, down to this user, whose name must outlive it. */
bool reservations_assign_user(Reservations *reservations, const char *user, Error *error);

/* Takes one, unless it has one. For some resources it waits a little. */
bool reservations_take(Reservations *reservations, SharedResource resource, Error *error);
bool reservations_have(const Reservations *reservations, SharedResource resource);

typedef enum { KEPT_IN_MEMORY, KEPT_ON_DISK } ByteStorage;

/* Adds to SHARED_BYTES. A user's only request may be larger than the share, and then uses it up. */
bool reservations_add_bytes(Reservations *reservations, int64_t bytes, ByteStorage storage, Error *error);

/* The same for the answer to a command that has been sent, which must not be lost. While the user is over the
 * share, their new requests are refused. */
void reservations_force_bytes(Reservations *reservations, int64_t bytes);

/* The same for a stream, whose need falls again: it holds so many bytes in all from now on. */
void reservations_set_bytes(Reservations *reservations, int64_t bytes);

void reservations_release(Reservations *reservations, SharedResource resource);
void reservations_release_all(Reservations *reservations);
