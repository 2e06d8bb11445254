#include "http/upload.h"

#include <inttypes.h>
#include <sys/mman.h>

#include "base/file.h"

enum { MOST_IN_MEMORY = 128 << 10, RESERVED_AT_ONCE = 256 << 10 };

bool upload_check_size(Exchange *exchange, int64_t size) {
    if (size <= exchange->body_limit)
        return true;
    return exchange_refuse(exchange, HTTP_TOO_LARGE, "the body is over the limit of %" PRId64 " bytes",
                           exchange->body_limit);
}

static bool refuse_for_room(Exchange *exchange) {
    Error error;
    file_temporary_failed(&error);
    exchange_add_header(exchange, "Retry-After", RETRY_AFTER_SECONDS);
    error_add_context(&error, "there is no room for the body");
    return exchange_refuse_for_error(exchange, HTTP_UNAVAILABLE, &error);
}

static bool reserve_room(Upload *upload, Exchange *exchange) {
    const HttpService *service = upload->service;
    if (upload->size <= upload->reserved || !service->reserve_upload)
        return true;
    size_t more = upload->size - upload->reserved + RESERVED_AT_ONCE;
    upload->reserved += more;
    return service->reserve_upload(service->argument, exchange, (int64_t)more);
}

bool upload_add(Upload *upload, Exchange *exchange, Bytes part) {
    upload->size += part.length;
    if (!upload_check_size(exchange, (int64_t)upload->size))
        return false;
    if (upload->size <= MOST_IN_MEMORY) {
        buffer_append(&upload->start, part.data, part.length);
        return true;
    }
    if (!reserve_room(upload, exchange))
        return false;
    if (!upload->file)
        upload->file =
            file_temporary_with((Bytes){buffer_text(&upload->start), upload->start.length}, &(Error){0});
    if (!upload->file)
        return refuse_for_room(exchange);
    if (fwrite(part.data, 1, part.length, upload->file) != part.length)
        return refuse_for_room(exchange);
    return true;
}

bool upload_finish(Upload *upload, Exchange *exchange) {
    exchange->body = (Bytes){buffer_text(&upload->start), upload->start.length};
    if (!upload->file)
        return true;
    if (putc('\0', upload->file) == EOF || fflush(upload->file) != 0)
        return refuse_for_room(exchange);
    void *mapped = mmap(NULL, upload->size + 1, PROT_READ, MAP_PRIVATE, fileno(upload->file), 0);
    if (mapped == MAP_FAILED)
        return refuse_for_room(exchange);
    upload->mapped = mapped;
    exchange->body = (Bytes){mapped, upload->size};
    return true;
}

void upload_free(Upload *upload) {
    if (upload->mapped)
        munmap(upload->mapped, upload->size + 1);
    if (upload->file)
        fclose(upload->file);
    buffer_free(&upload->start);
    *upload = (Upload){.service = upload->service};
}
