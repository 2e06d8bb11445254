/* Any bytes can be read as a SOAP call. What is taken for one gives a well-formed BOD, and if that is valid,
 * so is our copy. */
#include "bod/reader.h"
#include "bod/writer.h"
#include "fuzz.h"
#include "gateway/soap/envelope.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    SoapRequest soap = {0};
    Buffer copy = {0};
    Error error;
    soap_read_start(&arena, (Bytes){(const char *)data, size}, &(SoapRequest){0});
    if (soap_read(&arena, (Bytes){arena_copy(&arena, data, size), size}, &soap, &error)) {
        Bod *bod = bod_read(&arena, buffer_bytes(&soap.bod));
        REQUIRE(bod->type && is_soap_operation(bod->type), soap.bod.data);
        REQUIRE(!bod->problems || bod->problems->reason != REASON_NOT_WELL_FORMED,
                arena_printf(&arena, "%s\n%s", bod->problems->text, soap.bod.data));
        if (!bod->problems) {
            bod_write_request(&arena, bod, &copy);
            REQUIRE(!bod_read(&arena, buffer_bytes(&copy))->problems, copy.data);
        }
    }
    buffer_free(&copy);
    buffer_free(&soap.bod);
    arena_free(&arena);
    return 0;
}
