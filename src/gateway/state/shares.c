#include "gateway/state/shares.h"

#include "base/file.h"
#include "base/text.h"

/* No user of the broker has this name. */
#define NOT_LOGGED_IN ""

enum { JOBS = 4, LARGE_BODIES = 3, DOWNLOADS = 16, SYNCS = 64 };
enum { JOBS_A_USER = 3, LARGE_BODIES_A_USER = 2, DOWNLOADS_A_USER = 4, SYNCS_A_USER = 48 };
enum { LEAST_BYTES_A_USER = 256 << 20, SHARES_OF_BYTES = 8 };

/* So that a gateway with very few connections still takes a client's first requests together. */
enum { FEWEST_LOGINS = 4 };

enum { WAIT_MS = 10000, BROKER_WAIT_MS = 3000 };

static const struct {
    const char *name; /* as in "too many ..." */
    int64_t wait_ms;
} resources[SHARED_COUNT] = {
    [SHARED_LOGINS] = {"logins waiting for the broker", 0},
    [SHARED_REQUESTS] = {"requests under way", 0},
    [SHARED_BROKER] = {"requests waiting for their replies (broker-connections)", BROKER_WAIT_MS},
    [SHARED_JOBS] = {"imports, exports and matches running", WAIT_MS},
    [SHARED_LARGE_BODIES] = {"large requests running", WAIT_MS},
    [SHARED_DOWNLOADS] = {"files that are still being downloaded", WAIT_MS},
    [SHARED_SYNCS] = {"Syncs open", 0},
    [SHARED_BYTES] = {"bytes that are still being uploaded or downloaded", 0},
};

static int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static int64_t three_quarters_of(int64_t total) {
    return total - total / 4;
}

/* The HTTP server and the pool keep to their own totals. */
void shares_open(Shares *shares, const GatewaySettings *settings) {
    int64_t connections = settings->most_connections;
    int64_t bytes_a_user = larger(LEAST_BYTES_A_USER, larger(settings->longest_file, settings->longest_body));
    shares->quotas[SHARED_LOGINS] = quota_new(larger(three_quarters_of(connections), FEWEST_LOGINS),
                                              larger(connections - connections / 2, FEWEST_LOGINS));
    shares->quotas[SHARED_REQUESTS] = quota_new(INT64_MAX, three_quarters_of(connections));
    shares->quotas[SHARED_BROKER] = quota_new(INT64_MAX, three_quarters_of(settings->broker_connections));
    shares->quotas[SHARED_JOBS] = quota_new(JOBS, JOBS_A_USER);
    shares->quotas[SHARED_LARGE_BODIES] = quota_new(LARGE_BODIES, LARGE_BODIES_A_USER);
    shares->quotas[SHARED_DOWNLOADS] = quota_new(DOWNLOADS, DOWNLOADS_A_USER);
    shares->quotas[SHARED_SYNCS] = quota_new(SYNCS, SYNCS_A_USER);
    shares->quotas[SHARED_BYTES] = quota_new(SHARES_OF_BYTES * bytes_a_user, bytes_a_user);
    shares->bytes_without_login = settings->longest_body;
}

void shares_close(Shares *shares) {
    for (SharedResource resource = 0; resource < SHARED_COUNT; resource++)
        quota_free(shares->quotas[resource]);
}

static const char *user_of(const Reservations *reservations) {
    return text_or(reservations->user, NOT_LOGGED_IN);
}

static bool check_claim(ClaimResult result, const char *user, SharedResource resource, Error *error) {
    if (result == CLAIM_GRANTED)
        return true;
    const char *who = "this user has";
    if (result == CLAIM_OVER_TOTAL)
        who = "this gateway has";
    else if (text_equal(user, NOT_LOGGED_IN))
        who = "the callers whose login is in the body have";
    fail(error, ERROR_UNAVAILABLE, "%s too many %s", who, resources[resource].name);
    return error_add_hint(error, "try again when some have finished");
}

static bool take_one(Reservations *reservations, const char *user, SharedResource resource, Error *error) {
    if (reservations_have(reservations, resource))
        return true;
    Quota *quota = reservations->shares->quotas[resource];
    ClaimResult result =
        claim_add(&reservations->claims[resource], quota, user, 1, resources[resource].wait_ms);
    return check_claim(result, user, resource, error);
}

bool reservations_begin_login(Reservations *reservations, const char *name, Error *error) {
    return take_one(reservations, name, SHARED_LOGINS, error);
}

bool reservations_assign_user(Reservations *reservations, const char *user, Error *error) {
    if (!take_one(reservations, user, SHARED_REQUESTS, error))
        return false;
    for (SharedResource resource = 0; resource < SHARED_COUNT; resource++)
        if (!check_claim(claim_transfer(&reservations->claims[resource], user), user, resource, error))
            return false;
    reservations->user = user;
    Quota *bytes = reservations->shares->quotas[SHARED_BYTES];
    if (quota_held_by(bytes, user) > quota_share(bytes))
        return check_claim(CLAIM_OVER_SHARE, user, SHARED_BYTES, error);
    return true;
}

bool reservations_take(Reservations *reservations, SharedResource resource, Error *error) {
    return take_one(reservations, user_of(reservations), resource, error);
}

bool reservations_have(const Reservations *reservations, SharedResource resource) {
    return reservations->claims[resource].amount > 0;
}

static int64_t cut_to_share(const Reservations *reservations, int64_t bytes) {
    int64_t left =
        quota_share(reservations->shares->quotas[SHARED_BYTES]) - reservations->claims[SHARED_BYTES].amount;
    return bytes < left ? bytes : left;
}

/* The share is less where TMPDIR is small: one user's files may take no more than they leave free. It is also
 * less for those who have not logged in. Neither holds for a user's only request. */
static bool is_over_lesser_share(const Reservations *reservations, int64_t bytes, ByteStorage storage) {
    int64_t held = quota_held_by(reservations->shares->quotas[SHARED_BYTES], user_of(reservations));
    if (held == reservations->claims[SHARED_BYTES].amount)
        return false;
    if (!reservations->user && held + bytes > reservations->shares->bytes_without_login)
        return true;
    return storage == KEPT_ON_DISK && held + bytes > file_temporary_free_bytes();
}

bool reservations_add_bytes(Reservations *reservations, int64_t bytes, ByteStorage storage, Error *error) {
    ClaimResult result = CLAIM_OVER_SHARE;
    if (!is_over_lesser_share(reservations, bytes, storage))
        result = claim_add(&reservations->claims[SHARED_BYTES], reservations->shares->quotas[SHARED_BYTES],
                           user_of(reservations), cut_to_share(reservations, bytes),
                           resources[SHARED_BYTES].wait_ms);
    return check_claim(result, user_of(reservations), SHARED_BYTES, error);
}

void reservations_force_bytes(Reservations *reservations, int64_t bytes) {
    claim_force(&reservations->claims[SHARED_BYTES], reservations->shares->quotas[SHARED_BYTES],
                user_of(reservations), cut_to_share(reservations, bytes));
}

void reservations_set_bytes(Reservations *reservations, int64_t bytes) {
    reservations_release(reservations, SHARED_BYTES);
    reservations_force_bytes(reservations, bytes);
}

void reservations_release(Reservations *reservations, SharedResource resource) {
    claim_release(&reservations->claims[resource]);
}

void reservations_release_all(Reservations *reservations) {
    for (SharedResource resource = 0; resource < SHARED_COUNT; resource++)
        reservations_release(reservations, resource);
}
