#include "import/mapping/fingerprint.h"

#include "base/text.h"
#include "base/tuple.h"
#include "table/heading.h"

typedef struct {
    Buffer texts;
    const char *ignored_property;
} FingerprintInput;

static void add_text(void *argument, const Heading *heading, const char *text) {
    FingerprintInput *input = argument;
    if (heading->property && text_equal(heading->property, input->ignored_property))
        return;
    tuple_encode(&input->texts,
                 TUPLE(NUMBER_FIELD(heading->kind), NUMBER_FIELD(heading->number),
                       TEXT_FIELD(heading->property), TEXT_FIELD(heading->attribute), TEXT_FIELD(text)));
}

DigestText entry_fingerprint(const Entry *entry, const Identifier *partners, const char *ignored_property) {
    FingerprintInput input = {.ignored_property = ignored_property};
    entry_visit_texts(entry, add_text, &input);
    for (const Identifier *partner = partners; partner; partner = partner->next)
        tuple_encode(&input.texts, TUPLE(TEXT_FIELD(partner->source.text), TEXT_FIELD(partner->id.text)));
    Digest digest = digest_of(buffer_bytes(&input.texts));
    buffer_free(&input.texts);
    return digest_format(&digest);
}
