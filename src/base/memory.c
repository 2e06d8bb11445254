#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>

void *memory_require(void *allocated) {
    if (!allocated) {
        fputs("cirbus: out of memory\n", stderr);
        abort();
    }
    return allocated;
}

void *memory_zeroed(size_t size) {
    return memory_require(calloc(1, size ? size : 1));
}

void *memory_resize(void *block, size_t size) {
    return memory_require(realloc(block, size ? size : 1));
}
