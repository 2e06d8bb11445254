/* pool.h: broker connections, each logged in as one caller. A password is kept only as a salted digest, and
 * is given to the broker again for every new connection. None is lent once it is old, so a changed password
 * soon takes effect. */
#pragma once

#include "broker/client.h"

enum { CONNECTION_LIFE_SECONDS = 45, CONNECTION_IDLE_SECONDS = 20 };

typedef struct {
    const char *user, *password;
    const char *peer; /* where it comes from; NULL if that is not known */
} Login;

typedef struct Pool Pool;

/* One user can have three quarters of the `most`. */
Pool *pool_new(const BrokerSettings *broker, int64_t timeout_ms, int64_t most);
void pool_free(Pool *pool);

/* Whether the broker takes this login, or has lately. */
bool pool_check(Pool *pool, const Login *login, Error *error);

/* Lends a connection, and waits a little if all are in use. */
Client *pool_take(Pool *pool, const Login *login, Error *error);
void pool_give_back(Pool *pool, Client *client);

/* Call it a few times a second: it keeps idle connections alive, and closes those that are due. */
void pool_tend(Pool *pool);

int64_t pool_connections(Pool *pool);
