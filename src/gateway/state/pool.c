#include "gateway/state/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/ids.h"
#include "base/log.h"
#include "base/memory.h"
#include "gateway/state/throttle.h"

enum {
    LIFE_MS = CONNECTION_LIFE_SECONDS * 1000,
    IDLE_MS = CONNECTION_IDLE_SECONDS * 1000,
    REMEMBERED_MS = 3600000,
    REFUSAL_REMEMBERED_MS = 10000,
    REFUSED_RETRY_MS = 250,
    CONNECTION_WAIT_MS = 3000,
    FIRST_LOGIN_WAIT_MS = 2 * THROTTLE_MAX_WAIT_MS
};

/* A name with one password. */
typedef struct Credential {
    struct Credential *next;
    Digest digest;
    int64_t accepted_at;   /* by the broker, last; 0 if it never was, or has been refused since */
    int64_t refused_at;    /* the same for a refusal */
    bool is_being_checked; /* a first login is under way, whose result holds for all who wait for it */
    int64_t checks_ended;
    Error last_result; /* of the last such login */
    int64_t connections, references;
} Credential;

typedef struct PooledConnection {
    Client client; /* first, so that the rest can be found from it */
    struct PooledConnection *next;
    Credential *credential;
    int64_t opened_at, idle_since;
} PooledConnection;

struct Pool {
    BrokerSettings broker;
    int64_t timeout_ms, max_connections;
    UuidText salt;
    pthread_mutex_t lock; /* for the rest; it is never held while waiting for the broker */
    pthread_cond_t changed;
    int64_t connections;
    Credential *credentials;
    PooledConnection *idle; /* the last used first */
    Throttle users, peers;
};

Pool *pool_new(const BrokerSettings *broker, int64_t timeout_ms, int64_t max_connections) {
    Pool *pool = memory_zeroed(sizeof *pool);
    Uuid salt = id_random();
    *pool = (Pool){.broker = *broker,
                   .timeout_ms = timeout_ms,
                   .max_connections = max_connections,
                   .salt = id_format(&salt),
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .changed = PTHREAD_COND_INITIALIZER};
    return pool;
}

/* Takes the lock, which unlock_credential releases. */
static Credential *lock_credential(Pool *pool, const Login *login) {
    Buffer text = {0};
    buffer_printf(&text, "%s %zu %s%s", pool->salt.text, strlen(login->user), login->user, login->password);
    Digest digest = digest_of(buffer_bytes(&text));
    buffer_free(&text);
    pthread_mutex_lock(&pool->lock);
    Credential **link = &pool->credentials;
    while (*link && !digest_equal(&(*link)->digest, &digest))
        link = &(*link)->next;
    if (!*link)
        *link = memory_zeroed(sizeof **link);
    (*link)->digest = digest;
    (*link)->references++;
    return *link;
}

static void unlock_credential(Pool *pool, Credential *credential) {
    credential->references--;
    pthread_mutex_unlock(&pool->lock);
}

/* From here on, static functions are called with the lock, and release it while they wait. */

static void close_connection(Pool *pool, PooledConnection *connection) {
    pthread_mutex_unlock(&pool->lock);
    client_close(&connection->client);
    pthread_mutex_lock(&pool->lock);
    connection->credential->connections--;
    pool->connections--;
    pthread_cond_broadcast(&pool->changed);
    free(connection);
}

static PooledConnection *unlink_connection(PooledConnection **link) {
    PooledConnection *connection = *link;
    *link = connection ? connection->next : NULL;
    return connection;
}

static bool is_reusable(PooledConnection *connection) {
    return connection->credential->accepted_at && clock_millis() - connection->opened_at < LIFE_MS &&
           client_is_alive(&connection->client);
}

static PooledConnection *take_idle(Pool *pool, const Credential *credential) {
    for (;;) {
        PooledConnection **link = &pool->idle;
        while (*link && (*link)->credential != credential)
            link = &(*link)->next;
        PooledConnection *connection = unlink_connection(link);
        if (!connection || is_reusable(connection))
            return connection;
        close_connection(pool, connection);
    }
}

