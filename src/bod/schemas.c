#include "bod/schemas.h"

#include <libxml/parserInternals.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/embedded.h"
#include "base/text.h"

#define EMBEDDED_PREFIX "embedded:/"

static xmlSchema *standard[DIALECT_COUNT], *confirm_bod, *extensions;

/* The only way libxml2 can load anything: no document reaches a file or the network. */
static xmlParserInput *load_embedded(const char *url, const char *public_id, xmlParserCtxt *parser) {
    (void)public_id;
    if (!url || !text_starts_with(url, EMBEDDED_PREFIX))
        return NULL;
    const EmbeddedFile *file = embedded_file(url + strlen(EMBEDDED_PREFIX));
    if (!file)
        return NULL;
    xmlParserInput *input = xmlNewStringInputStream(parser, (const xmlChar *)file->content);
    if (input)
        input->filename = (char *)xmlStrdup((const xmlChar *)url);
    return input;
}

/* A warning counts too: libxml2 gives no more than that for an import it skipped. */
static void abort_on_broken_schema(void *url, XmlErrorArgument error) {
    fprintf(stderr, "cirbus: this build is broken: %s does not compile: %s", (char *)url, error->message);
    abort();
}

static xmlSchema *compile(const char *url) {
    xmlSchemaParserCtxt *parser = xmlSchemaNewParserCtxt(url);
    xmlSchemaSetParserStructuredErrors(parser, abort_on_broken_schema, (void *)url);
    xmlSchema *schema = xmlSchemaParse(parser);
    xmlSchemaFreeParserCtxt(parser);
    return schema;
}

static void compile_all(void) {
    xmlInitParser();
    xmlSetExternalEntityLoader(load_embedded);
    standard[DIALECT_RC4] = compile(EMBEDDED_PREFIX "bod-schemas/all.xsd");
    standard[DIALECT_WS_CIR] = compile(EMBEDDED_PREFIX "ws-cir/all.xsd");
    standard[DIALECT_WS_CIR_BOD] = compile(EMBEDDED_PREFIX "ws-cir-bod/all.xsd");
    confirm_bod = compile(EMBEDDED_PREFIX "oagis/ConfirmBOD.xsd");
    extensions = compile(EMBEDDED_PREFIX "bod-schemas/extensions/all.xsd");
}

void schemas_load(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, compile_all);
}

xmlSchema *schema_for(const BodType *type, Dialect dialect) {
    if (type->vocabulary == IN_OAGIS)
        return confirm_bod;
    if (type->vocabulary == IN_CIRBUS)
        return extensions;
    return standard[dialect];
}
