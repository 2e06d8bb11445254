/* response.h: the envelope of a SOAP reply or fault, and its HTTP status. */
#pragma once

#include "gateway/soap/envelope.h"
#include "http/exchange.h"

#define SOAP_11_TYPE "text/xml"
#define SOAP_12_TYPE "application/soap+xml"

/* Responds with an envelope. The caller adds its Body's content between the two. */
Buffer *soap_open_reply(Exchange *exchange, const SoapRequest *soap);
void soap_close_reply(Buffer *xml);

/* `status` is what the failure would have in plain HTTP. `detail` is XML, or NULL. */
void soap_respond_with_fault(Exchange *exchange, const SoapRequest *soap, HttpStatus status,
                             const char *reason, const char *detail);
