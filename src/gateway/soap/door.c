/* door.c: /soap. A call becomes the BOD that has its noun, and the reply's noun or first fault is its answer.
 */
#include <inttypes.h>
#include <strings.h>

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "client/effect.h"
#include "gateway/doors.h"
#include "gateway/origin.h"
#include "gateway/soap/envelope.h"
#include "gateway/soap/faults.h"
#include "gateway/soap/wsdl.h"

#define SOAP_11_TYPE "text/xml"
#define SOAP_12_TYPE "application/soap+xml"

enum { LONGEST_REASON = 4000 };

static Buffer *open_envelope(Visit *visit, const SoapCall *call, HttpStatus status) {
    Buffer *xml = exchange_respond(visit->exchange, status,
                                   call->is_version_12 ? SOAP_12_TYPE "; charset=utf-8"
                                                       : SOAP_11_TYPE "; charset=utf-8");
    buffer_printf(xml,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<soap:Envelope xmlns:soap=\"%s\"><soap:Body>",
                  call->is_version_12 ? SOAP_12_NAMESPACE : SOAP_11_NAMESPACE);
    return xml;
}

static void close_envelope(Buffer *xml) {
    buffer_add(xml, "</soap:Body></soap:Envelope>\n");
}

/* SOAP gives a fault the status 500, or in 1.2 a sender's 400. What HTTP itself must act on keeps its own. */
static HttpStatus status_of_fault(const SoapCall *call, HttpStatus status) {
    if (status == HTTP_UNAUTHORIZED || status == HTTP_FORBIDDEN || status == HTTP_TOO_LARGE ||
        status == HTTP_TOO_MANY_REQUESTS || status == HTTP_UNAVAILABLE)
        return status;
    return call->is_version_12 && status < HTTP_INTERNAL_ERROR && !call->fault_code ? HTTP_BAD_REQUEST
                                                                                    : HTTP_INTERNAL_ERROR;
}

static void respond_with_fault(Visit *visit, const SoapCall *call, HttpStatus status, const char *reason,
                               const char *detail) {
    Buffer *xml = open_envelope(visit, call, status_of_fault(call, status));
    bool is_ours = status >= HTTP_INTERNAL_ERROR, is_12 = call->is_version_12;
    if (is_12)
        buffer_printf(xml,
                      "<soap:Fault><soap:Code><soap:Value>soap:%s</soap:Value></"
                      "soap:Code><soap:Reason><soap:Text xml:lang=\"en\">",
                      text_or(call->fault_code, is_ours ? "Receiver" : "Sender"));
    else
        buffer_printf(xml, "<soap:Fault><faultcode>soap:%s</faultcode><faultstring>",
                      text_or(call->fault_code, is_ours ? "Server" : "Client"));
    xml_add_text(xml, text_printable(visit->arena, bytes_of(reason), LONGEST_REASON), false);
    buffer_add(xml, is_12 ? "</soap:Text></soap:Reason>" : "</faultstring>");
    if (detail)
        buffer_printf(xml, is_12 ? "<soap:Detail>%s</soap:Detail>" : "<detail>%s</detail>", detail);
    buffer_add(xml, "</soap:Fault>");
    close_envelope(xml);
}

static void fail_call(Visit *visit, const SoapCall *call, const Error *error) {
    Mishap mishap = visit_mishap(visit, error);
    mishap_add_headers(visit, &mishap);
    respond_with_fault(visit, call, mishap.status, mishap.detail, NULL);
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
    respond_with_fault(visit, call, HTTP_BAD_REQUEST, reason, detail.data);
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
    Buffer *xml = open_envelope(visit, call, HTTP_OK);
    if (request->type->verb == VERB_GET)
        bod_write_noun(reply, xml);
    else
        buffer_printf(xml, "<%sResponse xmlns=\"%s\"/>", bod_noun_name(request->type),
                      vocabulary_namespace(IN_NOUNS, request->dialect));
    close_envelope(xml);
}

/* It has a new BODID, so each call is a new command. */
static Bod *request_of(Arena *arena, const SoapCall *call, Error *error) {
    const Bod *read = bod_read(arena, buffer_bytes(&call->bod));
    if (read->problems) {
        const char *reason = reason_name(read->problems->reason);
        fail_as(reason_detail(reason), error, ERROR_USAGE, "%s: %s", reason,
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
    if (!visit->login.password && call->has_password_digest)
        return fail_as(DETAIL_LOGIN, error, ERROR_REFUSED,
                       "the broker cannot check a PasswordDigest; send PasswordText");
    if (!visit->login.password)
        visit->login = (Login){call->user, call->password, visit->login.peer};
    if (!visit_check_login(visit, error))
        return false;
    call->fault_code = code;
    return was_read || fail(error, flaw.kind, "%s", flaw.message);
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

static void answer_call(Visit *visit) {
    SoapCall call = {.is_version_12 = exchange_has_type(visit->exchange, SOAP_12_TYPE)};
    Error error;
    Bod *request = visit_may_read_body(visit, &error) && read_call(visit, &call, &error)
                       ? request_of(visit->arena, &call, &error)
                       : NULL;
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

/* With no Basic login the body may have one, so it has to be read first. */
static void admit(Visit *visit) {
    Error error;
    if (!visit_allows(visit, "GET, POST") || text_equal(visit->exchange->method, "GET"))
        return;
    if (visit->login.password && !visit_check_login(visit, &error))
        fail_call(visit, &(SoapCall){.is_version_12 = exchange_has_type(visit->exchange, SOAP_12_TYPE)},
                  &error);
    else
        visit_has_plain_body(visit, "the envelope");
}

const Door soap_door = {"soap", "/soap", admit, answer};
