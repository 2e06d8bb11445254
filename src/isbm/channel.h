/* channel.h: reading one ISBM channel through a session, which is renewed when it may have been lost.
 *
 * A session that is gone answers a read as one that is empty does. So an idle one is asked for the other kind
 * of message: a server that keeps to the standard then says 422 if it lives. Where that does not come, a new
 * session is opened, and the old one read to its end before it is closed. What both got is a duplicate. */
#pragma once

#include "base/clock.h"
#include "http/fetch.h"
#include "isbm/message.h"
#include "isbm/state.h"

typedef struct {
    const BridgeSettings *settings;
    ChannelKind kind;
    Fetcher *fetcher;
    StateFile file;
    Sessions sessions;
    int64_t used_at, checked_at; /* by clock_millis */
    bool was_confirmed;          /* the server has said that the current session lives */
    _Atomic int64_t sessions_opened;
} Channel;

typedef struct {
    IsbmMessage message; /* its id is NULL if there is nothing to read */
    bool is_too_large;   /* then it has only that */
} Reading;

/* The first message, which stays first until it is removed. */
bool channel_read(Channel *channel, Arena *arena, Reading *reading, Error *error);

/* A failure is ERROR_REFUSED if the server answered, and said no. */
bool channel_respond(Channel *channel, Arena *arena, const IsbmMessage *request, const char *xml,
                     Error *error);

/* It removes whatever is first. So after a failure, read again before trying again. */
bool channel_remove(Channel *channel, Arena *arena, Error *error);
