#include "gateway/soap/handler.h"

#include <inttypes.h>
#include <strings.h>

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "client/request/effect.h"
#include "gateway/request/http_error.h"
#include "gateway/request/idempotency.h"
#include "gateway/request/login.h"
#include "gateway/request/origin.h"
#include "gateway/soap/envelope.h"
#include "gateway/soap/faults.h"
#include "gateway/soap/response.h"
#include "gateway/soap/wsdl.h"

/* Until its envelope says otherwise. MTOM has the type of SOAP 1.2 in a parameter. */
static SoapRequest call_by_headers(const Exchange *exchange) {
    const char *type = text_or(http_field(exchange->headers, "Content-Type"), "");
    return (SoapRequest){.is_version_12 = strcasestr(type, SOAP_12_TYPE) != NULL};
}

/* For what is refused before its envelope has been read. */
static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    if (!text_equal(exchange->method, "POST")) {
        exchange_respond_with_problem(exchange, status, detail);
        return;
    }
    SoapRequest call = call_by_headers(exchange);
    soap_read_start(&exchange->arena, exchange->body, &call);
    soap_respond_with_fault(exchange, &call, status, detail, NULL);
}

static void fail_call(HttpRequest *http, const SoapRequest *call, const Error *error) {
    HttpError failure = http_error_from(http, error, &wording_of_flags);
    http_error_add_headers(http, &failure);
    soap_respond_with_fault(http->exchange, call, failure.status, failure.detail, NULL);
}

static void reject_call(HttpRequest *http, const SoapRequest *call, const Bod *request,
                        const Effect *effect) {
    const Fault *declared = soap_find_declared_fault(http->arena, request, effect->faults),
                *told = declared ? declared : effect->faults;
    const char *reason = arena_printf(http->arena, "%s: %s", fault_name(told->kind), told->description.text);
    Buffer detail = {0};
    if (declared)
        bod_write_fault(declared, request->dialect, &detail);
    if (effect->fault_count > 1)
        reason = arena_printf(http->arena, "%s; and %" PRId64 " more", reason, effect->fault_count - 1);
    soap_respond_with_fault(http->exchange, call, HTTP_BAD_REQUEST, reason, detail.data);
    buffer_free(&detail);
}

static void respond(HttpRequest *http, const SoapRequest *call, const Bod *request, const Bod *reply) {
    Effect effect = effect_of(reply);
    if (request->type->verb != VERB_GET)
        exchange_add_header(http->exchange, HEADER_POSITION, text_of_number(http->arena, effect.position));
    if (effect.faults) {
        reject_call(http, call, request, &effect);
        return;
    }
    Buffer *xml = soap_open_reply(http->exchange, call);
    if (request->type->verb == VERB_GET)
        bod_write_noun(reply, xml);
    else
        buffer_printf(xml, "<%sResponse xmlns=\"%s\"/>", bod_noun_name(request->type),
                      vocabulary_namespace(IN_NOUNS, request->dialect));
    soap_close_reply(xml);
}

/* It has a new BODID, so each call is a new command. */
static Bod *request_of(Arena *arena, const SoapRequest *call, Error *error) {
    const Bod *read = bod_read(arena, buffer_bytes(&call->bod));
    if (read->problems) {
        const char *reason = reason_name(read->problems->reason);
        fail_as(reason_error_code(reason), error, ERROR_USAGE, "%s: %s", reason,
                problem_describe(arena, read->problems));
        return NULL;
    }
    Bod *request = request_new(arena, read->request.service);
    request->dialect = read->dialect;
    request->request = read->request;
    request->request.options.given = true;
    request->header.confirmation_code.text = "Always";
    return request;
}

/* XML that declares no encoding is in the one that its Content-Type says. */
static Bytes body_as_xml(HttpRequest *http) {
    Bytes body = http->exchange->body;
    const char *charset =
        strcasestr(text_or(http_field(http->exchange->headers, "Content-Type"), ""), "charset=");
    if (!charset || body.data[0] != '<' || body.data[1] == '?' || body.data[1] == '\0')
        return body;
    charset += strlen("charset=") + (charset[strlen("charset=")] == '"');
    charset = arena_copy(http->arena, charset, strcspn(charset, "\";/ "));
    Buffer converted = {0};
    if (strcasecmp(charset, "utf-8") != 0 && text_convert(&converted, body, charset))
        body = (Bytes){arena_copy(http->arena, converted.data, converted.length), converted.length};
    buffer_free(&converted);
    return body;
}

