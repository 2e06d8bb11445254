#include "gateway/eie/handler.h"

#include "base/text.h"
#include "bod/writer.h"
#include "gateway/eie/operation.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"
#include "gateway/request/xml_start.h"

/* It is made on first use, since a request can be refused before it reaches this door. */
static EieTask *operation_of(HttpRequest *http) {
    if (!http->handler_data) {
        EieTask *operation = ARENA_NEW(http->arena, EieTask);
        *operation = (EieTask){.http = http, .request.operation = EIE_UNKNOWN, .objects.arena = http->arena};
        http->handler_data = operation;
    }
    return (EieTask *)http->handler_data;
}

/* What a response has in place of its content when it has failed. */
static void add_emptiness(const EieRequest *request, Buffer *xml) {
    if (request->operation == EIE_GET)
        buffer_add(xml, "<Objects/>");
    if (request->operation != EIE_HISTORY || !request->targets)
        return;
    buffer_add(xml, "<Key>");
    for (const EieValue *part = request->targets->key; part; part = part->next)
        eie_add_values(xml, part->element, &(PropertyValue){.value.text = part->text});
    buffer_add(xml, "</Key>");
}

static void respond(EieTask *operation, HttpStatus status, bool has_content) {
    const EieRequest *request = &operation->request;
    const char *name = eie_operation_name(request->operation);
    Buffer *xml = exchange_respond(operation->http->exchange, status, "application/xml; charset=utf-8");
    buffer_add(xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<" EIE_ROOT);
    if (request->tree.namespace)
        xml_add_attribute(xml, "xmlns", request->tree.namespace);
    buffer_add_char(xml, '>');
    if (name)
        buffer_printf(xml, "<%sResp>", name);
    if (has_content)
        buffer_add(xml, buffer_text(&operation->body));
    else
        add_emptiness(request, xml);
    buffer_printf(xml,
                  "<OperationResults success=\"%s\" resp_timestamp=\"%s\" "
                  "exec_duration=\"PT%.3fS\">%s</OperationResults>",
                  operation->errors ? "false" : "true", moment_format(moment_now()).text,
                  (double)(clock_micros() - operation->http->started_at) / 1e6,
                  buffer_text(&operation->results));
    if (name)
        buffer_printf(xml, "</%sResp>", name);
    buffer_add(xml, "</" EIE_ROOT ">\n");
    buffer_free(&operation->body);
    buffer_free(&operation->results);
}

/* What an operation cannot do is its result, not HTTP's. */
static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    EieTask *operation = operation_of(exchange->state);
    bool is_result =
        status == HTTP_NOT_IMPLEMENTED || status == HTTP_CONFLICT || status == HTTP_UNPROCESSABLE;
    if (!operation->request.tree.root)
        operation->request.tree = xml_read_start(&exchange->arena, exchange->body);
    eie_report(operation, true, (int)status, "%s", detail);
    respond(operation, is_result ? HTTP_OK : status, false);
}

static void read_key_name(EieTask *operation) {
    Exchange *exchange = operation->http->exchange;
    const HttpField *query = exchange->query;
    operation->key = eie_decode_name(&exchange->arena, query ? query->value : "IDInSource");
    if (query && (query->next || !text_equal(query->name, "key") || !operation->key[0]))
        exchange_refuse(exchange, HTTP_BAD_REQUEST,
                        "the one parameter is \"key\", which names the element that has the identifier");
}

static void check_headers(HttpRequest *http) {
    EieTask *operation = operation_of(http);
    Identifier *home = &operation->objects.home;
    login_check_post(http, "the request");
    if (!http->exchange->response.status &&
        http_request_read_path(http, "/eie/REGISTRY/CATEGORY/SOURCE",
                               (Field *[]){&home->registry, &home->category, &home->source}, 3))
        read_key_name(operation);
}

static void handle(HttpRequest *http) {
    static bool (*const operations[])(EieTask *, Error *) = {eie_get_objects, eie_get_history,
                                                             eie_update_objects};
    EieTask *operation = operation_of(http);
    Error error;
    bool is_ready = http_request_reserve_body(http, &error) &&
                    eie_read_request(http->arena, http->exchange->body, operation->key,
                                     operation->objects.home.category.text, &operation->request, &error) &&
                    login_connect(http, &error);
    operation->objects.client = http->client;
    if (is_ready && operations[operation->request.operation](operation, &error))
        respond(operation, HTTP_OK, eie_may_continue(operation));
    else
        http_error_respond(http, &error);
}

const ProtocolHandler eie_handler = {
    .name = "eie", .path = "/eie/", .check_headers = check_headers, .handle = handle, .refuse = refuse};
