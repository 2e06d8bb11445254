#include "gateway/soap/wsdl.h"

#include "base/embedded.h"
#include "base/memory.h"
#include "bod/writer.h"
#include "gateway/soap/envelope.h"
#include "gateway/soap/faults.h"

/* Declares `type`. */
#define FOR_EACH_OPERATION()                                                                                 \
    for (const BodType *type = bod_catalogue; type->name; type++)                                            \
        if (is_soap_operation(type))

static const struct {
    const char *prefix, *name;
} bindings[] = {{"soap", "CIRServiceSoap"}, {"soap12", "CIRServiceSoap12"}};

/* All but its closing tag. What it imports stands beside it, so the import loses its location. */
static void open_schema(Arena *arena, Dialect dialect, const char *file, Buffer *xml) {
    const char *folder = dialect == DIALECT_RC4 ? "bod-schemas" : dialect_name(dialect);
    const char *start =
        strstr(embedded_file(arena_printf(arena, "%s/%s", folder, file))->content, "<xs:schema");
    const char *location = strstr(start, " schemaLocation=");
    if (location) {
        buffer_append(xml, start, (size_t)(location - start));
        start = strstr(location, "/>");
    }
    buffer_append(xml, start, (size_t)(strstr(start, "</xs:schema>") - start));
}

static void add_types(Arena *arena, Dialect dialect, Buffer *xml) {
    buffer_add(xml, "<wsdl:types>\n");
    open_schema(arena, dialect, "core-components.xsd", xml);
    buffer_add(xml, "</xs:schema>\n");
    open_schema(arena, dialect, "nouns.xsd", xml);
    FOR_EACH_OPERATION() {
        if (type->verb != VERB_GET)
            buffer_printf(xml, "  <xs:element name=\"%sResponse\"><xs:complexType/></xs:element>\n",
                          bod_noun_name(type));
    }
    buffer_add(xml, "</xs:schema>\n</wsdl:types>\n");
}

static void add_message(Buffer *xml, const char *name, const char *ending, const char *part) {
    buffer_printf(
        xml, "<wsdl:message name=\"%s%s\"><wsdl:part name=\"%s\" element=\"cir:%s%s\"/></wsdl:message>\n",
        name, ending, part, name, ending);
}

static void add_interface(Buffer *xml) {
    FOR_EACH_OPERATION() {
        add_message(xml, bod_noun_name(type), "", "parameters");
        add_message(xml, bod_noun_name(type), "Response", "parameters");
    }
    for (FaultKind kind = 0; kind <= FAULT_DUPLICATE_PROPERTY; kind++)
        add_message(xml, fault_name(kind), "", "fault");
    buffer_add(xml, "<wsdl:portType name=\"CIRService\">\n");
    FOR_EACH_OPERATION() {
        const char *name = bod_noun_name(type);
        buffer_printf(xml,
                      "  <wsdl:operation name=\"%s\">\n    <wsdl:input message=\"cir:%s\"/>\n    "
                      "<wsdl:output message=\"cir:%sResponse\"/>\n",
                      name, name, name);
        for (FaultKind kind = 0; kind < FAULT_KIND_COUNT; kind++)
            if (soap_operation_has_fault(type, kind))
                buffer_printf(xml, "    <wsdl:fault name=\"%s\" message=\"cir:%s\"/>\n", fault_name(kind),
                              fault_name(kind));
        buffer_add(xml, "  </wsdl:operation>\n");
    }
    buffer_add(xml, "</wsdl:portType>\n");
}

static void add_binding(const char *namespace, const char *name, const char *prefix, Buffer *xml) {
    buffer_printf(xml,
                  "<wsdl:binding name=\"%s\" type=\"cir:CIRService\">\n  <%s:binding style=\"document\" "
                  "transport=\"http://schemas.xmlsoap.org/soap/http\"/>\n",
                  name, prefix);
    FOR_EACH_OPERATION() {
        buffer_printf(xml,
                      "  <wsdl:operation name=\"%s\">\n    <%s:operation soapAction=\"%s%s\"/>\n"
                      "    <wsdl:input><%s:body use=\"literal\"/></wsdl:input>\n    <wsdl:output><%s:body "
                      "use=\"literal\"/></wsdl:output>\n",
                      bod_noun_name(type), prefix, namespace, bod_noun_name(type), prefix, prefix);
        for (FaultKind kind = 0; kind < FAULT_KIND_COUNT; kind++)
            if (soap_operation_has_fault(type, kind))
                buffer_printf(
                    xml, "    <wsdl:fault name=\"%s\"><%s:fault name=\"%s\" use=\"literal\"/></wsdl:fault>\n",
                    fault_name(kind), prefix, fault_name(kind));
        buffer_add(xml, "  </wsdl:operation>\n");
    }
    buffer_add(xml, "</wsdl:binding>\n");
}

void wsdl_write(Arena *arena, Dialect dialect, const char *address, Buffer *xml) {
    const char *namespace = vocabulary_namespace(IN_NOUNS, dialect);
    buffer_printf(xml,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<wsdl:definitions "
                  "xmlns:wsdl=\"http://schemas.xmlsoap.org/wsdl/\"\n"
                  "    xmlns:soap=\"http://schemas.xmlsoap.org/wsdl/soap/\" "
                  "xmlns:soap12=\"http://schemas.xmlsoap.org/wsdl/soap12/\"\n"
                  "    xmlns:cir=\"%s\" targetNamespace=\"%s\">\n",
                  namespace, namespace);
    add_types(arena, dialect, xml);
    add_interface(xml);
    for (size_t i = 0; i < COUNT_OF(bindings); i++)
        add_binding(namespace, bindings[i].name, bindings[i].prefix, xml);
    buffer_add(xml, "<wsdl:service name=\"CIRService\">\n");
    for (size_t i = 0; i < COUNT_OF(bindings); i++) {
        buffer_printf(xml, "  <wsdl:port name=\"%s\" binding=\"cir:%s\"><%s:address", bindings[i].name,
                      bindings[i].name, bindings[i].prefix);
        xml_add_attribute(xml, "location", address);
        buffer_add(xml, "/></wsdl:port>\n");
    }
    buffer_add(xml, "</wsdl:service>\n</wsdl:definitions>\n");
}
