#include "table/xls/record.h"

#include "base/text.h"

/* The flags of a BIFF8 string. */
enum { STRING_IS_WIDE = 0x01, STRING_HAS_PHONETICS = 0x04, STRING_HAS_RUNS = 0x08 };

enum { FORMATTING_RUN_SIZE = 4 };

bool record_at(Bytes stream, size_t offset, BiffRecord *record) {
    Bytes header = bytes_slice(stream, offset, RECORD_HEADER_SIZE);
    if (header.length < RECORD_HEADER_SIZE)
        return false;
    size_t length = uint16_at(header, sizeof record->type);
    Bytes data = bytes_slice(stream, offset + RECORD_HEADER_SIZE, length);
    if (data.length < length)
        return false;
    *record = (BiffRecord){
        .stream = stream,
        .offset = offset,
        .end = offset + RECORD_HEADER_SIZE + length,
        .type = uint16_at(header, 0),
        .data = data,
    };
    return true;
}

bool record_next(BiffRecord *record) {
    return record_at(record->stream, record->end, record);
}

/* Programs that write their own .xls mix the records of all versions, and Excel reads them. */
bool record_is_cell(const BiffRecord *record) {
    switch (record->type) {
    case RECORD_BIFF2_BOOLERR:
    case RECORD_BIFF2_INTEGER:
    case RECORD_BIFF2_LABEL:
    case RECORD_BIFF2_NUMBER:
    case RECORD_BIFF3_FORMULA:
    case RECORD_BIFF4_FORMULA:
    case RECORD_BOOLERR:
    case RECORD_FORMULA:
    case RECORD_LABEL:
    case RECORD_LABELSST:
    case RECORD_MULRK:
    case RECORD_NUMBER:
    case RECORD_RK:
    case RECORD_RSTRING:
        return true;
    default:
        return false;
    }
}

static bool enter_continue(BiffRecord *record) {
    return uint16_at(record->stream, record->end) == RECORD_CONTINUE && record_next(record);
}

/* Takes up to `size` bytes, all from one record. It takes none only if the data has run out. */
static Bytes take_some(BiffRecord *record, size_t size) {
    while (record->data.length == 0 && enter_continue(record))
        continue;
    Bytes taken = bytes_slice(record->data, 0, size);
    record->data = bytes_slice(record->data, taken.length, SIZE_MAX);
    return taken;
}

bool record_skip(BiffRecord *record, size_t size) {
    return record_take_bytes(record, size, NULL);
}

bool record_take_bytes(BiffRecord *record, size_t size, Buffer *bytes) {
    while (size > 0) {
        Bytes taken = take_some(record, size);
        if (taken.length == 0)
            return false;
        if (bytes)
            buffer_append(bytes, taken.data, taken.length);
        size -= taken.length;
    }
    return true;
}

bool record_take_number(BiffRecord *record, size_t size, uint32_t *number) {
    *number = 0;
    for (size_t i = 0; i < size; i++) {
        Bytes taken = take_some(record, 1);
        if (taken.length == 0)
            return false;
        *number |= (uint32_t)uint8_at(taken, 0) << (8 * i);
    }
    return true;
}

/* Characters have one byte or two. Where a CONTINUE splits them, it starts with flags that say which anew. */
static bool take_characters(BiffRecord *record, size_t length, uint32_t flags, Buffer *text) {
    uint32_t high_surrogate = 0;
    while (length > 0) {
        size_t width = flags & STRING_IS_WIDE ? 2 : 1;
        if (record->data.length < width) {
            if (!enter_continue(record) || !record_take_number(record, 1, &flags))
                return false;
            continue;
        }
        size_t count = bytes_slice(record->data, 0, length * width).length / width;
        Bytes characters = take_some(record, count * width);
        for (size_t i = 0; i < count; i++)
            text_add_utf16(text, (uint32_t)little_endian(characters, i * width, width), &high_surrogate);
        length -= count;
    }
    return true;
}

bool record_take_unicode(BiffRecord *record, size_t length, Buffer *text) {
    uint32_t flags = 0;
    if (!record_take_number(record, 1, &flags))
        return length == 0; /* some programs give an empty string no flags */
    uint32_t run_count = 0;
    if ((flags & STRING_HAS_RUNS) && !record_take_number(record, sizeof(uint16_t), &run_count))
        return false;
    uint32_t phonetics_size = 0;
    if ((flags & STRING_HAS_PHONETICS) && !record_take_number(record, sizeof(uint32_t), &phonetics_size))
        return false;
    if (!take_characters(record, length, flags, text))
        return false;
    /* The text is whole even if these are not. */
    record_skip(record, (size_t)run_count * FORMATTING_RUN_SIZE);
    record_skip(record, phonetics_size);
    return true;
}

bool substream_open(Substream *substream, Bytes stream, size_t offset) {
    *substream = (Substream){.depth = 1};
    return record_at(stream, offset, &substream->record) && substream->record.type == RECORD_BOF;
}

bool substream_next(Substream *substream) {
    while (substream->depth > 0 && record_next(&substream->record)) {
        if (substream->record.type == RECORD_BOF)
            substream->depth++;
        else if (substream->record.type == RECORD_EOF)
            substream->depth--;
        else if (substream->depth == 1)
            return true;
    }
    return false;
}

bool substream_is_whole(const Substream *substream) {
    return substream->depth == 0;
}
