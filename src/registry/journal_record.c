#include "registry/journal_record.h"

#include <inttypes.h>

#include "base/compress.h"

Digest journal_record_hash(const Digest *previous, const JournalRecord *record) {
    Buffer lines = {0};
    buffer_printf(&lines, "%s\n%" PRId64 "\n%s\n%s\n%s\n%s\n%s\n%s\n%s\n%s\n%s\n%s\n%s",
                  digest_format(previous).text, record->position, moment_format(record->time).text,
                  record->queue, record->user, record->sender, record->bod_id, record->bod,
                  digest_format(&record->digest).text, id_format(&record->seed).text, record->rules,
                  record->outcome, record->result);
    Digest hash = digest_of(buffer_bytes(&lines));
    buffer_free(&lines);
    return hash;
}

bool journal_record_message(const JournalRecord *record, Buffer *message) {
    if (!decompress_bytes(record->body, message))
        return false;
    Digest digest = digest_of(buffer_bytes(message));
    return digest_equal(&digest, &record->digest);
}
