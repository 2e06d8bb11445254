#include "gateway/soap/envelope.h"

#include "base/text.h"
#include "bod/scan.h"
#include "bod/writer.h"
#include "gateway/state/pool.h"

enum { ENVELOPE_DEPTH, PART_DEPTH, BLOCK_DEPTH, TOKEN_DEPTH, LOGIN_DEPTH };

enum { START_BYTES = 64 << 10 };

typedef struct {
    Arena *arena;
    SoapRequest *soap;
    const char *namespace; /* the envelope's */
    enum { BEFORE_PARTS, IN_HEADER, IN_BODY } part;
    XmlName *declarations;      /* of the envelope and the body; the innermost first */
    const char *unknown_header; /* the first that must be understood and is not, or NULL */
    const BodType *type;
    bool in_noun, in_security, in_token;
    const char **login_part; /* whose text is being read, or NULL */
    Buffer text;
    int line; /* that the BOD has reached */
} EnvelopeReader;

static bool is_named(const XmlName *name, const char *namespace, const char *local) {
    return text_equal(name->namespace, namespace) && text_equal(name->name, local);
}

static const char *attribute_of(const XmlElement *element, const char *namespace, const char *name) {
    const XmlName *attribute = element->attributes;
    while (attribute && !is_named(attribute, namespace, name))
        attribute = attribute->next;
    return attribute ? attribute->value : NULL;
}

