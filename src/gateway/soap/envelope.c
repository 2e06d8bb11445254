#include "gateway/soap/envelope.h"

#include "base/text.h"
#include "bod/scan.h"
#include "bod/writer.h"
#include "gateway/state/pool.h"

enum { ENVELOPE_DEPTH, PART_DEPTH, BLOCK_DEPTH, TOKEN_DEPTH, LOGIN_DEPTH };

enum { START_BYTES = 64 << 10 };

typedef struct {
    Arena *arena;
    SoapRequest *call;
    const char *namespace; /* the envelope's */
    enum { BEFORE_PARTS, IN_HEADER, IN_BODY } part;
    XmlName *declarations;      /* of the envelope and the body; the innermost first */
    const char *unknown_header; /* the first that must be understood and is not, or NULL */
    const BodType *type;
    bool in_noun, in_security, in_token;
    const char **login_part; /* whose text is being read, or NULL */
    Buffer text;
    int line; /* that the BOD has reached */
} Reading;

static bool is_named(const XmlName *name, const char *namespace, const char *local) {
    return text_equal(name->namespace, namespace) && text_equal(name->name, local);
}

static const char *attribute_of(const XmlElement *element, const char *namespace, const char *name) {
    const XmlName *attribute = element->attributes;
    while (attribute && !is_named(attribute, namespace, name))
        attribute = attribute->next;
    return attribute ? attribute->value : NULL;
}

static void keep_declarations(Reading *reading, const XmlElement *element) {
    for (const XmlName *given = element->declarations; given; given = given->next) {
        XmlName *kept = ARENA_NEW(reading->arena, XmlName);
        *kept = (XmlName){reading->declarations, arena_text(reading->arena, given->namespace),
                          arena_text(reading->arena, given->prefix), NULL, NULL};
        reading->declarations = kept;
    }
}

static void add_name(Buffer *xml, const char *before, const XmlName *name) {
    buffer_printf(xml, "%s%s%s%s", before, text_or(name->prefix, ""), name->prefix ? ":" : "", name->name);
}

static void add_value(Buffer *xml, const char *value) {
    buffer_add(xml, "=\"");
    xml_add_text(xml, value, true);
    buffer_add_char(xml, '"');
}

static void copy_tag(Reading *reading, const XmlElement *element, const XmlName *declarations) {
    Buffer *xml = &reading->call->bod;
    add_name(xml, "<", &element->tag);
    for (const XmlName *declared = declarations; declared; declared = declared->next) {
        const XmlName *innermost = declarations;
        while (innermost != declared && !text_equal(innermost->prefix, declared->prefix))
            innermost = innermost->next;
        if (innermost != declared)
            continue;
        buffer_printf(xml, " xmlns%s%s", declared->prefix ? ":" : "", text_or(declared->prefix, ""));
        add_value(xml, declared->namespace);
    }
    for (const XmlName *attribute = element->attributes; attribute; attribute = attribute->next) {
        if (is_named(attribute, reading->namespace, "encodingStyle"))
            continue;
        add_name(xml, " ", attribute);
        add_value(xml, attribute->value);
    }
    for (; reading->line < element->line; reading->line++)
        buffer_add_char(xml, '\n');
    buffer_add_char(xml, '>');
}

