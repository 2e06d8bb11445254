/* seal.h: bytes that only the holder of a key can read or make, by AES-256-GCM. */
#pragma once

#include "base/ids.h"

Digest seal_random_key(void);

/* Each appends its result. Opening fails on anything that this key did not seal. */
void seal_encrypt(const Digest *key, Bytes plain, Buffer *sealed);
bool seal_decrypt(const Digest *key, Bytes sealed, Buffer *plain);