static PooledConnection *open_connection(Pool *pool, Credential *credential, const Login *login,
                                         Error *error) {
    PooledConnection *connection = memory_zeroed(sizeof *connection);
    BrokerSettings broker = pool->broker;
    broker.user = login->user;
    broker.password = login->password;
    *connection = (PooledConnection){.credential = credential, .opened_at = clock_millis()};
    credential->connections++;
    pool->connections++;
    pthread_mutex_unlock(&pool->lock);
    bool is_open = client_open(&connection->client, &broker, "gateway", pool->timeout_ms, error);
    pthread_mutex_lock(&pool->lock);
    if (is_open) {
        credential->accepted_at = connection->opened_at;
        credential->refused_at = 0;
        return connection;
    }
    /* The broker hung up on a long login. If it has taken this one before, the length is not why. */
    if (error->code == CODE_TOO_LARGE)
        error->code = credential->accepted_at ? CODE_NONE : CODE_LOGIN;
    if (error->code == CODE_LOGIN || error->code == CODE_DENIED) {
        log_event(LOG_WARNING, LOG_FIELDS("user", login->user, "peer", login->address), "%s",
                  error_text(error).text);
        credential->accepted_at = 0;
        credential->refused_at = clock_millis();
    }
    close_connection(pool, connection);
    return NULL;
}

