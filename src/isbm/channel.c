#include "isbm/channel.h"

#include <stdio.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/text.h"
#include "http/exchange.h"

enum {
    CHECK_EVERY_MS = 2000,
    RENEW_EVERY_MS = 10000,
    LOGIN_TRUSTED_MS = 2000, /* after a session was opened, a 404 is not put down to the password */
};

static const char *uri_of(const Channel *channel) {
    return channel->rest.settings->channels[channel->rest.kind].uri;
}

static bool is_within(int64_t since, int64_t duration_ms) {
    return since != 0 && clock_millis() - since < duration_ms;
}

static bool save_sessions(Channel *channel, Error *error) {
    channel->has_unsaved_sessions = !state_save(&channel->file, &channel->sessions, error);
    return !channel->has_unsaved_sessions;
}

static const char *open_session(Channel *channel, Arena *arena, Error *error) {
    const char *id = rest_open_session(&channel->rest, arena, &channel->sessions.has_flat_routes, error);
    if (id)
        channel->logged_in_at = clock_millis();
    return id;
}

static bool close_session(Channel *channel, Arena *arena, const char *id, Error *error) {
    return rest_close_session(&channel->rest, arena, channel->sessions.has_flat_routes, id, error);
}

/* For a session that was needed for one call. A server may hand out an identifier that we already use. */
static void close_temporary_session(Channel *channel, Arena *arena, const char *id) {
    Error ignored;
    if (!text_equal(id, channel->sessions.current) && !text_equal(id, channel->sessions.former))
        close_session(channel, arena, id, &ignored);
}

/* Shows that the server works and the password is right, by a call that can take no message. */
static bool try_login(Channel *channel, Arena *arena, Error *error) {
    const char *trial = open_session(channel, arena, error);
    if (!trial)
        return false;
    close_temporary_session(channel, arena, trial);
    channel->logged_in_at = clock_millis();
    return true;
}

/* The current session becomes the former one, of which there must be none. */
static bool renew_session(Channel *channel, Arena *arena, Error *error) {
    Sessions *sessions = &channel->sessions;
    const char *id = open_session(channel, arena, error);
    if (!id)
        return false;
    if (!text_equal(id, sessions->current))
        memcpy(sessions->former, sessions->current, sizeof sessions->former);
    snprintf(sessions->current, sizeof sessions->current, "%s", id);

    bool is_routine = sessions->former[0] && !channel->was_confirmed;
    log_event(is_routine ? LOG_DEBUG : LOG_INFO, LOG_FIELDS("channel", uri_of(channel)), "opened a session%s",
              channel->was_confirmed ? ", since the last one was lost" : "");
    channel->used_at = clock_millis();
    channel->checked_at = 0;
    channel->was_confirmed = false;
    channel->sessions_opened++;
    return save_sessions(channel, error);
}

/* Gives READ_EMPTY for any answer that is no message, whatever its status. */
static ReadOutcome read_session(Channel *channel, Arena *arena, const char *session, ChannelKind kind,
                                RestAnswer *answer, RawMessage *message, Error *error) {
    bool is_answered = rest_read(&channel->rest, arena, session, kind, answer, error);
    if (answer->has_lost_answer && kind == channel->rest.kind)
        log_event(
            LOG_WARNING,
            LOG_FIELDS("channel", uri_of(channel), "message", isbm_find_message_id(arena, answer->body)),
            "the answer to a read was lost; if this server takes a message away when it is read, that "
            "message must be sent again");
    if (!is_answered)
        return READ_FAILED;
    if (!rest_is_success(answer) || answer->body.length == 0)
        return READ_EMPTY;
    *message =
        (RawMessage){.session = arena_text(arena, session), .json = answer->body, .is_cut = answer->is_cut};
    return READ_MESSAGE;
}

/* After a read of the former session that brought nothing. That is believed only if the password is known to
 * be right; or else a bridge with a wrong one would give up a session that is full. */
static ReadOutcome retire_former_session(Channel *channel, Arena *arena, bool is_surely_empty, Error *error) {
    if (!is_surely_empty)
        return try_login(channel, arena, error) ? READ_AGAIN : READ_FAILED;
    if (!close_session(channel, arena, channel->sessions.former, error))
        return READ_FAILED;
    channel->sessions.former[0] = '\0';
    return save_sessions(channel, error) ? READ_AGAIN : READ_FAILED;
}

/* A session that has just been used is left, since closing it may expire a response that has not been read.
 */
static ReadOutcome renew_if_due(Channel *channel, Arena *arena, int64_t idle_ms, Error *error) {
    if (!channel->was_confirmed && is_within(channel->used_at, idle_ms)) {
        channel->checked_at = clock_millis();
        return READ_EMPTY;
    }
    return renew_session(channel, arena, error) ? READ_AGAIN : READ_FAILED;
}