static bool start_noun(Reading *reading, const XmlElement *element, Error *error) {
    static const char *const verbs[] = {"Process", "Change", "Cancel", "Get"};
    const char *rc4 = vocabulary_namespace(IN_NOUNS, DIALECT_RC4);
    Dialect dialect = text_equal(element->tag.namespace, rc4) ? DIALECT_RC4 : DIALECT_WS_CIR_BOD;
    const BodType *type = bod_catalogue;
    while (type->name &&
           !(is_soap_operation(type) &&
             is_named(&element->tag, vocabulary_namespace(IN_NOUNS, dialect), bod_noun_name(type))))
        type++;
    if (reading->type)
        return fail(error, ERROR_USAGE, "the Body has more than one element");
    if (!type->name)
        return fail(error, ERROR_USAGE,
                    "{%s}%s is no operation; expected one such as GetRegistry, in the namespace %s or %s",
                    text_or(element->tag.namespace, ""), element->tag.name,
                    vocabulary_namespace(IN_NOUNS, dialect), rc4);
    buffer_printf(&reading->call->bod,
                  "<b:%s xmlns:b='%s' xmlns:oa='%s' "
                  "releaseID='1.0'><oa:ApplicationArea><oa:CreationDateTime>%s</oa:CreationDateTime>"
                  "</oa:ApplicationArea><b:DataArea><oa:%s/>",
                  type->name, vocabulary_namespace(IN_BODS, dialect), vocabulary_namespace(IN_OAGIS, dialect),
                  moment_format(0).text, verbs[type->verb]);
    reading->type = type;
    reading->in_noun = true;
    keep_declarations(reading, element);
    copy_tag(reading, element, reading->declarations);
    return true;
}

static void start_header_block(Reading *reading, const XmlElement *element) {
    static const char *const our_roles[] = {"", "http://schemas.xmlsoap.org/soap/actor/next",
                                            SOAP_12_NAMESPACE "/role/next",
                                            SOAP_12_NAMESPACE "/role/ultimateReceiver", NULL};
    const char *must = attribute_of(element, reading->namespace, "mustUnderstand");
    bool is_ours = text_listed(
        our_roles,
        text_or(attribute_of(element, reading->namespace, reading->call->is_version_12 ? "role" : "actor"),
                ""));
    reading->in_security = is_ours && is_named(&element->tag, SECURITY_NAMESPACE, "Security");
    bool must_be_understood = is_ours && (text_equal(must, "1") || text_equal(must, "true"));
    if (must_be_understood && !reading->in_security && !reading->unknown_header)
        reading->unknown_header =
            arena_printf(reading->arena, "{%s}%s", text_or(element->tag.namespace, ""), element->tag.name);
}

/* Only once the Body begins, since the login and the Timestamp may come after the block that is refused. */
static bool check_headers(Reading *reading, Error *error) {
    if (!reading->unknown_header)
        return true;
    reading->call->fault_code = "MustUnderstand";
    return fail(error, ERROR_USAGE, "the header %s must be understood, and only WS-Security's is",
                reading->unknown_header);
}

static void start_in_header(Reading *reading, const XmlElement *element) {
    SoapRequest *call = reading->call;
    if (element->depth == TOKEN_DEPTH) {
        reading->in_token =
            reading->in_security && is_named(&element->tag, SECURITY_NAMESPACE, "UsernameToken");
        if (reading->in_security && is_named(&element->tag, SECURITY_UTILITY_NAMESPACE, "Timestamp"))
            call->has_timestamp = true;
    }
    if (element->depth != LOGIN_DEPTH || !reading->in_token)
        return;
    buffer_truncate(&reading->text, 0);
    if (is_named(&element->tag, SECURITY_NAMESPACE, "Username"))
        reading->login_part = &call->user;
    if (is_named(&element->tag, SECURITY_NAMESPACE, "Password")) {
        reading->login_part = &call->password;
        if (strstr(text_or(attribute_of(element, NULL, "Type"), ""), "PasswordDigest"))
            call->token_flaw = "the broker cannot check a PasswordDigest; send PasswordText";
    }
}

static bool start_envelope(Reading *reading, const XmlElement *element, Error *error) {
    bool is_12 = is_named(&element->tag, SOAP_12_NAMESPACE, "Envelope");
    if (!is_12 && !is_named(&element->tag, SOAP_11_NAMESPACE, "Envelope")) {
        reading->call->fault_code = text_equal(element->tag.name, "Envelope") ? "VersionMismatch" : NULL;
        return fail(error, ERROR_USAGE,
                    "expected the Envelope of SOAP 1.1 or 1.2, found {%s}%s; a BOD goes to /bods",
                    text_or(element->tag.namespace, ""), element->tag.name);
    }
    reading->call->is_version_12 = is_12;
    reading->namespace = is_12 ? SOAP_12_NAMESPACE : SOAP_11_NAMESPACE;
    keep_declarations(reading, element);
    return true;
}

