#include "http/stream.h"

#include <errno.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

enum { READER, WRITER };

typedef struct Stream {
    pthread_t thread;
    int ends[2];
    void (*produce)(Exchange *exchange);
} Stream;

static void *run_producer(void *argument) {
    Exchange *exchange = argument;
    exchange->stream->produce(exchange);
    shutdown(exchange->stream->ends[WRITER], SHUT_WR);
    return NULL;
}

static void close_ends(Exchange *exchange) {
    close(exchange->stream->ends[READER]);
    close(exchange->stream->ends[WRITER]);
    exchange->stream = NULL;
}

static bool start_producer(Exchange *exchange) {
    Stream *stream = exchange->stream;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, stream->ends) != 0)
        return false;
    return pthread_create(&stream->thread, NULL, run_producer, exchange) == 0;
}

void stream_start(Exchange *exchange, void (*produce)(Exchange *exchange)) {
    Stream *stream = ARENA_NEW(&exchange->arena, Stream);
    *stream = (Stream){.ends = {-1, -1}, .produce = produce};
    exchange->stream = stream;
    if (!start_producer(exchange)) {
        close_ends(exchange);
        exchange_refuse(exchange, HTTP_UNAVAILABLE, "the server has no thread or file to spare");
        return;
    }
    char first_byte;
    bool has_written = TEMP_FAILURE_RETRY(recv(stream->ends[READER], &first_byte, 1, MSG_PEEK)) > 0;
    if (!has_written)
        stream_finish(exchange);
}

bool stream_write(Exchange *exchange, Bytes bytes) {
    for (size_t done = 0; done < bytes.length;) {
        ssize_t sent = TEMP_FAILURE_RETRY(
            send(exchange->stream->ends[WRITER], bytes.data + done, bytes.length - done, MSG_NOSIGNAL));
        if (sent < 0)
            return false;
        done += (size_t)sent;
    }
    return true;
}

ssize_t stream_read(Exchange *exchange, char *block, size_t size) {
    return TEMP_FAILURE_RETRY(read(exchange->stream->ends[READER], block, size));
}

void stream_finish(Exchange *exchange) {
    if (!exchange->stream)
        return;
    shutdown(exchange->stream->ends[READER], SHUT_RDWR);
    pthread_join(exchange->stream->thread, NULL);
    close_ends(exchange);
}
