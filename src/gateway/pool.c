#include "gateway/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/ids.h"
#include "base/memory.h"
#include "gateway/throttle.h"

enum {
    LIFE_MS = CONNECTION_LIFE_SECONDS * 1000,
    IDLE_MS = CONNECTION_IDLE_SECONDS * 1000,
    REMEMBERED_MS = 3600000,
    WAIT_SECONDS = 3
};

/* A name with one password. */
typedef struct Account {
    struct Account *next;
    Digest digest;
    int64_t accepted_at; /* by the broker, last; 0 if it never was, or has been refused since */
    bool is_on_trial;    /* a first login is under way, which others with the same password wait for */
    int64_t connections, holders;
} Account;

typedef struct Lease {
    Client client; /* first, so that the lease can be found from it */
    struct Lease *next;
    Account *account;
    int64_t opened_at, idle_since;
} Lease;

struct Pool {
    BrokerSettings broker;
    int64_t timeout_ms, most;
    UuidText salt;
    pthread_mutex_t lock; /* for the rest; it is never held while waiting for the broker */
    pthread_cond_t changed;
    int64_t connections;
    Account *accounts;
    Lease *idle; /* the last used first */
    Throttle users, peers;
};

Pool *pool_new(const BrokerSettings *broker, int64_t timeout_ms, int64_t most) {
    Pool *pool = memory_zeroed(sizeof *pool);
    Uuid salt = id_random();
    *pool = (Pool){*broker,
                   timeout_ms,
                   most,
                   id_format(&salt),
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .changed = PTHREAD_COND_INITIALIZER};
    return pool;
}

/* Takes the lock, which let_go releases. */
static Account *hold_account(Pool *pool, const Login *login) {
    Buffer text = {0};
    buffer_printf(&text, "%s %zu %s%s", pool->salt.text, strlen(login->user), login->user, login->password);
    Digest digest = digest_of(buffer_bytes(&text));
    buffer_free(&text);
    pthread_mutex_lock(&pool->lock);
    Account **link = &pool->accounts;
    while (*link && !digest_equal(&(*link)->digest, &digest))
        link = &(*link)->next;
    *link = *link ? *link : memory_zeroed(sizeof **link);
    (*link)->digest = digest;
    (*link)->holders++;
    return *link;
}

static void let_go(Pool *pool, Account *account) {
    account->holders--;
    pthread_mutex_unlock(&pool->lock);
}

/* From here on, static functions are called with the lock, and release it while they wait. */

static void discard(Pool *pool, Lease *lease) {
    pthread_mutex_unlock(&pool->lock);
    client_close(&lease->client);
    pthread_mutex_lock(&pool->lock);
    lease->account->connections--;
    pool->connections--;
    pthread_cond_broadcast(&pool->changed);
    free(lease);
}

static Lease *unlink_lease(Lease **link) {
    Lease *lease = *link;
    *link = lease ? lease->next : NULL;
    return lease;
}

static bool is_fit(Lease *lease) {
    return lease->account->accepted_at && clock_millis() - lease->opened_at < LIFE_MS &&
           client_is_alive(&lease->client);
}

static Lease *take_idle(Pool *pool, const Account *account) {
    for (;;) {
        Lease **link = &pool->idle;
        while (*link && (*link)->account != account)
            link = &(*link)->next;
        Lease *lease = unlink_lease(link);
        if (!lease || is_fit(lease))
            return lease;
        discard(pool, lease);
    }
}

static Lease *open_lease(Pool *pool, Account *account, const Login *login, Error *error) {
    Lease *lease = memory_zeroed(sizeof *lease);
    BrokerSettings broker = pool->broker;
    broker.user = login->user;
    broker.password = login->password;
    *lease = (Lease){.account = account, .opened_at = clock_millis()};
    account->connections++;
    pool->connections++;
    pthread_mutex_unlock(&pool->lock);
    bool is_open = client_open(&lease->client, &broker, "gateway", pool->timeout_ms, error);
    pthread_mutex_lock(&pool->lock);
    if (is_open || error->detail == DETAIL_LOGIN || error->detail == DETAIL_DENIED)
        account->accepted_at = is_open ? lease->opened_at : 0;
    if (is_open)
        return lease;
    discard(pool, lease);
    return NULL;
}

