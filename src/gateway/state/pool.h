/* pool.h: broker connections, each logged in as one caller. A password is kept only as a salted digest, and
 * is given to the broker again for every new connection. None is lent once it is old, so a changed password
 * soon takes effect. */
#pragma once

#include "broker/client.h"

enum { CONNECTION_LIFE_SECONDS = 45, CONNECTION_IDLE_SECONDS = 20 };

/* A password may be an OAuth token. */
enum { LONGEST_USER = 1000, LONGEST_PASSWORD = 16384 };

typedef struct {
    const char *user, *password;
    const char *address; /* that it came from, for the log */
    bool is_own_address; /* and not a proxy's, so that failures can be counted by it */
} Login;

typedef struct Pool Pool;

Pool *pool_new(const BrokerSettings *broker, int64_t timeout_ms, int64_t max_connections);
void pool_free(Pool *pool);

/* Whether the broker took this login when it was last asked, within the hour. It asks nothing. */
bool pool_has_accepted(Pool *pool, const Login *login);

/* Whether the broker takes this login, or has lately. */
bool pool_check_login(Pool *pool, const Login *login, Error *error);

/* Lends a connection, and waits a little if all are in use. */
Client *pool_acquire(Pool *pool, const Login *login, Error *error);
void pool_release(Pool *pool, Client *client);

/* Call it a few times a second: it keeps idle connections alive, and closes those that are due. */
void pool_maintain(Pool *pool);

int64_t pool_connection_count(Pool *pool);
