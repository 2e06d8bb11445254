#include "bod/bod.h"

#include <strings.h>

#include "base/text.h"

static const struct {
    const char *name, *nouns, *bods;
} dialects[DIALECT_COUNT] = {
    {"rc4", "http://www.openoandm.org/xml/CIR/", "http://www.openoandm.org/xml/CIR/BOD/"},
    {"ws-cir", "http://www.openoandm.org/ws-cir/", "http://www.openoandm.org/ws-cir/"},
    {"ws-cir-bod", "http://www.openoandm.org/ws-cir/", "http://www.openoandm.org/ws-cir/bod/"},
};

const char *vocabulary_namespace(Vocabulary vocabulary, Dialect dialect) {
    switch (vocabulary) {
    case IN_NOUNS:
        return dialects[dialect].nouns;
    case IN_BODS:
        return dialects[dialect].bods;
    case IN_OAGIS:
        return "http://www.openapplications.org/oagis/9";
    default:
        return "urn:cirbus:1";
    }
}

const char *dialect_name(Dialect dialect) {
    return dialects[dialect].name;
}

const BodType *bod_type_named(const char *name) {
    for (const BodType *type = bod_catalogue; type->name; type++)
        if (text_equal(type->name, name))
            return type;
    return NULL;
}

const BodType *bod_type_of_service(Service service) {
    const BodType *type = bod_catalogue;
    while (type->service != service)
        type++;
    return type;
}

const BodType *bod_type_of_root(const char *namespace, const char *name, Dialect *dialect) {
    const BodType *type = bod_type_named(name);
    for (Dialect candidate = 0; candidate < DIALECT_COUNT; candidate++) {
        if (text_equal(namespace, vocabulary_namespace(type ? type->vocabulary : IN_BODS, candidate))) {
            *dialect = candidate;
            return type;
        }
    }
    return NULL;
}

static ReplyPolicy parse_reply_code(const char *code, ReplyPolicy if_unknown) {
    if (strcasecmp(code, "Always") == 0)
        return REPLY_ALWAYS;
    if (strcasecmp(code, "OnError") == 0)
        return REPLY_ON_ERROR;
    return strcasecmp(code, "Never") == 0 ? REPLY_NEVER : if_unknown;
}

ReplyPolicy bod_reply_policy(const Bod *bod) {
    if (!bod->type || bod->type->verb == VERB_GET)
        return REPLY_ALWAYS;
    if (bod->type->verb == VERB_REPLY)
        return REPLY_NEVER;
    if (bod->reply_code.text || bod->type->reply)
        return parse_reply_code(text_or(bod->reply_code.text, ""), REPLY_ALWAYS);
    return parse_reply_code(text_or(bod->header.confirmation_code.text, ""), REPLY_IF_UNEXECUTED);
}

bool reply_is_due(ReplyPolicy wish, Outcome outcome) {
    switch (wish) {
    case REPLY_ALWAYS:
        return true;
    case REPLY_ON_ERROR:
        return outcome != OUTCOME_ACCEPTED;
    case REPLY_IF_UNEXECUTED:
        return outcome == OUTCOME_DENIED || outcome == OUTCOME_FAILED;
    default:
        return false;
    }
}
