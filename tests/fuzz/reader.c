/* Any bytes can be read, what is accepted can be made into a call, and every reply is itself a valid BOD. */
#include "bod/reader.h"
#include "bod/reply.h"
#include "fuzz.h"
#include "store/command/command.h"
#include "store/query/query.h"

enum { LIMIT = 1 << 20 };

static ReplyText execute(Arena *arena, const Bod *bod) {
    ReplyText reply = {0};
    if (service_is_query(bod->request.service)) {
        Query query = query_of_request(arena, &bod->request, NULL);
        call_free(query_call(arena, &query, LIMIT, false));
        REQUIRE(reply_to_query(arena, bod, &(Found){0}, LIMIT, &reply), "an empty Show fits");
        return reply;
    }
    Plan plan = plan_command(arena, &bod->request);
    call_free(command_call(arena, &(Submission){0}, &plan));
    return reply_to_command(arena, bod, &(Receipt){.rules.max_reply_size = LIMIT});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const Bod *bod = bod_read(&arena, (Bytes){(const char *)data, size});
    if (!bod->type || bod->type->verb != VERB_REPLY) {
        ReplyText reply =
            bod->problems ? reply_to_failure(&arena, bod, bod->problems, LIMIT) : execute(&arena, bod);
        const Problem *problem = bod_read(&arena, buffer_bytes(&reply.xml))->problems;
        REQUIRE(!problem, arena_printf(&arena, "%s\n%s", problem->text, reply.xml.data));
        buffer_free(&reply.xml);
    }
    arena_free(&arena);
    return 0;
}
