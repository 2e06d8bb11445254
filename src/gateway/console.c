/* console.c: the web page, from the files that the build embedded. It also takes the paths of no other door.
 */
#include "base/embedded.h"
#include "base/memory.h"
#include "base/text.h"
#include "gateway/cookie.h"
#include "gateway/doors.h"
#include "gateway/origin.h"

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

static void admit(Visit *visit) {
    const char *path = visit->exchange->path;
    for (const Asset *asset = assets; asset < assets + COUNT_OF(assets); asset++)
        visit->route = text_equal(asset->path, path) ? asset : visit->route;
    if (visit->route)
        visit_allows(visit, "GET");
    else if (!health_has_path(path))
        exchange_refuse(visit->exchange, HTTP_NOT_FOUND,
                        "there is nothing at %s; see /, /api/v1/openapi.json, /soap?wsdl and /bods", path);
}

/* A browser that follows a link from another site keeps its cookie back, so it may have one all the same. */
static void send_page(Visit *visit, const EmbeddedFile *page) {
    Buffer *html = exchange_respond(visit->exchange, HTTP_OK, assets->type);
    const char *mark = memory_require(strstr(page->content, LOGIN_MARK));
    cookie_read(visit);
    exchange_set_header(visit->exchange, "Content-Security-Policy", PAGE_POLICY);
    exchange_add_header(visit->exchange, "Referrer-Policy", "same-origin");
    buffer_append(html, page->content, (size_t)(mark - page->content));
    buffer_add(html, visit->login.user || origin_is_foreign(visit) ? mark : mark + strlen(LOGIN_MARK));
}

static void send_file(Visit *visit, const Asset *asset, const EmbeddedFile *file) {
    Exchange *exchange = visit->exchange;
    Digest digest = digest_of((Bytes){file->content, file->length});
    exchange_set_header(exchange, "Cache-Control", "no-cache");
    if (!exchange_is_unmodified(exchange,
                                arena_printf(visit->arena, "\"%.16s\"", digest_format(&digest).text)))
        buffer_append(exchange_respond(exchange, HTTP_OK, asset->type), file->content, file->length);
}

static void answer(Visit *visit) {
    const Asset *asset = visit->route;
    if (!asset) {
        Health health = vitals_health(&visit->gateway->vitals);
        health_answer(&health, visit->exchange);
    } else if (asset == assets) {
        send_page(visit, embedded_file(asset->file));
    } else {
        send_file(visit, asset, embedded_file(asset->file));
    }
}

const Door console_door = {.name = "other", .path = "/", .admit = admit, .answer = answer};
