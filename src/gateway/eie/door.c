/* door.c: POST /eie/REGISTRY/CATEGORY/SOURCE, for CygNet's Enterprise Operations. */
#include "base/text.h"
#include "bod/writer.h"
#include "gateway/doors.h"
#include "gateway/eie/operation.h"
#include "gateway/xml_start.h"

/* It is made on first use, since a request can be refused before it reaches this door. */
static Operation *operation_of(Visit *visit) {
    if (!visit->route) {
        Operation *operation = ARENA_NEW(visit->arena, Operation);
        *operation =
            (Operation){.visit = visit, .request.operation = EIE_UNKNOWN, .objects.arena = visit->arena};
        visit->route = operation;
    }
    return (Operation *)visit->route;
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

static void respond(Operation *operation, HttpStatus status, bool has_content) {
    const EieRequest *request = &operation->request;
    const char *name = eie_operation_name(request->operation);
    Buffer *xml = exchange_respond(operation->visit->exchange, status, "application/xml; charset=utf-8");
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
                  (double)(clock_micros() - operation->visit->started_at) / 1e6,
                  buffer_text(&operation->results));
    if (name)
        buffer_printf(xml, "</%sResp>", name);
    buffer_add(xml, "</" EIE_ROOT ">\n");
    buffer_free(&operation->body);
    buffer_free(&operation->results);
}

/* What an operation cannot do is its result, not HTTP's. */
static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    Operation *operation = operation_of(exchange->state);
    bool is_result =
        status == HTTP_NOT_IMPLEMENTED || status == HTTP_CONFLICT || status == HTTP_UNPROCESSABLE;
    if (!operation->request.tree.root)
        operation->request.tree = xml_read_start(&exchange->arena, exchange->body);
    eie_report(operation, true, (int)status, "%s", detail);
    respond(operation, is_result ? HTTP_OK : status, false);
}

static void read_key_name(Operation *operation) {
    Exchange *exchange = operation->visit->exchange;
    const HttpField *query = exchange->query;
    operation->key = eie_decode(&exchange->arena, query ? query->value : "IDInSource");
    if (query && (query->next || !text_equal(query->name, "key") || !operation->key[0]))
        exchange_refuse(exchange, HTTP_BAD_REQUEST,
                        "the one parameter is \"key\", which names the element that has the identifier");
}

static void admit(Visit *visit) {
    Operation *operation = operation_of(visit);
    Identifier *home = &operation->objects.home;
    visit_admit_post(visit, "the request");
    if (!visit->exchange->response.status &&
        visit_read_path(visit, "/eie/REGISTRY/CATEGORY/SOURCE",
                        (Field *[]){&home->registry, &home->category, &home->source}, 3))
        read_key_name(operation);
}

static void answer(Visit *visit) {
    static bool (*const operations[])(Operation *, Error *) = {eie_get_objects, eie_get_history,
                                                               eie_update_objects};
    Operation *operation = operation_of(visit);
    Error error;
    bool is_ready = visit_may_read_body(visit, &error) &&
                    eie_read(visit->arena, visit->exchange->body, operation->key,
                             operation->objects.home.category.text, &operation->request, &error) &&
                    visit_connect(visit, &error);
    operation->objects.client = visit->client;
    if (is_ready && operations[operation->request.operation](operation, &error))
        respond(operation, HTTP_OK, eie_goes_on(operation));
    else
        visit_fail(visit, &error);
}

const Door eie_door = {.name = "eie", .path = "/eie/", .admit = admit, .answer = answer, .refuse = refuse};
