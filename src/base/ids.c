#include "base/ids.h"

#include <openssl/evp.h>
#include <pthread.h>
#include <string.h>
#include <sys/random.h>
#include <uuid/uuid.h>

#include "base/invariant.h"
#include "base/text.h"

/* libuuid makes half a dozen system calls for one, so it is only the fallback. */
Uuid id_random(void) {
    Uuid id;
    if (getrandom(id.bytes, sizeof id.bytes, 0) != sizeof id.bytes)
        uuid_generate_random(id.bytes);
    id.bytes[6] = (id.bytes[6] & 0x0F) | 0x40; /* version 4 */
    id.bytes[8] = (id.bytes[8] & 0x3F) | 0x80; /* the variant of RFC 4122 */
    return id;
}

Uuid id_derive(const Uuid *seed, const char *name) {
    Uuid id;
    uuid_generate_sha1(id.bytes, seed->bytes, name, strlen(name));
    return id;
}

bool id_parse(const char *text, Uuid *id) {
    return uuid_parse(text, id->bytes) == 0;
}

UuidText id_format(const Uuid *id) {
    UuidText result;
    uuid_unparse_lower(id->bytes, result.text);
    return result;
}

/* Looking the algorithm up costs more than hashing a small BOD, so it is done once. */
static EVP_MD *sha256;

static void fetch_sha256(void) {
    sha256 = EVP_MD_fetch(NULL, "SHA256", NULL);
    INVARIANT(sha256 != NULL);
}

Digest digest_of(Bytes bytes) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fetch_sha256);
    Digest digest;
    INVARIANT(EVP_Digest(bytes.data, bytes.length, digest.bytes, NULL, sha256, NULL));
    return digest;
}

bool digest_equal(const Digest *a, const Digest *b) {
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

DigestText digest_format(const Digest *digest) {
    Buffer hex = {0};
    text_add_hex(&hex, digest->bytes, sizeof digest->bytes);
    DigestText result;
    memcpy(result.text, hex.data, sizeof result.text);
    buffer_free(&hex);
    return result;
}
