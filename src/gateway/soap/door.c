/* door.c: /soap. A call becomes the BOD that has its noun, and the reply's noun or first fault is its answer.
 */
#include <inttypes.h>
#include <strings.h>

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "client/request/effect.h"
#include "gateway/doors.h"
#include "gateway/origin.h"
#include "gateway/soap/envelope.h"
#include "gateway/soap/faults.h"
#include "gateway/soap/response.h"
#include "gateway/soap/wsdl.h"

/* Until its envelope says otherwise. MTOM has the type of SOAP 1.2 in a parameter. */
static SoapCall call_by_headers(const Exchange *exchange) {
    const char *type = text_or(http_field(exchange->headers, "Content-Type"), "");
    return (SoapCall){.is_version_12 = strcasestr(type, SOAP_12_TYPE) != NULL};
}

/* For what is refused before its envelope has been read. */
static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    if (!text_equal(exchange->method, "POST")) {
        problem_add_json(exchange_respond(exchange, status, PROBLEM_TYPE), status, detail, NULL);
        return;
    }
    SoapCall call = call_by_headers(exchange);
    soap_read_start(&exchange->arena, exchange->body, &call);
    soap_respond_with_fault(exchange, &call, status, detail, NULL);
}

static void fail_call(Visit *visit, const SoapCall *call, const Error *error) {
    Mishap mishap = visit_mishap(visit, error);
    mishap_add_headers(visit, &mishap);
    soap_respond_with_fault(visit->exchange, call, mishap.status, mishap.detail, NULL);
}

static void reject_call(Visit *visit, const SoapCall *call, const Bod *request, const Effect *effect) {
    const Fault *declared = operation_fault(visit->arena, request, effect->faults),
                *told = declared ? declared : effect->faults;
    const char *reason = arena_printf(visit->arena, "%s: %s", fault_name(told->kind), told->description.text);
    Buffer detail = {0};
    if (declared)
        bod_write_fault(declared, request->dialect, &detail);
    if (effect->fault_count > 1)
        reason = arena_printf(visit->arena, "%s; and %" PRId64 " more", reason, effect->fault_count - 1);
    soap_respond_with_fault(visit->exchange, call, HTTP_BAD_REQUEST, reason, detail.data);
    buffer_free(&detail);
}

static void respond(Visit *visit, const SoapCall *call, const Bod *request, const Bod *reply) {
    Effect effect = effect_of(reply);
    if (request->type->verb != VERB_GET)
        exchange_add_header(visit->exchange, HEADER_POSITION, text_of_number(visit->arena, effect.position));
    if (effect.faults) {
        reject_call(visit, call, request, &effect);
        return;
    }
    Buffer *xml = soap_open_reply(visit->exchange, call);
    if (request->type->verb == VERB_GET)
        bod_write_noun(reply, xml);
    else
        buffer_printf(xml, "<%sResponse xmlns=\"%s\"/>", bod_noun_name(request->type),
                      vocabulary_namespace(IN_NOUNS, request->dialect));
    soap_close_reply(xml);
}

/* It has a new BODID, so each call is a new command. */
static Bod *request_of(Arena *arena, const SoapCall *call, Error *error) {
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
static Bytes body_as_xml(Visit *visit) {
    Bytes body = visit->exchange->body;
    const char *charset =
        strcasestr(text_or(http_field(visit->exchange->headers, "Content-Type"), ""), "charset=");
    if (!charset || body.data[0] != '<' || body.data[1] == '?' || body.data[1] == '\0')
        return body;
    charset += strlen("charset=") + (charset[strlen("charset=")] == '"');
    charset = arena_copy(visit->arena, charset, strcspn(charset, "\";/ "));
    Buffer converted = {0};
    if (strcasecmp(charset, "utf-8") != 0 && text_convert(&converted, body, charset))
        body = (Bytes){arena_copy(visit->arena, converted.data, converted.length), converted.length};
    buffer_free(&converted);
    return body;
}

/* Whoever cannot log in learns only that, whatever else is wrong with the call. */
static bool read_call(Visit *visit, SoapCall *call, Error *error) {
    Error flaw;
    bool was_read = soap_read(visit->arena, body_as_xml(visit), call, &flaw);
    const char *code = call->fault_code;
    call->fault_code = NULL;
    if (!visit->login.password && call->token_flaw)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "%s", call->token_flaw);
    if (!visit->login.password) {
        visit->login.user = call->user;
        visit->login.password = call->password;
    }
    if (!visit_check_login(visit, error))
        return false;
    call->fault_code = code;
    return was_read || fail(error, flaw.kind, "%s", error_text(&flaw).text);
}

