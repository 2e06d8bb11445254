/* envelope.h: reading a SOAP call, whose body is a BOD's noun. */
#pragma once

#include "base/buffer.h"
#include "bod/bod.h"

#define SOAP_11_NAMESPACE "http://schemas.xmlsoap.org/soap/envelope/"
#define SOAP_12_NAMESPACE "http://www.w3.org/2003/05/soap-envelope"

/* One of the standard's eleven, which are its request BODs. */
static inline bool is_soap_operation(const BodType *type) {
    return type->vocabulary == IN_BODS && type->verb != VERB_REPLY;
}

typedef struct {
    bool is_version_12;          /* set it beforehand, for a call that does not get as far as saying */
    const char *user, *password; /* of a UsernameToken */
    bool has_password_digest;
    const char *fault_code; /* if reading fails in a way that SOAP has a code for */
    Buffer bod;             /* the noun in its BOD, on the lines that it had; the caller frees it */
} SoapCall;

bool soap_read(Arena *arena, Bytes xml, SoapCall *call, Error *error);
