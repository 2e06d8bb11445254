/* settings.h: what the bridge is told of the ISBM server, its channels and the broker. */
#pragma once

#include "base/text_list.h"
#include "broker/broker.h"

typedef enum { CHANNEL_REQUESTS, CHANNEL_PUBLICATIONS, CHANNEL_COUNT } ChannelKind;

typedef struct {
    const char *uri; /* NULL if there is no such channel */
    const char *user, *password;
} ChannelSettings;

typedef struct {
    BrokerSettings broker;
    const char *url; /* with no slash at its end */
    const char *ca_file, *state_directory, *queue, *listen;
    ChannelSettings channels[CHANNEL_COUNT];
    TextList topics;
    int64_t timeout_ms, poll_ms, longest_message;
} BridgeSettings;
