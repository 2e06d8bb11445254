#include <inttypes.h>

#include "base/file.h"
#include "base/text.h"
#include "bod/edit.h"
#include "bod/reader.h"
#include "broker/names.h"
#include "cli/writing.h"
#include "client/request/forward.h"

typedef struct {
    const char *queue;
    bool fresh;
    int format;
} Flags;

static const Option flags[] = {
    {"queue", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, queue), "publish to this queue", QUEUE_REQUESTS, 0},
    {"fresh", NULL, OPTION_MEMBER(OPTION_FLAG, Flags, fresh),
     "give each BOD a new BODID, so that it is not taken for a duplicate", NULL, 0},
    {"format", "xml|json", OPTION_MEMBER(OPTION_CHOICE, Flags, format),
     "print each reply as it is, or in one JSON object a line with its headers", "xml", 0},
    {0},
};

static const Column columns[] = {
    {.name = "file"},
    {.name = "outcome"},
    {.name = "position", .is_json = true},
    {.name = "duplicate", .is_json = true},
    {.name = "reply"},
    {0},
};

typedef struct {
    const Flags *flags;
    Client client;
    Output output;
    Positions written;
    bool all_accepted;
} Sender;

static void report(Arena *arena, Sender *sender, const char *path, const ForwardResult *delivery) {
    const Message *reply = delivery->reply;
    const MessageProperties *properties = reply ? &reply->properties : &(MessageProperties){0};
    const char *outcome = properties_text(properties, HEADER_OUTCOME).data;
    int64_t position = properties_number(properties, HEADER_POSITION);
    bool duplicate = properties_number(properties, HEADER_DUPLICATE) != 0;
    if (sender->output.format == FORMAT_JSON)
        output_row(&sender->output,
                   (const char *[]){text_printable(arena, bytes_of(path), SIZE_MAX), outcome,
                                    position ? text_of_number(arena, position) : NULL,
                                    duplicate ? "true" : "false", reply ? buffer_text(&reply->body) : NULL});
    else if (reply)
        output_document(buffer_bytes(&reply->body));

    if (delivery->writes && !duplicate &&
        (text_equal(outcome, outcome_name(OUTCOME_ACCEPTED)) ||
         text_equal(outcome, outcome_name(OUTCOME_PARTIAL))))
        positions_add(&sender->written, position);
    if (duplicate)
        print_notice("%s: a duplicate: this command was %s before, at position %" PRId64
                     ", and this is the reply of that time; --fresh sends the BOD as a new one",
                     path, outcome, position);
    else if (reply)
        print_notice("%s: %s", path, text_or(outcome, "answered"));
    else
        print_notice("%s: %s%s", path, delivery->silence,
                     delivery->is_invalid ? "; but it is no valid request, and goes to " QUEUE_DEAD : "");
    bool is_accepted = reply ? text_equal(outcome, outcome_name(OUTCOME_ACCEPTED)) : !delivery->is_invalid;
    if (!is_accepted)
        sender->all_accepted = false;
}

static bool send_file(Sender *sender, const char *path, Error *error) {
    Arena arena = {0};
    Buffer content = {0};
    Buffer renamed = {0};
    ForwardResult delivery = {0};
    bool sent = file_read(path, &content, error);
    /* One that cannot be parsed goes as it is, and the reply says what is wrong with it. */
    bool is_renamed = sent && sender->flags->fresh && bod_with_new_id(buffer_bytes(&content), &renamed);
    Bytes message = buffer_bytes(is_renamed ? &renamed : &content);
    sent = sent && bod_forward(&arena, &sender->client, message, bod_read(&arena, message), &delivery, error);
    positions_add(&sender->written, delivery.silent_position);
    if (sent)
        report(&arena, sender, path, &delivery);
    else if (error->kind != ERROR_USAGE)
        error_add_context(error, "%s", path);
    message_free(delivery.reply);
    buffer_free(&renamed);
    buffer_free(&content);
    arena_free(&arena);
    return sent;
}

static bool run(Invocation *invocation, Error *error) {
    Sender sender = {.flags = invocation->flags, .all_accepted = true};
    sender.output = output_start(sender.flags->format, columns);
    bool sent = invocation_open_client(invocation, &sender.client, error);
    sender.client.queue = sender.flags->queue;
    for (size_t i = 0; sent && i < invocation->operands.count; i++)
        sent = send_file(&sender, invocation->operands.items[i], error);
    output_finish(&sender.output);
    client_close(&sender.client);
    print_undo_hint(positions_format(invocation->arena, &sender.written));
    positions_free(&sender.written);
    if (sent && !sender.all_accepted)
        return fail_silently(error);
    return sent;
}

const Subcommand send_subcommand = {
    .name = "send",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "publish BODs and print their replies",
    .details = "Publishes each BOD (\"-\" is standard input), waits for its reply and prints it. Says on "
               "standard error how each ended, also when no reply is due or the BOD was a duplicate. Exits 1 "
               "if any was not accepted.",
    .example = "cirbus send examples/01-process-registry.xml",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
