/* little_endian.h: the numbers of a binary file. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

/* The number in the `size` bytes at `offset`. Bytes past the end count as 0, so any offset is safe. */
static inline uint64_t little_endian(Bytes bytes, size_t offset, size_t size) {
    uint64_t number = 0;
    for (size_t i = 0; i < size && offset + i < bytes.length; i++)
        number |= (uint64_t)(unsigned char)bytes.data[offset + i] << (8 * i);
    return number;
}

static inline uint8_t uint8_at(Bytes bytes, size_t offset) {
    return (uint8_t)little_endian(bytes, offset, sizeof(uint8_t));
}

static inline uint16_t uint16_at(Bytes bytes, size_t offset) {
    return (uint16_t)little_endian(bytes, offset, sizeof(uint16_t));
}

static inline uint32_t uint32_at(Bytes bytes, size_t offset) {
    return (uint32_t)little_endian(bytes, offset, sizeof(uint32_t));
}

/* At most `length` bytes from `offset` on: as many as there are. */
static inline Bytes bytes_slice(Bytes bytes, size_t offset, size_t length) {
    if (offset >= bytes.length)
        return (Bytes){"", 0};
    size_t left = bytes.length - offset;
    return (Bytes){bytes.data + offset, length < left ? length : left};
}
