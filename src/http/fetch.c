#include "http/fetch.h"

#include <curl/curl.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

enum { END_KEPT = FETCH_CUT_LENGTH / 2, LOWEST_FINAL_STATUS = 200 };

struct Fetcher {
    CURL *curl;
    FetchSettings settings;
    struct curl_slist *headers;
    const FetchRequest *request;
    Fetched *fetched;
    bool has_told_status;
};

Fetcher *fetcher_new(const FetchSettings *settings) {
    curl_global_init(CURL_GLOBAL_DEFAULT);
    Fetcher *fetcher = memory_zeroed(sizeof *fetcher);
    *fetcher = (Fetcher){.curl = memory_require(curl_easy_init()), .settings = *settings};
    static const char *const headers[] = {"Accept: application/json", "Content-Type: application/json",
                                          "Expect:"};
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        fetcher->headers = memory_require(curl_slist_append(fetcher->headers, headers[i]));
    return fetcher;
}

void fetcher_free(Fetcher *fetcher) {
    curl_easy_cleanup(fetcher->curl);
    curl_slist_free_all(fetcher->headers);
    free(fetcher);
    curl_global_cleanup();
}

static size_t take_bytes(char *bytes, size_t size, size_t count, void *argument) {
    Fetcher *fetcher = argument;
    Buffer *body = &fetcher->fetched->body;
    const size_t kept = END_KEPT;
    buffer_append(body, bytes, size * count);
    fetcher->fetched->is_cut |= body->length > fetcher->settings.longest_body;
    if (fetcher->fetched->is_cut && body->length > 2 * kept) {
        memmove(body->data + kept, body->data + body->length - kept, kept);
        buffer_truncate(body, 2 * kept);
    }
    return size * count;
}

static void tell_status(Fetcher *fetcher, long status) {
    if (fetcher->request->on_status && !fetcher->has_told_status)
        fetcher->request->on_status(fetcher->request->listener, status);
    fetcher->has_told_status = true;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is libcurl's
static size_t take_header(char *line, size_t size, size_t count, void *argument) {
    (void)line;
    Fetcher *fetcher = argument;
    long status = 0;
    curl_easy_getinfo(fetcher->curl, CURLINFO_RESPONSE_CODE, &status);
    if (status >= LOWEST_FINAL_STATUS)
        tell_status(fetcher, status);
    return size * count;
}

/* libcurl calls this when it has a connection, just before it sends the request. */
// NOLINTNEXTLINE(readability-non-const-parameter): the signature is libcurl's
static int count_sending(void *argument, char *remote_address, char *local_address, int remote_port,
                         int local_port) {
    (void)remote_address;
    (void)local_address;
    (void)remote_port;
    (void)local_port;
    Fetcher *fetcher = argument;
    fetcher->fetched->times_sent++;
    return CURL_PREREQFUNC_OK;
}

static void prepare(Fetcher *fetcher, const FetchRequest *request) {
    CURL *curl = fetcher->curl;
    curl_easy_reset(curl);
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "cirbus/" CIRBUS_VERSION);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, fetcher->headers);
    curl_easy_setopt(curl, CURLOPT_USERNAME, request->user);
    curl_easy_setopt(curl, CURLOPT_PASSWORD, request->password);
    if (request->json)
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->json);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    /* libcurl sends a request again if a connection that it had kept dies with no answer. */
    curl_easy_setopt(curl, CURLOPT_FRESH_CONNECT, (long)!text_equal(request->method, "GET"));
    curl_easy_setopt(curl, CURLOPT_MAXCONNECTS, 1L);
    curl_easy_setopt(curl, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
    if (fetcher->settings.ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, fetcher->settings.ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)fetcher->settings.patience_ms);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, (long)(fetcher->settings.patience_ms + 999) / 1000);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, fetcher);
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, take_header);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, fetcher);
    curl_easy_setopt(curl, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    curl_easy_setopt(curl, CURLOPT_PREREQFUNCTION, count_sending);
    curl_easy_setopt(curl, CURLOPT_PREREQDATA, fetcher);
}

bool fetch(Fetcher *fetcher, const FetchRequest *request, Fetched *fetched, Error *error) {
    char why[CURL_ERROR_SIZE] = "";
    *fetched = (Fetched){0};
    fetcher->request = request;
    fetcher->fetched = fetched;
    fetcher->has_told_status = false;
    prepare(fetcher, request);
    curl_easy_setopt(fetcher->curl, CURLOPT_ERRORBUFFER, why);
    CURLcode result = curl_easy_perform(fetcher->curl);
    curl_easy_setopt(fetcher->curl, CURLOPT_ERRORBUFFER, NULL);
    curl_easy_getinfo(fetcher->curl, CURLINFO_RESPONSE_CODE, &fetched->status);
    tell_status(fetcher, fetched->status);
    return result == CURLE_OK || fail(error, ERROR_UNAVAILABLE, "%s %s: %s", request->method, request->url,
                                      why[0] ? why : curl_easy_strerror(result));
}

static const char *part_of(Arena *arena, CURLU *url, CURLUPart which) {
    char *part = NULL;
    curl_url_get(url, which, &part, 0);
    const char *copy = arena_text(arena, part);
    curl_free(part);
    return copy;
}

bool url_check(const char *url, bool *is_in_the_clear, Error *error) {
    Arena arena = {0};
    CURLU *parsed = memory_require(curl_url());
    curl_url_set(parsed, CURLUPART_URL, url, 0);
    const char *scheme = part_of(&arena, parsed, CURLUPART_SCHEME),
               *host = text_or(part_of(&arena, parsed, CURLUPART_HOST), "");
    bool is_sound = (text_equal(scheme, "http") || text_equal(scheme, "https")) &&
                    !part_of(&arena, parsed, CURLUPART_USER) && !part_of(&arena, parsed, CURLUPART_QUERY);
    *is_in_the_clear = text_equal(scheme, "http") &&
                       !text_is_listed((const char *[]){"localhost", "127.0.0.1", "[::1]", NULL}, host);
    curl_url_cleanup(parsed);
    arena_free(&arena);
    return is_sound ||
           fail(error, ERROR_USAGE,
                "expected https://HOST/PATH or http://HOST/PATH, with no login and no query in it");
}

const char *url_escape(Arena *arena, const char *text) {
    char *escaped = memory_require(curl_easy_escape(NULL, text, 0));
    const char *copy = arena_text(arena, escaped);
    curl_free(escaped);
    return copy;
}