static Lease *obtain(Pool *pool, Account *account, const Login *login, Error *error) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += WAIT_SECONDS;
    for (Lease *lease;;) {
        if ((lease = take_idle(pool, account)))
            return lease;
        bool is_within_share = account->connections < pool->most - pool->most / 4;
        if (is_within_share && pool->connections < pool->most)
            return open_lease(pool, account, login, error);
        if (is_within_share && pool->idle) {
            Lease **oldest = &pool->idle;
            while ((*oldest)->next)
                oldest = &(*oldest)->next;
            discard(pool, unlink_lease(oldest));
        } else if (pthread_cond_timedwait(&pool->changed, &pool->lock, &deadline) != 0) {
            fail(error, ERROR_UNAVAILABLE,
                 "too many requests are waiting for their replies (broker-connections)");
            return NULL;
        }
    }
}

static bool await_turn(Pool *pool, const Login *login, Error *error) {
    int64_t by_peer = login->peer ? throttle_take_turn(&pool->peers, login->peer) : 0;
    int64_t by_user = by_peer > LONGEST_TURN_WAIT_MS ? 0 : throttle_take_turn(&pool->users, login->user);
    int64_t wait = by_user > by_peer ? by_user : by_peer;
    if (wait > LONGEST_TURN_WAIT_MS)
        return fail_as(DETAIL_TOO_OFTEN, error, ERROR_UNAVAILABLE,
                       "too many logins have failed; try again later");
    pthread_mutex_unlock(&pool->lock);
    usleep((useconds_t)wait * 1000);
    pthread_mutex_lock(&pool->lock);
    return true;
}

/* Only a password that the broker has not taken before waits its turn, so guessing does not slow those who
 * are at work. */
static Lease *log_in(Pool *pool, Account *account, const Login *login, Error *error) {
    while (account->is_on_trial)
        pthread_cond_wait(&pool->changed, &pool->lock);
    if (account->accepted_at)
        return obtain(pool, account, login, error);
    account->is_on_trial = true;
    bool has_turn = await_turn(pool, login, error);
    Lease *lease = has_turn ? obtain(pool, account, login, error) : NULL;
    if (has_turn && (lease || error->detail != DETAIL_LOGIN)) {
        throttle_forgive(&pool->users, login->user);
        if (login->peer)
            throttle_forgive(&pool->peers, login->peer);
    }
    account->is_on_trial = false;
    pthread_cond_broadcast(&pool->changed);
    return lease;
}

Client *pool_take(Pool *pool, const Login *login, Error *error) {
    Account *account = hold_account(pool, login);
    Lease *lease = log_in(pool, account, login, error);
    let_go(pool, account);
    return lease ? &lease->client : NULL;
}

void pool_give_back(Pool *pool, Client *client) {
    Lease *lease = (Lease *)client;
    client->errand = (Errand){0};
    client->queue = NULL;
    pthread_mutex_lock(&pool->lock);
    if (client->has_failed) {
        discard(pool, lease);
    } else {
        lease->idle_since = clock_millis();
        lease->next = pool->idle;
        pool->idle = lease;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
}

bool pool_check(Pool *pool, const Login *login, Error *error) {
    Account *account = hold_account(pool, login);
    bool is_known = account->accepted_at && clock_millis() - account->accepted_at < LIFE_MS;
    let_go(pool, account);
    Client *client = is_known ? NULL : pool_take(pool, login, error);
    if (client)
        pool_give_back(pool, client);
    return is_known || client;
}

static void clear_out(Pool *pool, bool is_closing) {
    Lease *due = NULL;
    pthread_mutex_lock(&pool->lock);
    for (Lease **link = &pool->idle, *lease; (lease = *link);) {
        if (!is_closing && clock_millis() - lease->idle_since < IDLE_MS && is_fit(lease)) {
            link = &lease->next;
            continue;
        }
        unlink_lease(link)->next = due;
        due = lease;
    }
    while (due)
        discard(pool, unlink_lease(&due));
    for (Account **link = &pool->accounts, *account; (account = *link);) {
        if (account->holders || account->connections ||
            (!is_closing && account->accepted_at && clock_millis() - account->accepted_at < REMEMBERED_MS)) {
            link = &account->next;
            continue;
        }
        *link = account->next;
        free(account);
    }
    pthread_mutex_unlock(&pool->lock);
}

void pool_tend(Pool *pool) {
    clear_out(pool, false);
}

void pool_free(Pool *pool) {
    clear_out(pool, true);
    free(pool);
}

int64_t pool_connections(Pool *pool) {
    pthread_mutex_lock(&pool->lock);
    int64_t count = pool->connections;
    pthread_mutex_unlock(&pool->lock);
    return count;
}
