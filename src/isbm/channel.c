#include "isbm/channel.h"

#include <stdio.h>

#include "base/log.h"
#include "base/text.h"
#include "http/exchange.h"

enum { CHECK_EVERY_MS = 2000, RENEW_EVERY_MS = 10000, HTTP_NO_CONTENT = 204, LONGEST_QUOTE = 300 };

static const struct {
    const char *sessions, *message;
} words[] = {[CHANNEL_REQUESTS] = {"provider-request-sessions", "request"},
             [CHANNEL_PUBLICATIONS] = {"subscription-sessions", "publication"}};

typedef struct {
    const char *method, *path;
    long status;
    Bytes body;
    bool is_cut;
} Answer;

static bool call(Channel *channel, Arena *arena, Answer *answer, const char *json, Error *error) {
    const ChannelSettings *login = &channel->settings->channels[channel->kind];
    FetchRequest request = {answer->method,
                            arena_printf(arena, "%s/%s", channel->settings->url, answer->path), login->user,
                            login->password, json};
    Fetched fetched;
    bool is_answered = fetch(channel->fetcher, &request, &fetched, error);
    answer->status = fetched.status;
    answer->is_cut = fetched.is_cut;
    answer->body = (Bytes){arena_copy(arena, fetched.body.data, fetched.body.length), fetched.body.length};
    buffer_free(&fetched.body);
    return is_answered;
}

static bool is_success(const Answer *answer) {
    return answer->status / 100 == 2;
}

static bool lacks_route(const Answer *answer) {
    return answer->status == HTTP_NOT_FOUND || answer->status == HTTP_WRONG_METHOD;
}

/* A refused login or a full server may pass. */
static bool fail_on(Arena *arena, const Answer *answer, Error *error) {
    long status = answer->status;
    bool is_final = status == HTTP_BAD_REQUEST || lacks_route(answer) || status == HTTP_TOO_LARGE ||
                    status == HTTP_UNPROCESSABLE;
    return fail(error, is_final ? ERROR_REFUSED : ERROR_UNAVAILABLE,
                "%s /%s: the ISBM server answered %ld%s: %s", answer->method, answer->path, status,
                status == HTTP_UNAUTHORIZED || status == HTTP_FORBIDDEN
                    ? ", so the channel's user or password is wrong"
                    : "",
                text_printable(arena, answer->body, LONGEST_QUOTE));
}

static const char *path_in(Arena *arena, const char *session, const char *rest) {
    return arena_printf(arena, "sessions/%s/%s", url_escape(arena, session), rest);
}

static const char *session_read(const Channel *channel) {
    return channel->sessions.former[0] ? channel->sessions.former : channel->sessions.current;
}

static bool try_opening(Channel *channel, Arena *arena, bool is_flat, Answer *answer, Error *error) {
    const char *uri = channel->settings->channels[channel->kind].uri,
               *sessions = words[channel->kind].sessions;
    *answer = (Answer){
        "POST",
        .path = is_flat ? sessions : arena_printf(arena, "channels/%s/%s", url_escape(arena, uri), sessions)};
    return call(channel, arena, answer,
                isbm_write_opening(arena, is_flat ? uri : NULL, &channel->settings->topics,
                                   is_flat && channel->kind == CHANNEL_PUBLICATIONS),
                error);
}

/* The one before it becomes the former. */
static bool open_session(Channel *channel, Arena *arena, Error *error) {
    Sessions sessions = {.has_flat_routes = channel->sessions.has_flat_routes};
    Answer usual, other = {0};
    if (!try_opening(channel, arena, sessions.has_flat_routes, &usual, error) ||
        (lacks_route(&usual) && !try_opening(channel, arena, !sessions.has_flat_routes, &other, error)))
        return false;
    const Answer *answer = other.status && !lacks_route(&other) ? &other : &usual;
    const char *id = is_success(answer) ? isbm_read_session_id(arena, answer->body) : NULL;
    if (!id || strlen(id) > LONGEST_SESSION_ID)
        return fail_on(arena, answer, error);
    sessions.has_flat_routes ^= answer == &other;
    snprintf(sessions.current, sizeof sessions.current, "%s", id);
    if (!text_equal(id, channel->sessions.current))
        memcpy(sessions.former, channel->sessions.current, sizeof sessions.former);
    log_event(channel->was_confirmed || !sessions.former[0] ? LOG_INFO : LOG_DEBUG,
              LOG_FIELDS("channel", channel->settings->channels[channel->kind].uri), "opened a session%s",
              channel->was_confirmed ? ", since the last one was lost" : "");
    channel->sessions = sessions;
    channel->used_at = clock_millis();
    channel->checked_at = 0;
    channel->was_confirmed = false;
    channel->sessions_opened++;
    return state_save(&channel->file, &channel->sessions, error);
}

