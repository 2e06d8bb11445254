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
static SoapRequest soap_request_from_headers(const Exchange *exchange) {
    const char *type = text_or(http_field(exchange->headers, "Content-Type"), "");
    return (SoapRequest){.is_version_12 = strcasestr(type, SOAP_12_TYPE) != NULL};
}

/* For what is refused before its envelope has been read. */
static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    if (!text_equal(exchange->method, "POST")) {
        exchange_respond_with_problem(exchange, status, detail);
        return;
    }
    SoapRequest soap = soap_request_from_headers(exchange);
    soap_read_start(&exchange->arena, exchange->body, &soap);
    soap_respond_with_fault(exchange, &soap, status, detail, NULL);
}

static void respond_with_error(HttpRequest *http, const SoapRequest *soap, const Error *error) {
    HttpError failure = http_error_from(http, error, &wording_of_flags);
    http_error_add_headers(http, &failure);
    soap_respond_with_fault(http->exchange, soap, failure.status, failure.detail, NULL);
}

static void respond_with_faults(HttpRequest *http, const SoapRequest *soap, const Bod *request,
                                const Effect *effect) {
    const Fault *declared = soap_find_declared_fault(http->arena, request, effect->faults);
    const Fault *reported = declared ? declared : effect->faults;
    const char *reason =
        arena_printf(http->arena, "%s: %s", fault_name(reported->kind), reported->description.text);
    Buffer detail = {0};
    if (declared)
        bod_write_fault(declared, request->dialect, &detail);
    if (effect->fault_count > 1)
        reason = arena_printf(http->arena, "%s; and %" PRId64 " more", reason, effect->fault_count - 1);
    soap_respond_with_fault(http->exchange, soap, HTTP_BAD_REQUEST, reason, detail.data);
    buffer_free(&detail);
}

static void respond_with_reply(HttpRequest *http, const SoapRequest *soap, const Bod *request,
                               const Bod *reply) {
    Effect effect = effect_from_reply(reply);
    if (request->type->verb != VERB_GET)
        exchange_add_header(http->exchange, HEADER_POSITION, text_of_number(http->arena, effect.position));
    if (effect.faults) {
        respond_with_faults(http, soap, request, &effect);
        return;
    }
    Buffer *xml = soap_open_reply(http->exchange, soap);
    if (request->type->verb == VERB_GET)
        bod_write_noun(reply, xml);
    else
        buffer_printf(xml, "<%sResponse xmlns=\"%s\"/>", bod_noun_name(request->type),
                      vocabulary_namespace(IN_NOUNS, request->dialect));
    soap_close_reply(xml);
}

/* It has a new BODID, so each call is a new command. */
static Bod *build_bod(Arena *arena, const SoapRequest *soap, Error *error) {
    const Bod *read = bod_read(arena, buffer_bytes(&soap->bod));
    if (read->problems) {
        const char *reason = reason_name(read->problems->reason);
        fail_with_code(reason_error_code(reason), error, ERROR_USAGE, "%s: %s", reason,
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
    charset += strlen("charset=");
    if (*charset == '"')
        charset++;
    charset = arena_copy(http->arena, charset, strcspn(charset, "\";/ "));
    Buffer converted = {0};
    if (strcasecmp(charset, "utf-8") != 0 && text_convert_to_utf8(&converted, body, charset))
        body = (Bytes){arena_copy(http->arena, converted.data, converted.length), converted.length};
    buffer_free(&converted);
    return body;
}

/* Whoever cannot log in learns only that, whatever else is wrong with the call. */
static bool read_and_authenticate(HttpRequest *http, SoapRequest *soap, Error *error) {
    Error flaw;
    bool was_read = soap_read(http->arena, body_as_xml(http), soap, &flaw);
    const char *code = soap->fault_code;
    soap->fault_code = NULL;
    if (!http->login.password && soap->token_flaw)
        return fail_with_code(CODE_LOGIN, error, ERROR_REFUSED, "%s", soap->token_flaw);
    if (!http->login.password) {
        http->login.user = soap->user;
        http->login.password = soap->password;
    }
    if (!login_check(http, error))
        return false;
    soap->fault_code = code;
    if (was_read)
        return true;
    *error = flaw;
    error->code = CODE_NONE; /* its kind alone decides the status of a flaw in the envelope */
    return false;
}

/* A retry's header may differ, by a nonce or a time, so it goes by the noun alone. */
static bool begin_command(HttpRequest *http, const Bod *request, Error *error) {
    Buffer noun = {0};
    bod_write_noun(request, &noun);
    Digest digest = digest_of(buffer_bytes(&noun));
    buffer_free(&noun);
    http->client->context.fingerprint = arena_printf(http->arena, "%.32s", digest_format(&digest).text);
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

/* Returns the reply, or NULL. */
static const Bod *send_bod(HttpRequest *http, Bod *request, Error *error) {
    if (!login_connect(http, error))
        return NULL;
    if (request->type->verb != VERB_GET && !begin_command(http, request, error))
        return NULL;
    return request_run(http->client, http->arena, request, error);
}

static void handle_post(HttpRequest *http) {
    Error error;
    if (!check_not_mtom(http->exchange, &error) || !http_request_reserve_body(http, &error)) {
        http_error_respond(http, &error);
        return;
    }
    SoapRequest soap = soap_request_from_headers(http->exchange);
    Bod *request = NULL;
    if (read_and_authenticate(http, &soap, &error))
        request = build_bod(http->arena, &soap, &error);
    buffer_free(&soap.bod);
    const Bod *reply = request ? send_bod(http, request, &error) : NULL;
    if (reply)
        respond_with_reply(http, &soap, request, reply);
    else
        respond_with_error(http, &soap, &error);
}

static void handle(HttpRequest *http) {
    Exchange *exchange = http->exchange;
    const char *wanted = http_field(exchange->query, "wsdl");
    if (text_equal(exchange->method, "POST"))
        handle_post(http);
    else if (text_is_listed((const char *[]){"", "rc4", "ws-cir", NULL}, text_or(wanted, "?")))
        wsdl_write(http->arena, text_equal(wanted, "rc4") ? DIALECT_RC4 : DIALECT_WS_CIR_BOD,
                   arena_printf(http->arena, "%s/soap", origin_of_gateway(http)),
                   exchange_respond(exchange, HTTP_OK, SOAP_11_TYPE "; charset=utf-8"));
    else
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the descriptions are at /soap?wsdl and /soap?wsdl=rc4");
}

static void read_early_login(HttpRequest *http) {
    SoapRequest soap = soap_request_from_headers(http->exchange);
    soap_read_start(http->arena, http->exchange->body, &soap);
    if (soap.user && soap.password && !soap.token_flaw) {
        http->login.user = soap.user;
        http->login.password = soap.password;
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