/* Whoever cannot log in learns only that, whatever else is wrong with the call. */
static bool read_call(HttpRequest *http, SoapRequest *call, Error *error) {
    Error flaw;
    bool was_read = soap_read(http->arena, body_as_xml(http), call, &flaw);
    const char *code = call->fault_code;
    call->fault_code = NULL;
    if (!http->login.password && call->token_flaw)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "%s", call->token_flaw);
    if (!http->login.password) {
        http->login.user = call->user;
        http->login.password = call->password;
    }
    if (!login_check(http, error))
        return false;
    call->fault_code = code;
    return was_read || fail(error, flaw.kind, "%s", error_text(&flaw).text);
}

/* A retry's header may differ, by a nonce or a time, so it goes by the noun alone. */
static bool begin_command(HttpRequest *http, const Bod *request, Error *error) {
    Buffer noun = {0};
    bod_write_noun(request, &noun);
    Digest digest = digest_of(buffer_bytes(&noun));
    buffer_free(&noun);
    http->client->errand.fingerprint = arena_printf(http->arena, "%.32s", digest_format(&digest).text);
    return idempotency_begin_write(http, NULL, KEY_GENERATED_IF_MISSING, error);
}

static bool check_not_mtom(const Exchange *exchange, Error *error) {
    if (!exchange_has_content_type(exchange, "multipart/related") &&
        !exchange_has_content_type(exchange, "application/xop+xml"))
        return true;
    return fail(error, ERROR_USAGE,
                "MTOM and attachments are not supported; send the plain envelope as " SOAP_11_TYPE
                " or " SOAP_12_TYPE
                ". In .NET, set the binding's messageEncoding to Text; in Java, turn the MTOMFeature off");
}

static void answer_call(HttpRequest *http) {
    Error error;
    if (!check_not_mtom(http->exchange, &error) || !http_request_reserve_body(http, &error)) {
        http_error_respond(http, &error);
        return;
    }
    SoapRequest call = call_by_headers(http->exchange);
    Bod *request = read_call(http, &call, &error) ? request_of(http->arena, &call, &error) : NULL;
    buffer_free(&call.bod);
    bool is_ready = request && login_connect(http, &error) &&
                    (request->type->verb == VERB_GET || begin_command(http, request, &error));
    const Bod *reply = is_ready ? ask(http->client, http->arena, request, &error) : NULL;
    if (reply)
        respond(http, &call, request, reply);
    else
        fail_call(http, &call, &error);
}

static void handle(HttpRequest *http) {
    Exchange *exchange = http->exchange;
    const char *wanted = http_field(exchange->query, "wsdl");
    if (text_equal(exchange->method, "POST"))
        answer_call(http);
    else if (text_listed((const char *[]){"", "rc4", "ws-cir", NULL}, text_or(wanted, "?")))
        wsdl_write(http->arena, text_equal(wanted, "rc4") ? DIALECT_RC4 : DIALECT_WS_CIR_BOD,
                   arena_printf(http->arena, "%s/soap", origin_of_gateway(http)),
                   exchange_respond(exchange, HTTP_OK, SOAP_11_TYPE "; charset=utf-8"));
    else
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the descriptions are at /soap?wsdl and /soap?wsdl=rc4");
}

static void read_early_login(HttpRequest *http) {
    SoapRequest call = call_by_headers(http->exchange);
    soap_read_start(http->arena, http->exchange->body, &call);
    if (call.user && call.password && !call.token_flaw) {
        http->login.user = call.user;
        http->login.password = call.password;
    }
}

/* With no Basic login the body may have one, so it has to be read first. */
static void check_headers(HttpRequest *http) {
    Error error;
    if (!http_request_check_method(http, "GET, POST") || text_equal(http->exchange->method, "GET"))
        return;
    if (http->login.password && !login_check(http, &error))
        http_error_respond(http, &error);
    else
        http_request_check_plain_body(http, "the envelope");
}

const ProtocolHandler soap_handler = {.name = "soap",
                                      .path = "/soap",
                                      .check_headers = check_headers,
                                      .handle = handle,
                                      .refuse = refuse,
                                      .read_early_login = read_early_login};
