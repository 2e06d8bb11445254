/* message.h: an AMQP message, coming or going. Properties are raw bytes: a sender may put anything in them.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "base/arena.h"
#include "base/buffer.h"

typedef struct MessageHeader {
    struct MessageHeader *next;
    const char *name;
    enum { HEADER_IS_TEXT, HEADER_IS_NUMBER, HEADER_IS_FLAG } kind;
    Bytes text;
    int64_t number; /* or the flag */
} MessageHeader;

typedef struct {
    Bytes content_type, correlation_id, reply_to, message_id, type, user_id;
    int64_t timestamp; /* seconds since 1970, or 0 */
    MessageHeader *headers;
} MessageProperties;

/* The name and text are not copied. An absent text adds no header. */
void properties_add_text(Arena *arena, MessageProperties *properties, const char *name, Bytes text);
void properties_add_number(Arena *arena, MessageProperties *properties, const char *name, int64_t number);
void properties_add_flag(Arena *arena, MessageProperties *properties, const char *name);

/* Absent, or 0, if there is no such header of that kind. */
Bytes properties_text(const MessageProperties *properties, const char *name);
int64_t properties_number(const MessageProperties *properties, const char *name);

/* The header cir-order, or 0 if it is absent or is none of ours. */
int64_t dead_letter_order(const MessageProperties *properties);

enum { NO_PRIORITY = -1 };

/* A message that has arrived. It owns all that it points to. */
typedef struct {
    Arena arena;
    uint64_t tag;
    bool is_redelivered;
    int priority; /* NO_PRIORITY if it has none */
    Bytes routing_key;
    MessageProperties properties;
    size_t size;
    Buffer body; /* all of it, or if it is oversized only its start */
    bool oversized;
    FILE *spool; /* the whole of an oversized body, unless there was no room for it */
} Message;

Message *message_new(void);
void message_free(Message *message);

/* Sets the size, and decides where the body goes; then its parts are added in turn. */
void message_expect_body(Message *message, size_t size, size_t limit);
void message_add_to_body(Message *message, Bytes part);

/* Appends the whole body, from wherever it is kept. */
bool message_read_body(const Message *message, Buffer *body);