/* A retry's header may differ, by a nonce or a time, so it goes by the noun alone. */
static bool begin_command(Visit *visit, const Bod *request, Error *error) {
    Buffer noun = {0};
    bod_write_noun(request, &noun);
    Digest digest = digest_of(buffer_bytes(&noun));
    buffer_free(&noun);
    visit->client->errand.fingerprint = arena_printf(visit->arena, "%.32s", digest_format(&digest).text);
    return visit_begin_writing(visit, NULL, true, error);
}

static bool check_not_mtom(const Exchange *exchange, Error *error) {
    if (!exchange_has_type(exchange, "multipart/related") &&
        !exchange_has_type(exchange, "application/xop+xml"))
        return true;
    return fail(error, ERROR_USAGE,
                "MTOM and attachments are not supported; send the plain envelope as " SOAP_11_TYPE
                " or " SOAP_12_TYPE
                ". In .NET, set the binding's messageEncoding to Text; in Java, turn the MTOMFeature off");
}

static void answer_call(Visit *visit) {
    Error error;
    if (!check_not_mtom(visit->exchange, &error) || !visit_may_read_body(visit, &error)) {
        visit_fail(visit, &error);
        return;
    }
    SoapCall call = call_by_headers(visit->exchange);
    Bod *request = read_call(visit, &call, &error) ? request_of(visit->arena, &call, &error) : NULL;
    buffer_free(&call.bod);
    bool is_ready = request && visit_connect(visit, &error) &&
                    (request->type->verb == VERB_GET || begin_command(visit, request, &error));
    const Bod *reply = is_ready ? ask(visit->client, visit->arena, request, &error) : NULL;
    if (reply)
        respond(visit, &call, request, reply);
    else
        fail_call(visit, &call, &error);
}

static void answer(Visit *visit) {
    Exchange *exchange = visit->exchange;
    const char *wanted = http_field(exchange->query, "wsdl");
    if (text_equal(exchange->method, "POST"))
        answer_call(visit);
    else if (text_listed((const char *[]){"", "rc4", "ws-cir", NULL}, text_or(wanted, "?")))
        wsdl_write(visit->arena, text_equal(wanted, "rc4") ? DIALECT_RC4 : DIALECT_WS_CIR_BOD,
                   arena_printf(visit->arena, "%s/soap", origin_of_gateway(visit)),
                   exchange_respond(exchange, HTTP_OK, SOAP_11_TYPE "; charset=utf-8"));
    else
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the descriptions are at /soap?wsdl and /soap?wsdl=rc4");
}

static void read_early_login(Visit *visit) {
    SoapCall call = call_by_headers(visit->exchange);
    soap_read_start(visit->arena, visit->exchange->body, &call);
    if (call.user && call.password && !call.token_flaw) {
        visit->login.user = call.user;
        visit->login.password = call.password;
    }
}

/* With no Basic login the body may have one, so it has to be read first. */
static void admit(Visit *visit) {
    Error error;
    if (!visit_allows(visit, "GET, POST") || text_equal(visit->exchange->method, "GET"))
        return;
    if (visit->login.password && !visit_check_login(visit, &error))
        visit_fail(visit, &error);
    else
        visit_has_plain_body(visit, "the envelope");
}

const Door soap_door = {.name = "soap",
                        .path = "/soap",
                        .admit = admit,
                        .answer = answer,
                        .refuse = refuse,
                        .read_early_login = read_early_login};
