#include "base/seal.h"

#include <limits.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "base/invariant.h"
#include "base/memory.h"

/* What is sealed is the nonce, the tag, and the text. */
enum { NONCE_SIZE = 12, TAG_SIZE = 16, HEAD_SIZE = NONCE_SIZE + TAG_SIZE };

static void fill_at_random(unsigned char *bytes, int size) {
    INVARIANT(RAND_bytes(bytes, size) == 1);
}

Digest seal_random_key(void) {
    Digest key;
    fill_at_random(key.bytes, sizeof key.bytes);
    return key;
}

/* Encrypting writes the tag into `head`, and decrypting checks the one that is there. */
static bool apply_cipher(EVP_CIPHER_CTX *cipher, const Digest *key, bool encrypts, unsigned char *head,
                         Bytes from, unsigned char *to) {
    unsigned char *tag = head + NONCE_SIZE;
    int length;
    if (from.length > INT_MAX || !EVP_CipherInit(cipher, EVP_aes_256_gcm(), key->bytes, head, encrypts))
        return false;
    if (!EVP_CipherUpdate(cipher, to, &length, (const unsigned char *)from.data, (int)from.length))
        return false;
    if (!encrypts && !EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_SET_TAG, TAG_SIZE, tag))
        return false;
    if (!EVP_CipherFinal(cipher, to + length, &length))
        return false;
    if (encrypts && !EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_GET_TAG, TAG_SIZE, tag))
        return false;
    return true;
}

static bool run_cipher(const Digest *key, bool encrypts, unsigned char *head, Bytes from, char *to) {
    EVP_CIPHER_CTX *cipher = memory_require(EVP_CIPHER_CTX_new());
    bool is_done = apply_cipher(cipher, key, encrypts, head, from, (unsigned char *)to);
    EVP_CIPHER_CTX_free(cipher);
    return is_done;
}

void seal_encrypt(const Digest *key, Bytes plain, Buffer *sealed) {
    char *head = buffer_reserve(sealed, HEAD_SIZE + plain.length);
    fill_at_random((unsigned char *)head, NONCE_SIZE);
    INVARIANT(run_cipher(key, true, (unsigned char *)head, plain, head + HEAD_SIZE));
    buffer_commit(sealed, HEAD_SIZE + plain.length);
}

bool seal_decrypt(const Digest *key, Bytes sealed, Buffer *plain) {
    unsigned char head[HEAD_SIZE];
    if (sealed.length <= HEAD_SIZE)
        return false;
    Bytes text = {sealed.data + HEAD_SIZE, sealed.length - HEAD_SIZE};
    memcpy(head, sealed.data, HEAD_SIZE);
    bool is_genuine = run_cipher(key, false, head, text, buffer_reserve(plain, text.length));
    buffer_commit(plain, is_genuine ? text.length : 0);
    return is_genuine;
}
