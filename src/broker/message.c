#include "broker/message.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"

/* Enough for the header of a BOD, so that its refusal can name it. */
enum { KEPT_OF_OVERSIZED = 65536 };

static void add_header(Arena *arena, MessageProperties *properties, MessageHeader header) {
    header.next = properties->headers;
    properties->headers = ARENA_NEW(arena, MessageHeader);
    *properties->headers = header;
}

void properties_add_text(Arena *arena, MessageProperties *properties, const char *name, Bytes text) {
    if (text.data)
        add_header(arena, properties, (MessageHeader){.name = name, .kind = HEADER_IS_TEXT, .text = text});
}

void properties_add_number(Arena *arena, MessageProperties *properties, const char *name, int64_t number) {
    add_header(arena, properties, (MessageHeader){.name = name, .kind = HEADER_IS_NUMBER, .number = number});
}

void properties_add_flag(Arena *arena, MessageProperties *properties, const char *name) {
    add_header(arena, properties, (MessageHeader){.name = name, .kind = HEADER_IS_FLAG, .number = true});
}

static MessageHeader find_header(const MessageProperties *properties, const char *name) {
    const MessageHeader *header = properties->headers;
    while (header && !text_equal(header->name, name))
        header = header->next;
    return header ? *header : (MessageHeader){0};
}

Bytes properties_text(const MessageProperties *properties, const char *name) {
    return find_header(properties, name).text;
}

int64_t properties_number(const MessageProperties *properties, const char *name) {
    return find_header(properties, name).number;
}

int64_t dead_letter_order(const MessageProperties *properties) {
    int64_t order = properties_number(properties, HEADER_ORDER);
    return order > 0 && order < INT64_MAX / 2 ? order : 0;
}

Message *message_new(void) {
    return memory_zeroed(sizeof(Message));
}

void message_free(Message *message) {
    if (!message)
        return;
    if (message->spool)
        fclose(message->spool);
    buffer_free(&message->body);
    arena_free(&message->arena);
    free(message);
}

void message_expect_body(Message *message, size_t size, size_t limit) {
    message->size = size;
    message->oversized = size > limit;
    buffer_reserve(&message->body, message->oversized ? KEPT_OF_OVERSIZED : size);
    message->spool = message->oversized ? file_temporary(&(Error){0}) : NULL;
}

void message_add_to_body(Message *message, Bytes part) {
    if (!message->oversized || message->body.length < KEPT_OF_OVERSIZED)
        buffer_append(&message->body, part.data, part.length);
    if (message->spool && write(fileno(message->spool), part.data, part.length) != (ssize_t)part.length) {
        fclose(message->spool);
        message->spool = NULL;
    }
}

bool message_read_body(const Message *message, Buffer *body) {
    if (!message->oversized) {
        buffer_append(body, message->body.data, message->size);
        return true;
    }
    if (!message->spool)
        return false;
    char *room = buffer_reserve(body, message->size);
    bool is_whole = pread(fileno(message->spool), room, message->size, 0) == (ssize_t)message->size;
    buffer_commit(body, is_whole ? message->size : 0);
    return is_whole;
}
