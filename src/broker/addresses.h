/* addresses.h: the brokers that amqp-url names. Private to broker/. */
#pragma once

#include "broker/connection.h"

typedef struct BrokerAddress {
    struct BrokerAddress *next;
    struct amqp_connection_info parts; /* with the library's defaults for what the URL lacks */
    bool has_user, has_password;       /* in the URL itself */
} BrokerAddress;

/* Returns a list of at least one, or NULL if any is malformed. */
const BrokerAddress *broker_addresses_parse(Arena *arena, const char *urls, Error *error);
