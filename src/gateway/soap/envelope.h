/* envelope.h: reading a SOAP call, whose body is a BOD's noun. */
#pragma once

#include "base/buffer.h"
#include "bod/bod.h"

#define SOAP_11_NAMESPACE "http://schemas.xmlsoap.org/soap/envelope/"
#define SOAP_12_NAMESPACE "http://www.w3.org/2003/05/soap-envelope"
#define SECURITY_NAMESPACE "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"
#define SECURITY_UTILITY_NAMESPACE                                                                           \
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd"

/* One of the standard's eleven, which are its request BODs. */
static inline bool is_soap_operation(const BodType *type) {
    return type->vocabulary == IN_BODS && type->verb != VERB_REPLY;
}

typedef struct {
    bool is_version_12;          /* set it beforehand, for a call that does not get as far as saying */
    const char *user, *password; /* of a UsernameToken */
    const char *token_flaw;      /* why that cannot be used, or NULL */
    bool has_timestamp;          /* in its Security header */
    const char *fault_code;      /* if reading fails in a way that SOAP has a code for */
    Buffer bod;                  /* the noun in its BOD, on the lines that it had; the caller frees it */
} SoapRequest;

/* Even on failure the call has what its Header says, as far as that is well-formed. */
bool soap_read(Arena *arena, Bytes xml, SoapRequest *soap, Error *error);

/* For a call that is refused unread: fills in only what its fault needs. The body may be cut short, and may
 * be a MIME package whose first part is the envelope. */
void soap_read_start(Arena *arena, Bytes body, SoapRequest *soap);
