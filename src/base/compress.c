#include "base/compress.h"

#include <pthread.h>
#include <zstd.h>

#include "base/invariant.h"
#include "base/memory.h"

enum { LEVEL = 1, LARGEST_VALUE = 1 << 30 };

static pthread_key_t context_key;

static void free_context(void *context) {
    ZSTD_freeCCtx(context);
}

static void create_context_key(void) {
    pthread_key_create(&context_key, free_context);
}

/* Making a context costs more than compressing a small BOD, so each thread keeps one. */
static ZSTD_CCtx *thread_context(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_context_key);
    if (!pthread_getspecific(context_key))
        pthread_setspecific(context_key, memory_require(ZSTD_createCCtx()));
    return pthread_getspecific(context_key);
}

void compress_bytes(Bytes plain, Buffer *output) {
    size_t room = ZSTD_compressBound(plain.length);
    char *frame = buffer_reserve(output, room);
    size_t size = ZSTD_compressCCtx(thread_context(), frame, room, plain.data, plain.length, LEVEL);
    INVARIANT(!ZSTD_isError(size)); /* with that much room, only memory can run out */
    buffer_commit(output, size);
}

bool decompress_bytes(Bytes frame, Buffer *output) {
    unsigned long long expected = ZSTD_getFrameContentSize(frame.data, frame.length);
    if (expected > LARGEST_VALUE)
        return false;
    size_t size = ZSTD_decompress(buffer_reserve(output, expected), expected, frame.data, frame.length);
    buffer_commit(output, ZSTD_isError(size) ? 0 : size);
    return !ZSTD_isError(size);
}