static bool start_part(Reading *reading, const XmlElement *element, Error *error) {
    if (reading->part == BEFORE_PARTS && is_named(&element->tag, reading->namespace, "Header")) {
        reading->part = IN_HEADER;
        return true;
    }
    if (reading->part == IN_BODY || !is_named(&element->tag, reading->namespace, "Body"))
        return fail(error, ERROR_USAGE, "expected a Header and then a Body, found %s", element->tag.name);
    reading->part = IN_BODY;
    keep_declarations(reading, element);
    return check_headers(reading, error);
}

static bool start(void *argument, const XmlElement *element, Error *error) {
    Reading *reading = argument;
    if (element->depth <= PART_DEPTH)
        return (element->depth == ENVELOPE_DEPTH ? start_envelope : start_part)(reading, element, error);
    if (element->depth == BLOCK_DEPTH && reading->part == IN_BODY)
        return start_noun(reading, element, error);
    if (element->depth == BLOCK_DEPTH)
        start_header_block(reading, element);
    else if (reading->in_noun)
        copy_tag(reading, element, element->declarations);
    else
        start_in_header(reading, element);
    return true;
}

static void end(void *argument, const XmlElement *element) {
    Reading *reading = argument;
    Buffer *xml = &reading->call->bod;
    if (reading->login_part)
        *reading->login_part = text_take(reading->arena, &reading->text);
    reading->login_part = NULL;
    if (!reading->in_noun)
        return;
    add_name(xml, "</", &element->tag);
    buffer_add_char(xml, '>');
    reading->in_noun = element->depth > BLOCK_DEPTH;
    if (!reading->in_noun)
        buffer_printf(xml, "</b:DataArea></b:%s>", reading->type->name);
}

static void add_to_login(Reading *reading, const char *text) {
    if (reading->text.length + strlen(text) <= LONGEST_PASSWORD)
        buffer_add(&reading->text, text);
    else if (!reading->call->token_flaw)
        reading->call->token_flaw = arena_printf(
            reading->arena, "the name or the password is over the limit of %d bytes", LONGEST_PASSWORD);
}

static void take_text(void *argument, const char *text) {
    Reading *reading = argument;
    if (reading->login_part)
        add_to_login(reading, text);
    if (!reading->in_noun)
        return;
    xml_add_text(&reading->call->bod, text, false);
    for (; (text = strchr(text, '\n')); text++)
        reading->line++;
}

bool soap_read(Arena *arena, Bytes xml, SoapRequest *call, Error *error) {
    Reading reading = {arena, call, .line = 1};
    bool was_read = xml_scan(xml, &(XmlHandler){start, end, take_text, &reading}, error);
    buffer_free(&reading.text);
    return was_read &&
           (reading.type || fail(error, ERROR_USAGE, "the envelope has no Body, or an empty one"));
}

/* Where the content of a MIME package's first part begins; or NULL if the body is no such package. */
static const char *first_part(const char *body) {
    static const char blank_line[] = "\r\n\r\n";
    const char *delimiter = strstr(body, "--");
    if (!delimiter || memchr(body, '<', (size_t)(delimiter - body)))
        return NULL;
    const char *headers_end = strstr(delimiter, blank_line);
    return headers_end ? headers_end + strlen(blank_line) : NULL;
}

void soap_read_start(Arena *arena, Bytes body, SoapRequest *call) {
    if (body.length == 0)
        return;
    size_t length = body.length < START_BYTES ? body.length : START_BYTES;
    const char *start = arena_copy(arena, body.data, length);
    const char *part = first_part(start);
    /* A part is taken up to the first NUL, which an attachment may have. */
    soap_read(arena, part ? bytes_of(part) : (Bytes){start, length}, call, &(Error){0});
    buffer_free(&call->bod);
    call->fault_code = NULL;
}
