#include "base/tuple.h"

#include <limits.h>

#include "base/invariant.h"

/* Each field starts with a tag. A text follows it with its NUL. A number follows it with the highest byte
 * first, less the leading bytes that only repeat its sign, and its tag is further from zero's for each byte
 * that is left. */
enum { TAG_NULL = 1, TAG_TEXT = 2, TAG_MINUS_ONE = 0x7F, TAG_ZERO = 0x80 };

Tuple tuple_of(const TupleFields *fields) {
    return (Tuple){fields->items, fields->count};
}

const char *tuple_text(const Tuple *tuple, size_t field) {
    INVARIANT(field < tuple->count && !tuple->fields[field].is_number);
    return tuple->fields[field].text;
}

int64_t tuple_number(const Tuple *tuple, size_t field) {
    INVARIANT(field < tuple->count && tuple->fields[field].is_number);
    return tuple->fields[field].number;
}

static void encode_number(Buffer *encoded, int64_t number) {
    uint64_t bits = (uint64_t)number;
    int length = 0;
    for (uint64_t rest = number < 0 ? ~bits : bits; rest > 0; rest >>= CHAR_BIT)
        length++;
    buffer_add_char(encoded, (char)(number < 0 ? TAG_MINUS_ONE - length : TAG_ZERO + length));
    for (int i = length - 1; i >= 0; i--)
        buffer_add_char(encoded, (char)(bits >> (i * CHAR_BIT)));
}

static void encode_text(Buffer *encoded, const char *text) {
    size_t size = strlen(text) + 1;
    char *room = buffer_reserve(encoded, 1 + size);
    room[0] = TAG_TEXT;
    memcpy(room + 1, text, size);
    buffer_commit(encoded, 1 + size);
}

void tuple_encode(Buffer *encoded, Tuple tuple) {
    for (size_t i = 0; i < tuple.count; i++) {
        const TupleField *field = &tuple.fields[i];
        if (field->is_number)
            encode_number(encoded, field->number);
        else if (field->text)
            encode_text(encoded, field->text);
        else
            buffer_add_char(encoded, TAG_NULL);
    }
}

/* Returns where the next field starts. */
static const char *decode_field(const char *at, TupleField *field) {
    int tag = (unsigned char)*at++;
    if (tag == TAG_NULL) {
        *field = TEXT_FIELD(NULL);
        return at;
    }
    if (tag == TAG_TEXT) {
        *field = TEXT_FIELD(at);
        return at + strlen(at) + 1;
    }
    bool is_negative = tag < TAG_ZERO;
    int length = is_negative ? TAG_MINUS_ONE - tag : tag - TAG_ZERO;
    uint64_t bits = is_negative ? UINT64_MAX : 0;
    for (int i = 0; i < length; i++)
        bits = (bits << CHAR_BIT) | (unsigned char)at[i];
    *field = NUMBER_FIELD((int64_t)bits);
    return at + length;
}

void tuple_decode(Bytes encoded, TupleFields *fields) {
    fields->count = 0;
    size_t offset = 0;
    while (offset < encoded.length) {
        TupleField field;
        offset = (size_t)(decode_field(encoded.data + offset, &field) - encoded.data);
        ARRAY_ADD(fields, field);
    }
}
