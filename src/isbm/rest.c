#include "isbm/rest.h"

#include "base/memory.h"
#include "base/text.h"
#include "http/exchange.h"
#include "isbm/state.h"

enum { LONGEST_QUOTE = 300 };

/* The statuses that the gateway has no name for. */
enum { STATUS_NO_CONTENT = 204, STATUS_GONE = 410, STATUS_BAD_GATEWAY = 502 };

static const struct {
    const char *sessions;
    const char *message;
} route_words[] = {
    [CHANNEL_REQUESTS] = {"provider-request-sessions", "request"},
    [CHANNEL_PUBLICATIONS] = {"subscription-sessions", "publication"},
};

static void tell_ordering(void *ordering, long status) {
    ordering_note_answer(ordering, status == HTTP_NOT_FOUND || status == STATUS_NO_CONTENT);
}

/* `ordering` is told when the call begins and when its answer does; it may be NULL. */
static bool call_and_tell(RestClient *client, Arena *arena, const char *method, const char *path,
                          const char *json, Ordering *ordering, RestAnswer *answer, Error *error) {
    const ChannelSettings *channel = &client->settings->channels[client->kind];
    FetchRequest request = {
        .method = method,
        .url = arena_printf(arena, "%s/%s", client->settings->url, path),
        .user = channel->user,
        .password = channel->password,
        .json = json,
        .on_status = ordering ? tell_ordering : NULL,
        .listener = ordering,
    };
    if (ordering)
        ordering_begin_read(ordering);
    Fetched fetched;
    bool is_answered = fetch(client->fetcher, &request, &fetched, error);
    *answer = (RestAnswer){
        .method = method,
        .path = path,
        .status = fetched.status,
        .body = {arena_copy(arena, fetched.body.data, fetched.body.length), fetched.body.length},
        .is_cut = fetched.is_cut,
        .has_lost_answer = fetched.times_sent > (is_answered ? 1 : 0),
    };
    buffer_free(&fetched.body);
    return is_answered;
}

static bool call(RestClient *client, Arena *arena, const char *method, const char *path, const char *json,
                 RestAnswer *answer, Error *error) {
    return call_and_tell(client, arena, method, path, json, NULL, answer, error);
}

static const char *path_in_session(Arena *arena, const char *session, const char *rest) {
    return arena_printf(arena, "sessions/%s/%s", url_escape(arena, session), rest);
}

bool rest_is_success(const RestAnswer *answer) {
    return answer->status / 100 == 2;
}

bool rest_may_lack_session(const RestAnswer *answer) {
    return answer->status == HTTP_NOT_FOUND || answer->status == HTTP_UNPROCESSABLE;
}

static bool may_lack_route(const RestAnswer *answer) {
    return answer->status == HTTP_NOT_FOUND || answer->status == HTTP_WRONG_METHOD;
}

bool rest_is_outage(const RestAnswer *answer) {
    return answer->status == STATUS_BAD_GATEWAY || answer->status == HTTP_UNAVAILABLE ||
           answer->status == HTTP_GATEWAY_TIMEOUT;
}

static bool is_final(const RestAnswer *answer) {
    static const long statuses[] = {HTTP_BAD_REQUEST,      HTTP_NOT_FOUND,    HTTP_WRONG_METHOD,
                                    HTTP_CONFLICT,         STATUS_GONE,       HTTP_TOO_LARGE,
                                    HTTP_WRONG_MEDIA_TYPE, HTTP_UNPROCESSABLE};
    for (size_t i = 0; i < COUNT_OF(statuses); i++)
        if (answer->status == statuses[i])
            return true;
    return false;
}

static bool refuses_login(const RestAnswer *answer) {
    return answer->status == HTTP_UNAUTHORIZED || answer->status == HTTP_FORBIDDEN ||
           strstr(answer->body.data, "SecurityTokenFault");
}

static bool fail_with_cause(Arena *arena, ErrorKind kind, const RestAnswer *answer, const char *cause,
                            Error *error) {
    return fail(error, kind, "%s /%s: the ISBM server answered %ld%s: %s", answer->method, answer->path,
                answer->status, cause, text_printable(arena, answer->body, LONGEST_QUOTE));
}

bool rest_fail(Arena *arena, const RestAnswer *answer, Error *error) {
    if (refuses_login(answer))
        return fail_with_cause(arena, ERROR_UNAVAILABLE, answer,
                               ", so the channel's user or password is wrong", error);
    return fail_with_cause(arena, is_final(answer) ? ERROR_REFUSED : ERROR_UNAVAILABLE, answer, "", error);
}

