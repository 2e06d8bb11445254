/* rest.h: the calls of ISBM's REST interface, in the standard's spelling and in the flat one. */
#pragma once

#include "http/fetch.h"
#include "isbm/message.h"
#include "isbm/ordering.h"
#include "isbm/settings.h"

/* For one channel, and one thread. */
typedef struct {
    const BridgeSettings *settings;
    ChannelKind kind;
    Fetcher *fetcher;
    Ordering *ordering; /* is told of each read of the publications */
} RestClient;

typedef struct {
    const char *method;
    const char *path;
    long status;
    Bytes body;
    bool is_cut;          /* it was over isbm-max-size, so the body has only its start and its end */
    bool has_lost_answer; /* the request went out, at least once, and no whole answer came */
} RestAnswer;

bool rest_is_success(const RestAnswer *answer);

/* 404 or 422. The session may be gone, or the login wrong; after a read, there may just be no message. */
bool rest_may_lack_session(const RestAnswer *answer);

/* 502, 503 or 504, which say nothing about the request. */
bool rest_is_outage(const RestAnswer *answer);

/* Words an answer as a failure: ERROR_REFUSED if the same request would get it again. Returns false. */
bool rest_fail(Arena *arena, const RestAnswer *answer, Error *error);

/* Returns the new session's identifier, or NULL with ERROR_UNAVAILABLE. `*has_flat_routes` is the spelling to
 * try first, and is set to the one that worked. */
const char *rest_open_session(RestClient *client, Arena *arena, bool *has_flat_routes, Error *error);

/* Any status is a success for these three. */
bool rest_close_session(RestClient *client, Arena *arena, bool has_flat_routes, const char *session,
                        Error *error);
bool rest_read(RestClient *client, Arena *arena, const char *session, ChannelKind kind, RestAnswer *answer,
               Error *error);
bool rest_respond(RestClient *client, Arena *arena, bool has_flat_routes, const char *session,
                  const IsbmMessage *request, const char *xml, RestAnswer *answer, Error *error);

/* Removes whatever is first in the session, read or not. */
bool rest_remove(RestClient *client, Arena *arena, const char *session, Error *error);