static PooledConnection *acquire_connection(Pool *pool, Credential *credential, const Login *login,
                                            Error *error) {
    int64_t deadline = clock_millis() + CONNECTION_WAIT_MS;
    for (;;) {
        PooledConnection *connection = take_idle(pool, credential);
        if (connection)
            return connection;
        if (pool->connections < pool->max_connections)
            return open_connection(pool, credential, login, error);
        if (pool->idle) {
            PooledConnection **oldest = &pool->idle;
            while ((*oldest)->next)
                oldest = &(*oldest)->next;
            close_connection(pool, unlink_connection(oldest));
        } else if (!condition_wait_until(&pool->changed, &pool->lock, deadline)) {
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

static bool await_throttle(Pool *pool, const Login *login, Error *error) {
    int64_t by_peer = login->is_own_address ? throttle_reserve_attempt(&pool->peers, login->address) : 0;
    int64_t by_user =
        by_peer > THROTTLE_MAX_WAIT_MS ? 0 : throttle_reserve_attempt(&pool->users, login->user);
    int64_t wait = by_user > by_peer ? by_user : by_peer;
    if (wait > THROTTLE_MAX_WAIT_MS)
        return fail_with(error, (ErrorParts){ERROR_UNAVAILABLE, CODE_TOO_OFTEN, .hint = "try again later"},
                         "too many logins have failed");
    pause_for(pool, wait);
    return true;
}

/* Only a password that the broker has not seen lately waits its turn, so guessing does not slow those who are
 * at work. */
static PooledConnection *try_new_password(Pool *pool, Credential *credential, const Login *login,
                                          Error *error) {
    if (!await_throttle(pool, login, error))
        return NULL;
    PooledConnection *connection = acquire_connection(pool, credential, login, error);
    if (connection || error->code != CODE_LOGIN) {
        throttle_cancel_failure(&pool->users, login->user);
        if (login->is_own_address)
            throttle_cancel_failure(&pool->peers, login->address);
    }
    return connection;
}

/* This is no new guess but a program with an old password, which must not keep its user's new one waiting. */
static PooledConnection *try_refused_password(Pool *pool, Credential *credential, const Login *login,
                                              Error *error) {
    pause_for(pool, credential->refused_at + REFUSED_RETRY_MS - clock_millis());
    return acquire_connection(pool, credential, login, error);
}

static PooledConnection *check_first_login(Pool *pool, Credential *credential, const Login *login,
                                           Error *error) {
    credential->is_being_checked = true;
    PooledConnection *connection = credential->refused_at
                                       ? try_refused_password(pool, credential, login, error)
                                       : try_new_password(pool, credential, login, error);
    credential->last_result = connection ? (Error){0} : *error;
    credential->is_being_checked = false;
    credential->checks_ended++;
    pthread_cond_broadcast(&pool->changed);
    return connection;
}

/* If each of those who wait logged in on their own, they would pile up faster than they are served. */
static bool await_first_login(Pool *pool, const Credential *credential, Error *error) {
    int64_t deadline = clock_millis() + FIRST_LOGIN_WAIT_MS;
    int64_t ended_before = credential->checks_ended;
    while (credential->checks_ended == ended_before)
        if (!condition_wait_until(&pool->changed, &pool->lock, deadline))
            return fail(error, ERROR_UNAVAILABLE, "the broker takes too long over a login");
    *error = credential->last_result;
    return error->kind == ERROR_NONE;
}

static PooledConnection *log_in(Pool *pool, Credential *credential, const Login *login, Error *error) {
    if (credential->accepted_at)
        return acquire_connection(pool, credential, login, error);
    if (!credential->is_being_checked)
        return check_first_login(pool, credential, login, error);
    if (!await_first_login(pool, credential, error))
        return NULL;
    return acquire_connection(pool, credential, login, error);
}

Client *pool_acquire(Pool *pool, const Login *login, Error *error) {
    Credential *credential = lock_credential(pool, login);
    PooledConnection *connection = log_in(pool, credential, login, error);
    unlock_credential(pool, credential);
    return connection ? &connection->client : NULL;
}

void pool_release(Pool *pool, Client *client) {
    PooledConnection *connection = (PooledConnection *)client;
    client->context = (RequestContext){0};
    client->queue = NULL;
    pthread_mutex_lock(&pool->lock);
    if (client->has_failed) {
        close_connection(pool, connection);
    } else {
        connection->idle_since = clock_millis();
        connection->next = pool->idle;
        pool->idle = connection;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
}

bool pool_has_accepted(Pool *pool, const Login *login) {
    Credential *credential = lock_credential(pool, login);
    bool is_accepted = credential->accepted_at != 0;
    unlock_credential(pool, credential);
    return is_accepted;
}

bool pool_check_login(Pool *pool, const Login *login, Error *error) {
    Credential *credential = lock_credential(pool, login);
    bool is_known = credential->accepted_at && clock_millis() - credential->accepted_at < LIFE_MS;
    unlock_credential(pool, credential);
    if (is_known)
        return true;
    Client *client = pool_acquire(pool, login, error);
    if (!client)
        return false;
    pool_release(pool, client);
    return true;
}

static bool is_worth_remembering(const Credential *credential) {
    if (credential->accepted_at)
        return clock_millis() - credential->accepted_at < REMEMBERED_MS;
    return credential->refused_at && clock_millis() - credential->refused_at < REFUSAL_REMEMBERED_MS;
}

static void close_idle_connections(Pool *pool, bool closes_all) {
    PooledConnection *due = NULL;
    PooledConnection **link = &pool->idle;
    while (*link) {
        PooledConnection *connection = *link;
        if (!closes_all && clock_millis() - connection->idle_since < IDLE_MS && is_reusable(connection)) {
            link = &connection->next;
            continue;
        }
        *link = connection->next;
        connection->next = due;
        due = connection;
    }
    /* Closing releases the lock, so it waits until the list has been walked. */
    while (due)
        close_connection(pool, unlink_connection(&due));
}

static void forget_unused_credentials(Pool *pool, bool forgets_all) {
    Credential **link = &pool->credentials;
    while (*link) {
        Credential *credential = *link;
        bool is_in_use = credential->references || credential->connections;
        if (is_in_use || (!forgets_all && is_worth_remembering(credential))) {
            link = &credential->next;
            continue;
        }
        *link = credential->next;
        free(credential);
    }
}

static void remove_expired(Pool *pool, bool is_closing) {
    pthread_mutex_lock(&pool->lock);
    close_idle_connections(pool, is_closing);
    forget_unused_credentials(pool, is_closing);
    pthread_mutex_unlock(&pool->lock);
}

void pool_maintain(Pool *pool) {
    remove_expired(pool, false);
}

void pool_free(Pool *pool) {
    remove_expired(pool, true);
    free(pool);
}

int64_t pool_connection_count(Pool *pool) {
    pthread_mutex_lock(&pool->lock);
    int64_t count = pool->connections;
    pthread_mutex_unlock(&pool->lock);
    return count;
}
