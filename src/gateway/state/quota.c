#include "gateway/state/quota.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"

/* Listed only while it holds something. */
typedef struct QuotaUser {
    struct QuotaUser *next;
    int64_t held;
    char name[];
} QuotaUser;

struct Quota {
    int64_t total, share;
    pthread_mutex_t lock; /* for the rest; the static functions are called with it */
    pthread_cond_t released;
    int64_t held;
    QuotaUser *users;
};

Quota *quota_new(int64_t total, int64_t share) {
    Quota *quota = memory_zeroed(sizeof *quota);
    *quota = (Quota){.total = total,
                     .share = share,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .released = PTHREAD_COND_INITIALIZER};
    return quota;
}

void quota_free(Quota *quota) {
    free(quota);
}

int64_t quota_share(const Quota *quota) {
    return quota->share;
}

/* Where the user is in the list, or else its end. */
static QuotaUser **find_user(Quota *quota, const char *name) {
    QuotaUser **link = &quota->users;
    while (*link && strcmp((*link)->name, name) != 0)
        link = &(*link)->next;
    return link;
}

static int64_t held_by(Quota *quota, const char *name) {
    const QuotaUser *user = *find_user(quota, name);
    return user ? user->held : 0;
}

int64_t quota_held_by(Quota *quota, const char *user) {
    pthread_mutex_lock(&quota->lock);
    int64_t held = held_by(quota, user);
    pthread_mutex_unlock(&quota->lock);
    return held;
}

static ClaimResult check_room(Quota *quota, const char *name, int64_t amount) {
    if (held_by(quota, name) + amount > quota->share)
        return CLAIM_OVER_SHARE;
    return quota->held + amount > quota->total ? CLAIM_OVER_TOTAL : CLAIM_GRANTED;
}

static void grant(Claim *claim, Quota *quota, const char *name, int64_t amount) {
    if (amount == 0)
        return;
    QuotaUser **link = find_user(quota, name);
    QuotaUser *user = *link;
    if (!user) {
        user = memory_zeroed(sizeof *user + strlen(name) + 1);
        *link = user;
        memcpy(user->name, name, strlen(name) + 1);
    }
    user->held += amount;
    quota->held += amount;
    claim->quota = quota;
    claim->user = user;
    claim->amount += amount;
}

static void release_claim(Claim *claim) {
    Quota *quota = claim->quota;
    QuotaUser *user = claim->user;
    quota->held -= claim->amount;
    user->held -= claim->amount;
    if (user->held == 0) {
        *find_user(quota, user->name) = user->next;
        free(user);
    }
    *claim = (Claim){0};
    pthread_cond_broadcast(&quota->released);
}

ClaimResult claim_add(Claim *claim, Quota *quota, const char *user, int64_t amount, int64_t wait_ms) {
    const char *name = claim->user ? claim->user->name : user;
    int64_t deadline = clock_millis() + wait_ms;
    pthread_mutex_lock(&quota->lock);
    ClaimResult result = check_room(quota, name, amount);
    while (result != CLAIM_GRANTED && condition_wait_until(&quota->released, &quota->lock, deadline))
        result = check_room(quota, name, amount);
    if (result == CLAIM_GRANTED)
        grant(claim, quota, name, amount);
    pthread_mutex_unlock(&quota->lock);
    return result;
}

void claim_force(Claim *claim, Quota *quota, const char *user, int64_t amount) {
    pthread_mutex_lock(&quota->lock);
    grant(claim, quota, claim->user ? claim->user->name : user, amount);
    pthread_mutex_unlock(&quota->lock);
}

ClaimResult claim_transfer(Claim *claim, const char *user) {
    if (!claim->user || strcmp(claim->user->name, user) == 0)
        return CLAIM_GRANTED;
    Quota *quota = claim->quota;
    int64_t amount = claim->amount;
    pthread_mutex_lock(&quota->lock);
    bool fits = held_by(quota, user) + amount <= quota->share;
    if (fits) {
        release_claim(claim);
        grant(claim, quota, user, amount);
    }
    pthread_mutex_unlock(&quota->lock);
    return fits ? CLAIM_GRANTED : CLAIM_OVER_SHARE;
}

void claim_release(Claim *claim) {
    Quota *quota = claim->quota;
    if (!quota)
        return;
    pthread_mutex_lock(&quota->lock);
    release_claim(claim);
    pthread_mutex_unlock(&quota->lock);
}