/* A server that does not tell the two kinds apart answers the probe with a message, which counts as any. */
static ReadOutcome probe_session(Channel *channel, Arena *arena, RawMessage *message, Error *error) {
    ChannelKind other_kind = channel->rest.kind == CHANNEL_REQUESTS ? CHANNEL_PUBLICATIONS : CHANNEL_REQUESTS;
    RestAnswer answer;
    ReadOutcome outcome =
        read_session(channel, arena, channel->sessions.current, other_kind, &answer, message, error);
    if (outcome == READ_FAILED)
        return READ_FAILED;
    if (outcome == READ_MESSAGE && isbm_find_message_id(arena, answer.body))
        return READ_MESSAGE;
    if (outcome == READ_MESSAGE)
        state_keep_unusable(&channel->file, arena, answer.body);
    if (answer.status != HTTP_UNPROCESSABLE)
        return renew_if_due(channel, arena, RENEW_EVERY_MS, error);
    channel->was_confirmed = true;
    channel->checked_at = clock_millis();
    return READ_EMPTY;
}

ReadOutcome channel_read(Channel *channel, Arena *arena, RawMessage *message, Error *error) {
    Sessions *sessions = &channel->sessions;
    if (channel->has_unsaved_sessions && !save_sessions(channel, error))
        return READ_FAILED;
    if (!sessions->current[0] && !renew_session(channel, arena, error))
        return READ_FAILED;

    const char *session = sessions->former[0] ? sessions->former : sessions->current;
    bool is_login_right = is_within(channel->logged_in_at, LOGIN_TRUSTED_MS);
    RestAnswer answer;
    ReadOutcome outcome = read_session(channel, arena, session, channel->rest.kind, &answer, message, error);
    if (outcome == READ_MESSAGE) {
        channel->used_at = clock_millis();
        channel->logged_in_at = 0;
    }
    if (outcome != READ_EMPTY)
        return outcome;
    if (!rest_is_success(&answer) && !rest_may_lack_session(&answer)) {
        rest_fail(arena, &answer, error);
        return READ_FAILED;
    }

    if (sessions->former[0])
        return retire_former_session(channel, arena, is_login_right || answer.status != HTTP_NOT_FOUND,
                                     error);
    if (is_within(channel->checked_at, CHECK_EVERY_MS))
        return READ_EMPTY;
    if (answer.status == HTTP_UNPROCESSABLE) /* the session is of another type, so it is not ours any more */
        return renew_if_due(channel, arena, CHECK_EVERY_MS, error);
    return probe_session(channel, arena, message, error);
}

/* One try at a response. */
typedef struct {
    const IsbmMessage *request;
    const char *xml;
    ResponseOutcome outcome;
    bool may_lack_session;
} ResponseTry;

static void respond_in(Channel *channel, Arena *arena, const char *session, ResponseTry *response,
                       Error *error) {
    RestAnswer answer;
    bool is_answered = rest_respond(&channel->rest, arena, channel->sessions.has_flat_routes, session,
                                    response->request, response->xml, &answer, error);
    response->may_lack_session = is_answered && rest_may_lack_session(&answer);
    if (!is_answered) {
        response->outcome = answer.has_lost_answer ? RESPONSE_FAILED : RESPONSE_DELAYED;
        return;
    }
    if (rest_is_success(&answer)) {
        response->outcome = RESPONSE_POSTED;
        return;
    }
    rest_fail(arena, &answer, error);
    if (rest_is_outage(&answer))
        response->outcome = RESPONSE_DELAYED;
    else
        response->outcome = error->kind == ERROR_REFUSED ? RESPONSE_REFUSED : RESPONSE_FAILED;
}

/* Only what a session says that has just been opened is surely about the response. */
static void respond_in_new_session(Channel *channel, Arena *arena, ResponseTry *response, Error *error) {
    response->outcome = RESPONSE_DELAYED;
    if (!channel->sessions.former[0]) {
        if (renew_session(channel, arena, error))
            respond_in(channel, arena, channel->sessions.current, response, error);
        return;
    }
    /* Either of our two sessions may still hold messages, so neither is replaced. */
    const char *temporary = open_session(channel, arena, error);
    if (!temporary)
        return;
    respond_in(channel, arena, temporary, response, error);
    close_temporary_session(channel, arena, temporary);
}

ResponseOutcome channel_respond(Channel *channel, Arena *arena, const char *session,
                                const IsbmMessage *request, const char *xml, bool is_last_try, Error *error) {
    const char *current = channel->sessions.current;
    ResponseTry response = {.request = request, .xml = xml};
    respond_in(channel, arena, session, &response, error);
    if (response.may_lack_session && current[0] && !text_equal(session, current))
        respond_in(channel, arena, current, &response, error);

    Error ignored;
    bool is_unclear = response.outcome == RESPONSE_FAILED;
    if (response.may_lack_session || (is_unclear && is_last_try))
        respond_in_new_session(channel, arena, &response, error);
    else if (is_unclear && !try_login(channel, arena, &ignored))
        response.outcome = RESPONSE_DELAYED;
    channel->used_at = clock_millis();
    return response.outcome;
}
