/* channel.h: one ISBM channel, read through a session that is renewed when it may have been lost.
 *
 * A read gets 404 if there is no message, if the session is gone, and if the password is wrong. So an idle
 * session is asked for the other kind of message: a server that keeps to the standard says 422 if the session
 * lives. Where that does not come, a new session is opened, and the former one is read to its end before it
 * is closed. What both received is a duplicate. */
#pragma once

#include "isbm/rest.h"
#include "isbm/state.h"

typedef struct {
    RestClient rest;
    StateFile file;
    Sessions sessions;
    bool has_unsaved_sessions;
    bool was_confirmed; /* the server has said that the current session lives */

    /* By clock_millis, or 0 for never. */
    int64_t used_at;
    int64_t checked_at;
    int64_t logged_in_at;

    _Atomic int64_t sessions_opened;
} Channel;

/* A message as the server sent it. */
typedef struct {
    const char *session;
    Bytes json;
    bool is_cut; /* it was over isbm-max-size, so the JSON has only its start and its end */
} RawMessage;

typedef enum {
    READ_FAILED,
    READ_MESSAGE,
    READ_EMPTY,
    READ_AGAIN, /* no message, but there may be one in another session */
} ReadOutcome;

/* Reads at most one message. The server may have no copy of it any more, so the caller must keep it. */
ReadOutcome channel_read(Channel *channel, Arena *arena, RawMessage *message, Error *error);

typedef enum {
    RESPONSE_POSTED,
    RESPONSE_REFUSED, /* the server objects to the response itself */
    RESPONSE_FAILED,  /* for no clear reason, on a server that opens sessions */
    RESPONSE_DELAYED, /* the server is away, or fails in other calls too */
} ResponseOutcome;

/* `session` is the one that the request was read in; if that is gone, another is used. On the last try, any
 * unclear failure is taken to mean that it may be gone. */
ResponseOutcome channel_respond(Channel *channel, Arena *arena, const char *session,
                                const IsbmMessage *request, const char *xml, bool is_last_try, Error *error);
