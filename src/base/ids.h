/* ids.h: UUIDs and SHA-256 digests. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/buffer.h"

typedef struct {
    unsigned char bytes[16];
} Uuid;

typedef struct {
    char text[37];
} UuidText;

typedef struct {
    unsigned char bytes[32];
} Digest;

typedef struct {
    char text[65];
} DigestText;

Uuid id_random(void);

/* The version 5 UUID of `name` in the namespace `seed`. Stored registries depend on this never changing. */
Uuid id_derive(const Uuid *seed, const char *name);

/* Takes the 8-4-4-4-12 form in either letter case; gives it in lower case. */
bool id_parse(const char *text, Uuid *id);
UuidText id_format(const Uuid *id);

Digest digest_of(Bytes bytes);
bool digest_equal(const Digest *a, const Digest *b);
DigestText digest_format(const Digest *digest);
