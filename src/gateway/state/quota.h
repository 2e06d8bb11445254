/* quota.h: an amount that all users draw on, of which each may hold only a share, so that no one user can
 * stop the others. Any thread may use a Quota; a Claim belongs to one at a time. */
#pragma once

#include <stdint.h>

typedef struct Quota Quota;

/* What one request holds of one quota. A zeroed Claim holds nothing. */
typedef struct {
    Quota *quota;
    struct QuotaUser *user;
    int64_t amount;
} Claim;

typedef enum {
    CLAIM_GRANTED,
    CLAIM_OVER_SHARE, /* this user holds too much */
    CLAIM_OVER_TOTAL, /* all together do */
} ClaimResult;

Quota *quota_new(int64_t total, int64_t share);

/* No claim may be left. */
void quota_free(Quota *quota);

int64_t quota_share(const Quota *quota);
int64_t quota_held_by(Quota *quota, const char *user);

/* Adds to the claim, and waits up to `wait_ms` for others to make room. A claim that holds something already
 * stays its user's. */
ClaimResult claim_add(Claim *claim, Quota *quota, const char *user, int64_t amount, int64_t wait_ms);

/* The same past any limit, for what can no longer be refused. */
void claim_force(Claim *claim, Quota *quota, const char *user, int64_t amount);

/* Makes it another user's, if it fits in their share. */
ClaimResult claim_transfer(Claim *claim, const char *user);

void claim_release(Claim *claim);