/* Whether the server takes it or not, the session is forgotten. */
static bool close_former(Channel *channel, Arena *arena, Error *error) {
    Sessions *sessions = &channel->sessions;
    Answer answer = {
        "DELETE", .path = arena_printf(arena, "%s/%s",
                                       sessions->has_flat_routes ? words[channel->kind].sessions : "sessions",
                                       url_escape(arena, sessions->former))};
    if (!call(channel, arena, &answer, NULL, error))
        return false;
    sessions->former[0] = '\0';
    return state_save(&channel->file, sessions, error);
}

/* One that has just been used is left, since closing it may expire a response that has not been read. */
static bool check_session(Channel *channel, Arena *arena, bool is_surely_lost, Error *error) {
    Answer answer = {"GET", .path = path_in(arena, channel->sessions.current, words[!channel->kind].message)};
    int64_t now = clock_millis();
    if (channel->checked_at && now - channel->checked_at < CHECK_EVERY_MS)
        return true;
    channel->checked_at = now;
    if (!is_surely_lost && !call(channel, arena, &answer, NULL, error))
        return false;
    if (answer.status == HTTP_UNPROCESSABLE)
        return channel->was_confirmed = true;
    bool is_due = channel->was_confirmed || !channel->used_at ||
                  now - channel->used_at >= (is_surely_lost ? CHECK_EVERY_MS : RENEW_EVERY_MS);
    return !is_due || open_session(channel, arena, error);
}

static bool take_message(Arena *arena, const Answer *answer, Reading *reading, Error *error) {
    reading->is_too_large = answer->is_cut;
    if (answer->is_cut)
        reading->message =
            (IsbmMessage){.id = isbm_find_message_id(arena, answer->body),
                          .is_inline = memmem(answer->body.data, answer->body.length, "\"inlineContent\"",
                                              strlen("\"inlineContent\""))};
    else
        isbm_read_message(arena, answer->body, &reading->message);
    return reading->message.id ||
           fail(error, ERROR_UNAVAILABLE, "GET /%s: the answer is no message in JSON: %s", answer->path,
                text_printable(arena, answer->body, LONGEST_QUOTE));
}

bool channel_read(Channel *channel, Arena *arena, Reading *reading, Error *error) {
    *reading = (Reading){0};
    if (!channel->sessions.current[0] && !open_session(channel, arena, error))
        return false;
    Answer answer = {"GET", .path = path_in(arena, session_read(channel), words[channel->kind].message)};
    if (!call(channel, arena, &answer, NULL, error))
        return false;
    if (is_success(&answer) && answer.status != HTTP_NO_CONTENT && answer.body.length > 0) {
        channel->used_at = clock_millis();
        return take_message(arena, &answer, reading, error);
    }
    if (!is_success(&answer) && answer.status != HTTP_NOT_FOUND && answer.status != HTTP_UNPROCESSABLE)
        return fail_on(arena, &answer, error);
    if (channel->sessions.former[0])
        return close_former(channel, arena, error) && channel_read(channel, arena, reading, error);
    return check_session(channel, arena, answer.status == HTTP_UNPROCESSABLE, error);
}

bool channel_respond(Channel *channel, Arena *arena, const IsbmMessage *request, const char *xml,
                     Error *error) {
    bool is_singular = channel->sessions.has_flat_routes;
    const char *json = isbm_write_response(arena, xml, request->is_inline);
    Answer answer = {.status = HTTP_NOT_FOUND};
    for (int tries = 0; tries < 2 && lacks_route(&answer); tries++, is_singular = !is_singular) {
        const char *rest = arena_printf(arena, "requests/%s/%s", url_escape(arena, request->id),
                                        is_singular ? "response" : "responses");
        answer = (Answer){"POST", .path = path_in(arena, session_read(channel), rest)};
        if (!call(channel, arena, &answer, json, error))
            return false;
    }
    return is_success(&answer) || fail_on(arena, &answer, error);
}

bool channel_remove(Channel *channel, Arena *arena, Error *error) {
    Answer answer = {"DELETE", .path = path_in(arena, session_read(channel), words[channel->kind].message)};
    return call(channel, arena, &answer, NULL, error) &&
           (is_success(&answer) || answer.status == HTTP_NOT_FOUND || fail_on(arena, &answer, error));
}
