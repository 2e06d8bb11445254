#include "gateway/soap/response.h"

#include "base/text.h"
#include "bod/writer.h"

enum { LONGEST_REASON = 4000, TIMESTAMP_SECONDS = 300, MICROS_A_SECOND = 1000000 };

/* WS-Security's profile allows no finer time than milliseconds. */
static void add_time(Buffer *xml, const char *element, Moment moment) {
    buffer_printf(xml, "<wsu:%s>%.*sZ</wsu:%s>", element, (int)strlen("2026-03-14T09:30:00.000"),
                  moment_format(moment).text, element);
}

/* It has no mustUnderstand, since a client that sends a Timestamp need not be able to read one. */
static void add_timestamp(Buffer *xml) {
    Moment now = moment_now();
    buffer_add(xml, "<soap:Header><wsse:Security xmlns:wsse=\"" SECURITY_NAMESPACE "\">"
                    "<wsu:Timestamp xmlns:wsu=\"" SECURITY_UTILITY_NAMESPACE "\">");
    add_time(xml, "Created", now);
    add_time(xml, "Expires", now + (Moment)TIMESTAMP_SECONDS * MICROS_A_SECOND);
    buffer_add(xml, "</wsu:Timestamp></wsse:Security></soap:Header>");
}

static Buffer *open_envelope(Exchange *exchange, const SoapRequest *soap, HttpStatus status) {
    const char *type = soap->is_version_12 ? SOAP_12_TYPE "; charset=utf-8" : SOAP_11_TYPE "; charset=utf-8";
    Buffer *xml = exchange_respond(exchange, status, type);
    buffer_printf(xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<soap:Envelope xmlns:soap=\"%s\">",
                  soap->is_version_12 ? SOAP_12_NAMESPACE : SOAP_11_NAMESPACE);
    if (soap->has_timestamp)
        add_timestamp(xml);
    buffer_add(xml, "<soap:Body>");
    return xml;
}

Buffer *soap_open_reply(Exchange *exchange, const SoapRequest *soap) {
    return open_envelope(exchange, soap, HTTP_OK);
}

void soap_close_reply(Buffer *xml) {
    buffer_add(xml, "</soap:Body></soap:Envelope>\n");
}

/* .NET's WCF does not name itself. With a UsernameToken it sends a Timestamp. With any login it names an
 * action and, unlike the other SOAP libraries, sends no User-Agent. */
static bool may_be_wcf(const Exchange *exchange, const SoapRequest *soap) {
    const char *type = text_or(http_field(exchange->headers, "Content-Type"), "");
    bool names_action = http_field(exchange->headers, "SOAPAction") || strstr(type, "action=");
    return soap->has_timestamp || (names_action && !http_field(exchange->headers, "User-Agent"));
}

/* A client may send its Basic login only once it has been asked for it. */
static bool is_basic_challenge(const Exchange *exchange, const SoapRequest *soap, HttpStatus status) {
    return status == HTTP_UNAUTHORIZED && (!soap->user || http_field(exchange->headers, "Authorization"));
}

static bool means_something_to_http(HttpStatus status) {
    return status == HTTP_UNAUTHORIZED || status == HTTP_FORBIDDEN || status == HTTP_TOO_LARGE ||
           status == HTTP_WRONG_MEDIA_TYPE || status == HTTP_TOO_MANY_REQUESTS || status == HTTP_UNAVAILABLE;
}

/* SOAP gives a fault the status 500, or in 1.2 a sender's 400. WCF throws away the body of any but a 500, so
 * its caller would never learn the reason, nor that a command may have been executed. */
static HttpStatus status_of_fault(const Exchange *exchange, const SoapRequest *soap, HttpStatus status) {
    if (may_be_wcf(exchange, soap) && !is_basic_challenge(exchange, soap, status))
        return HTTP_INTERNAL_ERROR;
    if (means_something_to_http(status))
        return status;
    if (soap->is_version_12 && status < HTTP_INTERNAL_ERROR && !soap->fault_code)
        return HTTP_BAD_REQUEST;
    return HTTP_INTERNAL_ERROR;
}

static void add_fault_11(Buffer *xml, const char *code, const char *reason, const char *detail) {
    buffer_printf(xml, "<soap:Fault><faultcode>soap:%s</faultcode><faultstring>", code);
    xml_add_text(xml, reason, false);
    buffer_add(xml, "</faultstring>");
    if (detail)
        buffer_printf(xml, "<detail>%s</detail>", detail);
    buffer_add(xml, "</soap:Fault>");
}

static void add_fault_12(Buffer *xml, const char *code, const char *reason, const char *detail) {
    buffer_printf(xml, "<soap:Fault><soap:Code><soap:Value>soap:%s</soap:Value></soap:Code>", code);
    buffer_add(xml, "<soap:Reason><soap:Text xml:lang=\"en\">");
    xml_add_text(xml, reason, false);
    buffer_add(xml, "</soap:Text></soap:Reason>");
    if (detail)
        buffer_printf(xml, "<soap:Detail>%s</soap:Detail>", detail);
    buffer_add(xml, "</soap:Fault>");
}

void soap_respond_with_fault(Exchange *exchange, const SoapRequest *soap, HttpStatus status,
                             const char *reason, const char *detail) {
    const char *printable = text_printable(&exchange->arena, bytes_of(reason), LONGEST_REASON);
    bool is_ours = status >= HTTP_INTERNAL_ERROR;
    Buffer *xml = open_envelope(exchange, soap, status_of_fault(exchange, soap, status));
    if (soap->is_version_12)
        add_fault_12(xml, text_or(soap->fault_code, is_ours ? "Receiver" : "Sender"), printable, detail);
    else
        add_fault_11(xml, text_or(soap->fault_code, is_ours ? "Server" : "Client"), printable, detail);
    soap_close_reply(xml);
}