static bool post_opening(RestClient *client, Arena *arena, bool is_flat, RestAnswer *answer, Error *error) {
    const char *uri = client->settings->channels[client->kind].uri;
    const char *path = route_words[client->kind].sessions;
    if (!is_flat)
        path = arena_printf(arena, "channels/%s/%s", url_escape(arena, uri), path);
    bool needs_filters = is_flat && client->kind == CHANNEL_PUBLICATIONS;
    const char *json =
        isbm_write_opening(arena, is_flat ? uri : NULL, &client->settings->topics, needs_filters);
    return call(client, arena, "POST", path, json, answer, error);
}

/* The standard gives a wrong login the answer of a channel that does not exist. */
static void fail_opening(Arena *arena, const RestAnswer *answer, Error *error) {
    if (answer->status == HTTP_NOT_FOUND)
        fail_with_cause(arena, ERROR_UNAVAILABLE, answer,
                        ", so the channel's user or password is wrong, or isbm-url has no such channel",
                        error);
    else
        rest_fail(arena, answer, error);
    error->kind = ERROR_UNAVAILABLE;
}

const char *rest_open_session(RestClient *client, Arena *arena, bool *has_flat_routes, Error *error) {
    RestAnswer answer;
    bool is_flat = *has_flat_routes;
    if (!post_opening(client, arena, is_flat, &answer, error))
        return NULL;
    if (may_lack_route(&answer)) {
        RestAnswer other;
        if (!post_opening(client, arena, !is_flat, &other, error))
            return NULL;
        bool says_more = other.status == HTTP_NOT_FOUND && answer.body.length == 0;
        if (!may_lack_route(&other) || says_more) {
            answer = other;
            is_flat = !is_flat;
        }
    }
    const char *id = rest_is_success(&answer) ? isbm_read_session_id(arena, answer.body) : NULL;
    if (!id || strlen(id) > LONGEST_SESSION_ID) {
        fail_opening(arena, &answer, error);
        return NULL;
    }
    *has_flat_routes = is_flat;
    return id;
}

bool rest_close_session(RestClient *client, Arena *arena, bool has_flat_routes, const char *session,
                        Error *error) {
    const char *collection = has_flat_routes ? route_words[client->kind].sessions : "sessions";
    const char *path = arena_printf(arena, "%s/%s", collection, url_escape(arena, session));
    RestAnswer answer;
    return call(client, arena, "DELETE", path, NULL, &answer, error);
}

bool rest_read(RestClient *client, Arena *arena, const char *session, ChannelKind kind, RestAnswer *answer,
               Error *error) {
    const char *path = path_in_session(arena, session, route_words[kind].message);
    bool is_subscriber = client->kind == CHANNEL_PUBLICATIONS && kind == CHANNEL_PUBLICATIONS;
    return call_and_tell(client, arena, "GET", path, NULL, is_subscriber ? client->ordering : NULL, answer,
                         error);
}

static const char *response_path(Arena *arena, const char *session, const char *request_id, bool is_flat) {
    const char *rest = arena_printf(arena, "requests/%s/%s", url_escape(arena, request_id),
                                    is_flat ? "response" : "responses");
    return path_in_session(arena, session, rest);
}

bool rest_respond(RestClient *client, Arena *arena, bool has_flat_routes, const char *session,
                  const IsbmMessage *request, const char *xml, RestAnswer *answer, Error *error) {
    const char *json = isbm_write_response(arena, xml, request->is_inline);
    const char *usual_path = response_path(arena, session, request->id, has_flat_routes);
    if (!call(client, arena, "POST", usual_path, json, answer, error))
        return false;
    if (!may_lack_route(answer))
        return true;

    const char *other_path = response_path(arena, session, request->id, !has_flat_routes);
    RestAnswer other;
    bool is_answered = call(client, arena, "POST", other_path, json, &other, error);
    if (other.status != HTTP_WRONG_METHOD)
        *answer = other;
    return is_answered;
}

bool rest_remove(RestClient *client, Arena *arena, const char *session, Error *error) {
    const char *path = path_in_session(arena, session, route_words[client->kind].message);
    RestAnswer answer;
    if (!call(client, arena, "DELETE", path, NULL, &answer, error))
        return false;
    if (rest_is_success(&answer) || answer.status == HTTP_NOT_FOUND)
        return true;
    return rest_fail(arena, &answer, error);
}
