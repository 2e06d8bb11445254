#include "gateway/eie/handler.h"

#include "base/memory.h"
#include "base/text.h"
#include "bod/writer.h"
#include "gateway/eie/operation.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"
#include "gateway/request/xml_start.h"

/* It is made on first use, since a request can be refused before it reaches this handler. */
static EieTask *task_of(HttpRequest *http) {
    if (!http->handler_data) {
        EieTask *task = ARENA_NEW(http->arena, EieTask);
        *task = (EieTask){.http = http, .request.operation = EIE_UNKNOWN, .objects.arena = http->arena};
        http->handler_data = task;
    }
    return (EieTask *)http->handler_data;
}

/* What a response has in place of its content when it has failed. */
static void add_empty_content(const EieRequest *request, Buffer *xml) {
    if (request->operation == EIE_GET)
        buffer_add(xml, "<Objects/>");
    if (request->operation != EIE_HISTORY || !request->targets)
        return;
    buffer_add(xml, "<Key>");
    for (const EieValue *part = request->targets->key; part; part = part->next)
        eie_add_values(xml, part->element, &(PropertyValue){.value.text = part->text});
    buffer_add(xml, "</Key>");
}

static void respond(EieTask *task, HttpStatus status, bool has_content) {
    const EieRequest *request = &task->request;
    const char *name = eie_operation_name(request->operation);
    Buffer *xml = exchange_respond(task->http->exchange, status, "application/xml; charset=utf-8");
    buffer_add(xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<" EIE_ROOT);
    if (request->tree.namespace)
        xml_add_attribute(xml, "xmlns", request->tree.namespace);
    buffer_add_char(xml, '>');
    if (name)
        buffer_printf(xml, "<%sResp>", name);
    if (has_content)
        buffer_add(xml, buffer_text(&task->body));
    else
        add_empty_content(request, xml);
    buffer_printf(xml,
                  "<OperationResults success=\"%s\" resp_timestamp=\"%s\" "
                  "exec_duration=\"PT%.3fS\">%s</OperationResults>",
                  task->errors ? "false" : "true", moment_format(moment_now()).text,
                  (double)(clock_micros() - task->http->started_at) / 1e6, buffer_text(&task->results));
    if (name)
        buffer_printf(xml, "</%sResp>", name);
    buffer_add(xml, "</" EIE_ROOT ">\n");
    buffer_free(&task->body);
    buffer_free(&task->results);
}

/* What an operation cannot do is its result, not HTTP's. */
static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    EieTask *task = task_of(exchange->state);
    bool is_result =
        status == HTTP_NOT_IMPLEMENTED || status == HTTP_CONFLICT || status == HTTP_UNPROCESSABLE;
    if (!task->request.tree.root)
        task->request.tree = xml_read_start(&exchange->arena, exchange->body);
    eie_report(task, true, (int)status, "%s", detail);
    respond(task, is_result ? HTTP_OK : status, false);
}

static void read_key_name(EieTask *task) {
    Exchange *exchange = task->http->exchange;
    const HttpField *query = exchange->query;
    task->key = eie_decode_name(&exchange->arena, query ? query->value : "IDInSource");
    if (query && (query->next || !text_equal(query->name, "key") || !task->key[0]))
        exchange_refuse(exchange, HTTP_BAD_REQUEST,
                        "the one parameter is \"key\", which names the element that has the identifier");
}

static void check_headers(HttpRequest *http) {
    EieTask *task = task_of(http);
    Identifier *home = &task->objects.home;
    login_check_post(http, "the request");
    if (http->exchange->response.status)
        return;
    Field *parts[] = {&home->registry, &home->category, &home->source};
    if (http_request_read_path(http, "/eie/REGISTRY/CATEGORY/SOURCE", parts, COUNT_OF(parts)))
        read_key_name(task);
}

static bool run_task(EieTask *task, Error *error) {
    HttpRequest *http = task->http;
    if (!http_request_reserve_body(http, error))
        return false;
    const char *category = task->objects.home.category.text;
    if (!eie_read_request(http->arena, http->exchange->body, task->key, category, &task->request, error))
        return false;
    if (!login_connect(http, error))
        return false;
    task->objects.client = http->client;
    if (task->request.operation == EIE_GET)
        return eie_get_objects(task, error);
    if (task->request.operation == EIE_HISTORY)
        return eie_get_history(task, error);
    return eie_update_objects(task, error);
}

static void handle(HttpRequest *http) {
    EieTask *task = task_of(http);
    Error error;
    if (run_task(task, &error))
        respond(task, HTTP_OK, eie_may_continue(task));
    else
        http_error_respond(http, &error);
}

const ProtocolHandler eie_handler = {
    .name = "eie", .path = "/eie/", .check_headers = check_headers, .handle = handle, .refuse = refuse};