static void keep_declarations(EnvelopeReader *reader, const XmlElement *element) {
    for (const XmlName *given = element->declarations; given; given = given->next) {
        XmlName *kept = ARENA_NEW(reader->arena, XmlName);
        *kept = (XmlName){reader->declarations, arena_text(reader->arena, given->namespace),
                          arena_text(reader->arena, given->prefix), NULL, NULL};
        reader->declarations = kept;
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

static void copy_tag(EnvelopeReader *reader, const XmlElement *element, const XmlName *declarations) {
    Buffer *xml = &reader->soap->bod;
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
        if (is_named(attribute, reader->namespace, "encodingStyle"))
            continue;
        add_name(xml, " ", attribute);
        add_value(xml, attribute->value);
    }
    for (; reader->line < element->line; reader->line++)
        buffer_add_char(xml, '\n');
    buffer_add_char(xml, '>');
}

static const BodType *find_operation(const XmlName *tag, Dialect dialect) {
    const char *namespace = vocabulary_namespace(IN_NOUNS, dialect);
    for (const BodType *type = bod_catalogue; type->name; type++)
        if (is_soap_operation(type) && is_named(tag, namespace, bod_noun_name(type)))
            return type;
    return NULL;
}

static bool start_noun(EnvelopeReader *reader, const XmlElement *element, Error *error) {
    static const char *const verbs[] = {"Process", "Change", "Cancel", "Get"};
    const char *rc4 = vocabulary_namespace(IN_NOUNS, DIALECT_RC4);
    Dialect dialect = text_equal(element->tag.namespace, rc4) ? DIALECT_RC4 : DIALECT_WS_CIR_BOD;
    const BodType *type = find_operation(&element->tag, dialect);
    if (reader->type)
        return fail(error, ERROR_USAGE, "the Body has more than one element");
    if (!type)
        return fail(error, ERROR_USAGE,
                    "{%s}%s is no operation; expected one such as GetRegistry, in the namespace %s or %s",
                    text_or(element->tag.namespace, ""), element->tag.name,
                    vocabulary_namespace(IN_NOUNS, dialect), rc4);
    buffer_printf(&reader->soap->bod,
                  "<b:%s xmlns:b='%s' xmlns:oa='%s' "
                  "releaseID='1.0'><oa:ApplicationArea><oa:CreationDateTime>%s</oa:CreationDateTime>"
                  "</oa:ApplicationArea><b:DataArea><oa:%s/>",
                  type->name, vocabulary_namespace(IN_BODS, dialect), vocabulary_namespace(IN_OAGIS, dialect),
                  moment_format(0).text, verbs[type->verb]);
    reader->type = type;
    reader->in_noun = true;
    keep_declarations(reader, element);
    copy_tag(reader, element, reader->declarations);
    return true;
}

static void start_header_block(EnvelopeReader *reader, const XmlElement *element) {
    static const char *const our_roles[] = {"", "http://schemas.xmlsoap.org/soap/actor/next",
                                            SOAP_12_NAMESPACE "/role/next",
                                            SOAP_12_NAMESPACE "/role/ultimateReceiver", NULL};
    const char *must = attribute_of(element, reader->namespace, "mustUnderstand");
    const char *role_attribute = reader->soap->is_version_12 ? "role" : "actor";
    const char *role = attribute_of(element, reader->namespace, role_attribute);
    bool is_ours = text_is_listed(our_roles, text_or(role, ""));
    reader->in_security = is_ours && is_named(&element->tag, SECURITY_NAMESPACE, "Security");
    bool must_be_understood = is_ours && (text_equal(must, "1") || text_equal(must, "true"));
    if (must_be_understood && !reader->in_security && !reader->unknown_header)
        reader->unknown_header =
            arena_printf(reader->arena, "{%s}%s", text_or(element->tag.namespace, ""), element->tag.name);
}

/* Only once the Body begins, since the login and the Timestamp may come after the block that is refused. */
static bool check_headers(EnvelopeReader *reader, Error *error) {
    if (!reader->unknown_header)
        return true;
    reader->soap->fault_code = "MustUnderstand";
    return fail(error, ERROR_USAGE, "the header %s must be understood, and only WS-Security's is",
                reader->unknown_header);
}

static void start_in_header(EnvelopeReader *reader, const XmlElement *element) {
    SoapRequest *soap = reader->soap;
    if (element->depth == TOKEN_DEPTH) {
        reader->in_token =
            reader->in_security && is_named(&element->tag, SECURITY_NAMESPACE, "UsernameToken");
        if (reader->in_security && is_named(&element->tag, SECURITY_UTILITY_NAMESPACE, "Timestamp"))
            soap->has_timestamp = true;
    }
    if (element->depth != LOGIN_DEPTH || !reader->in_token)
        return;
    buffer_truncate(&reader->text, 0);
    if (is_named(&element->tag, SECURITY_NAMESPACE, "Username"))
        reader->login_part = &soap->user;
    if (is_named(&element->tag, SECURITY_NAMESPACE, "Password")) {
        reader->login_part = &soap->password;
        if (strstr(text_or(attribute_of(element, NULL, "Type"), ""), "PasswordDigest"))
            soap->token_flaw = "the broker cannot check a PasswordDigest; send PasswordText";
    }
}

static bool start_envelope(EnvelopeReader *reader, const XmlElement *element, Error *error) {
    bool is_12 = is_named(&element->tag, SOAP_12_NAMESPACE, "Envelope");
    if (!is_12 && !is_named(&element->tag, SOAP_11_NAMESPACE, "Envelope")) {
        reader->soap->fault_code = text_equal(element->tag.name, "Envelope") ? "VersionMismatch" : NULL;
        return fail(error, ERROR_USAGE,
                    "expected the Envelope of SOAP 1.1 or 1.2, found {%s}%s; a BOD goes to /bods",
                    text_or(element->tag.namespace, ""), element->tag.name);
    }
    reader->soap->is_version_12 = is_12;
    reader->namespace = is_12 ? SOAP_12_NAMESPACE : SOAP_11_NAMESPACE;
    keep_declarations(reader, element);
    return true;
}

static bool start_part(EnvelopeReader *reader, const XmlElement *element, Error *error) {
    if (reader->part == BEFORE_PARTS && is_named(&element->tag, reader->namespace, "Header")) {
        reader->part = IN_HEADER;
        return true;
    }
    if (reader->part == IN_BODY || !is_named(&element->tag, reader->namespace, "Body"))
        return fail(error, ERROR_USAGE, "expected a Header and then a Body, found %s", element->tag.name);
    reader->part = IN_BODY;
    keep_declarations(reader, element);
    return check_headers(reader, error);
}

static bool on_element_start(void *argument, const XmlElement *element, Error *error) {
    EnvelopeReader *reader = argument;
    if (element->depth == ENVELOPE_DEPTH)
        return start_envelope(reader, element, error);
    if (element->depth == PART_DEPTH)
        return start_part(reader, element, error);
    if (element->depth == BLOCK_DEPTH && reader->part == IN_BODY)
        return start_noun(reader, element, error);
    if (element->depth == BLOCK_DEPTH)
        start_header_block(reader, element);
    else if (reader->in_noun)
        copy_tag(reader, element, element->declarations);
    else
        start_in_header(reader, element);
    return true;
}

static void on_element_end(void *argument, const XmlElement *element) {
    EnvelopeReader *reader = argument;
    Buffer *xml = &reader->soap->bod;
    if (reader->login_part)
        *reader->login_part = text_take_buffer(reader->arena, &reader->text);
    reader->login_part = NULL;
    if (!reader->in_noun)
        return;
    add_name(xml, "</", &element->tag);
    buffer_add_char(xml, '>');
    reader->in_noun = element->depth > BLOCK_DEPTH;
    if (!reader->in_noun)
        buffer_printf(xml, "</b:DataArea></b:%s>", reader->type->name);
}

static void add_to_login(EnvelopeReader *reader, const char *text) {
    if (reader->text.length + strlen(text) <= LONGEST_PASSWORD)
        buffer_add(&reader->text, text);
    else if (!reader->soap->token_flaw)
        reader->soap->token_flaw = arena_printf(
            reader->arena, "the name or the password is over the limit of %d bytes", LONGEST_PASSWORD);
}

static void on_text(void *argument, const char *text) {
    EnvelopeReader *reader = argument;
    if (reader->login_part)
        add_to_login(reader, text);
    if (!reader->in_noun)
        return;
    xml_add_text(&reader->soap->bod, text, false);
    for (const char *at = text; *at; at++)
        if (*at == '\n')
            reader->line++;
}

bool soap_read(Arena *arena, Bytes xml, SoapRequest *soap, Error *error) {
    EnvelopeReader reader = {arena, soap, .line = 1};
    bool was_read = xml_scan(xml, &(XmlHandler){on_element_start, on_element_end, on_text, &reader}, error);
    buffer_free(&reader.text);
    if (!was_read)
        return false;
    if (!reader.type)
        return fail(error, ERROR_USAGE, "the envelope has no Body, or an empty one");
    return true;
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

void soap_read_start(Arena *arena, Bytes body, SoapRequest *soap) {
    if (body.length == 0)
        return;
    size_t length = body.length < START_BYTES ? body.length : START_BYTES;
    const char *start = arena_copy(arena, body.data, length);
    const char *part = first_part(start);
    /* A part is taken up to the first NUL, which an attachment may have. */
    soap_read(arena, part ? bytes_of(part) : (Bytes){start, length}, soap, &(Error){0});
    buffer_free(&soap->bod);
    soap->fault_code = NULL;
}
