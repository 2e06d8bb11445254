#include "gateway/console.h"

#include "base/embedded.h"
#include "base/invariant.h"
#include "base/memory.h"
#include "base/text.h"
#include "gateway/request/cookie.h"
#include "gateway/request/origin.h"

#define PAGE_POLICY                                                                                          \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "          \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

/* In the page: whether it is worth asking who is logged in. */
#define LOGIN_MARK "data-login=\"maybe\""

typedef struct {
    const char *path, *file, *type;
} Asset;

static const Asset assets[] = {
    {"/", "console/index.html", "text/html; charset=utf-8"},
    {"/console.js", "console/console.js", "text/javascript; charset=utf-8"},
    {"/console.css", "console/console.css", "text/css; charset=utf-8"},
    {"/icon.svg", "console/icon.svg", "image/svg+xml"},
};

static void check_headers(HttpRequest *http) {
    const char *path = http->exchange->path;
    for (const Asset *asset = assets; asset < assets + COUNT_OF(assets); asset++)
        if (text_equal(asset->path, path))
            http->handler_data = asset;
    if (http->handler_data)
        http_request_check_method(http, "GET");
    else if (!health_has_path(path))
        exchange_refuse(http->exchange, HTTP_NOT_FOUND,
                        "there is nothing at %s; see /, /api/v1/openapi.json, /soap?wsdl and /bods", path);
}

/* A browser that follows a link from another site keeps its cookie back, so it may have one all the same. */
static void send_page(HttpRequest *http, const EmbeddedFile *page) {
    Buffer *html = exchange_respond(http->exchange, HTTP_OK, assets->type);
    const char *mark = strstr(page->content, LOGIN_MARK);
    INVARIANT(mark);
    cookie_read(http);
    exchange_set_header(http->exchange, "Content-Security-Policy", PAGE_POLICY);
    exchange_add_header(http->exchange, "Referrer-Policy", "same-origin");
    buffer_append(html, page->content, (size_t)(mark - page->content));
    bool may_have_login = http->login.user || origin_is_foreign(http);
    buffer_add(html, may_have_login ? mark : mark + strlen(LOGIN_MARK));
}

static void send_file(HttpRequest *http, const Asset *asset, const EmbeddedFile *file) {
    Exchange *exchange = http->exchange;
    Digest digest = digest_of((Bytes){file->content, file->length});
    exchange_set_header(exchange, "Cache-Control", "no-cache");
    if (!exchange_respond_if_unmodified(exchange,
                                        arena_printf(http->arena, "\"%.16s\"", digest_format(&digest).text)))
        buffer_append(exchange_respond(exchange, HTTP_OK, asset->type), file->content, file->length);
}

static void handle(HttpRequest *http) {
    const Asset *asset = http->handler_data;
    if (!asset) {
        Health health = gateway_metrics_health(&http->gateway->metrics);
        health_answer(&health, http->exchange);
    } else if (asset == assets) {
        send_page(http, embedded_file(asset->file));
    } else {
        send_file(http, asset, embedded_file(asset->file));
    }
}

const ProtocolHandler console_handler = {
    .name = "other", .path = "/", .check_headers = check_headers, .handle = handle};
