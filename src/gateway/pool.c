#include "gateway/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/ids.h"
#include "base/log.h"
#include "base/memory.h"
#include "gateway/throttle.h"

enum {
    LIFE_MS = CONNECTION_LIFE_SECONDS * 1000,
    IDLE_MS = CONNECTION_IDLE_SECONDS * 1000,
    REMEMBERED_MS = 3600000,
    REFUSAL_REMEMBERED_MS = 10000,
    REFUSED_RETRY_MS = 250,
    CONNECTION_WAIT_MS = 3000,
    TRIAL_WAIT_MS = 2 * LONGEST_TURN_WAIT_MS
};

/* A name with one password. */
typedef struct Account {
    struct Account *next;
    Digest digest;
    int64_t accepted_at; /* by the broker, last; 0 if it never was, or has been refused since */
    int64_t refused_at;  /* the same for a refusal */
    bool is_on_trial;    /* a first login is under way, whose verdict holds for all who wait for it */
    int64_t trials_ended;
    Error verdict; /* of the last trial */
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
    if (is_open) {
        account->accepted_at = lease->opened_at;
        account->refused_at = 0;
        return lease;
    }
    /* The broker hung up on a long login. If it has taken this one before, the length is not why. */
    if (error->code == CODE_TOO_LARGE)
        error->code = account->accepted_at ? CODE_NONE : CODE_LOGIN;
    if (error->code == CODE_LOGIN || error->code == CODE_DENIED) {
        log_event(LOG_WARNING, LOG_FIELDS("user", login->user, "peer", login->address), "%s",
                  error_text(error).text);
        account->accepted_at = 0;
        account->refused_at = clock_millis();
    }
    discard(pool, lease);
    return NULL;
}

static Lease *obtain(Pool *pool, Account *account, const Login *login, Error *error) {
    int64_t deadline = clock_millis() + CONNECTION_WAIT_MS;
    for (Lease *lease;;) {
        if ((lease = take_idle(pool, account)))
            return lease;
        if (pool->connections < pool->most)
            return open_lease(pool, account, login, error);
        if (pool->idle) {
            Lease **oldest = &pool->idle;
            while ((*oldest)->next)
                oldest = &(*oldest)->next;
            discard(pool, unlink_lease(oldest));
        } else if (!clock_wait(&pool->changed, &pool->lock, deadline)) {
            fail(error, ERROR_UNAVAILABLE,
                 "too many requests are waiting for their replies (broker-connections)");
            return NULL;
        }
    }
}

static void pause_for(Pool *pool, int64_t milliseconds) {
    if (milliseconds <= 0)
        return;
    pthread_mutex_unlock(&pool->lock);
    usleep((useconds_t)milliseconds * 1000);
    pthread_mutex_lock(&pool->lock);
}

static bool await_turn(Pool *pool, const Login *login, Error *error) {
    int64_t by_peer = login->is_own_address ? throttle_take_turn(&pool->peers, login->address) : 0;
    int64_t by_user = by_peer > LONGEST_TURN_WAIT_MS ? 0 : throttle_take_turn(&pool->users, login->user);
    int64_t wait = by_user > by_peer ? by_user : by_peer;
    if (wait > LONGEST_TURN_WAIT_MS)
        return fail_as(CODE_TOO_OFTEN, error, ERROR_UNAVAILABLE,
                       "too many logins have failed; try again later");
    pause_for(pool, wait);
    return true;
}

/* Only a password that the broker has not seen lately waits its turn, so guessing does not slow those who are
 * at work. */
static Lease *try_new_password(Pool *pool, Account *account, const Login *login, Error *error) {
    if (!await_turn(pool, login, error))
        return NULL;
    Lease *lease = obtain(pool, account, login, error);
    if (lease || error->code != CODE_LOGIN) {
        throttle_forgive(&pool->users, login->user);
        if (login->is_own_address)
            throttle_forgive(&pool->peers, login->address);
    }
    return lease;
}

/* This is no new guess but a program with an old password, which must not keep its user's new one waiting. */
static Lease *try_refused_password(Pool *pool, Account *account, const Login *login, Error *error) {
    pause_for(pool, account->refused_at + REFUSED_RETRY_MS - clock_millis());
    return obtain(pool, account, login, error);
}

static Lease *hold_trial(Pool *pool, Account *account, const Login *login, Error *error) {
    account->is_on_trial = true;
    Lease *lease = account->refused_at ? try_refused_password(pool, account, login, error)
                                       : try_new_password(pool, account, login, error);
    account->verdict = lease ? (Error){0} : *error;
    account->is_on_trial = false;
    account->trials_ended++;
    pthread_cond_broadcast(&pool->changed);
    return lease;
}

/* If each of those who wait had a trial of their own, they would pile up faster than they are served. */
static bool await_verdict(Pool *pool, const Account *account, Error *error) {
    int64_t deadline = clock_millis() + TRIAL_WAIT_MS;
    for (int64_t ended = account->trials_ended; account->trials_ended == ended;)
        if (!clock_wait(&pool->changed, &pool->lock, deadline))
            return fail(error, ERROR_UNAVAILABLE, "the broker takes too long over a login");
    *error = account->verdict;
    return error->kind == ERROR_NONE;
}

static Lease *log_in(Pool *pool, Account *account, const Login *login, Error *error) {
    if (account->accepted_at)
        return obtain(pool, account, login, error);
    if (!account->is_on_trial)
        return hold_trial(pool, account, login, error);
    return await_verdict(pool, account, error) ? obtain(pool, account, login, error) : NULL;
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

bool pool_has_accepted(Pool *pool, const Login *login) {
    Account *account = hold_account(pool, login);
    bool is_accepted = account->accepted_at != 0;
    let_go(pool, account);
    return is_accepted;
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

static bool is_worth_remembering(const Account *account) {
    if (account->accepted_at)
        return clock_millis() - account->accepted_at < REMEMBERED_MS;
    return account->refused_at && clock_millis() - account->refused_at < REFUSAL_REMEMBERED_MS;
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
        if (account->holders || account->connections || (!is_closing && is_worth_remembering(account))) {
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
