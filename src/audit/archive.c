#include "audit/archive.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/text.h"

#define FORMAT_NAME "cirbus-journal"

enum { FORMAT_VERSION = 1 };

void archive_write_header(FILE *file, const ChainLink *previous, int64_t last) {
    fprintf(file,
            "{\"format\":\"" FORMAT_NAME "\",\"version\":%d,\"first\":%" PRId64 ",\"last\":%" PRId64
            ",\"previous\":\"%s\"}\n",
            FORMAT_VERSION, previous->position + 1, last, digest_format(&previous->hash).text);
}

void archive_write_record(FILE *file, const Record *record) {
    Buffer line = {0};
    buffer_printf(&line, "{\"position\":%" PRId64, record->position);
    text_add_json_member(&line, "time", moment_format(record->time).text);
    text_add_json_member(&line, "queue", record->queue);
    text_add_json_member(&line, "user", record->user);
    text_add_json_member(&line, "sender", record->sender);
    text_add_json_member(&line, "bodid", record->bod_id);
    text_add_json_member(&line, "bod", record->bod);
    text_add_json_member(&line, "digest", digest_format(&record->digest).text);
    text_add_json_member(&line, "seed", id_format(&record->seed).text);
    text_add_json_member(&line, "rules", record->rules);
    text_add_json_member(&line, "outcome", record->outcome);
    text_add_json_member(&line, "result", record->result);
    text_add_json_member(&line, "hash", digest_format(&record->hash).text);
    buffer_add(&line, ",\"body\":\"");
    text_add_base64(&line, record->body);
    buffer_add(&line, "\"}\n");
    fwrite(line.data, 1, line.length, file);
    buffer_free(&line);
}

/* Leaves `json` NULL at the end of the file. */
static bool read_line(Archive *archive, Error *error) {
    json_decref(archive->json);
    archive->json = NULL;
    ssize_t length;
    do {
        length = getline(&archive->line, &archive->capacity, archive->file);
        archive->line_number++;
    } while (length > 0 && text_trim((Bytes){archive->line, (size_t)length}).length == 0);
    if (length < 0)
        return !ferror(archive->file) ||
               fail(error, ERROR_USAGE, "cannot read \"%s\": %s", archive->path, strerror(errno));
    json_error_t complaint;
    size_t mark = text_starts_with(archive->line, "\xEF\xBB\xBF") ? 3 : 0;
    archive->json = json_loadb(archive->line + mark, (size_t)length - mark, 0, &complaint);
    return archive->json ||
           fail(error, ERROR_REFUSED, "%s:%" PRId64 ": not a line of a cirbus journal export: %s",
                archive->path, archive->line_number, complaint.text);
}

static bool parse_digest(const char *hex, Digest *digest) {
    return text_parse_hex(hex, digest->bytes, sizeof digest->bytes);
}

bool archive_open(Archive *archive, const char *path, Error *error) {
    *archive = (Archive){.path = path, .file = text_equal(path, "-") ? stdin : fopen(path, "re")};
    if (!archive->file)
        return fail(error, ERROR_USAGE, "cannot read \"%s\": %s", path, strerror(errno));
    if (!read_line(archive, error))
        return false;
    const char *format = NULL, *previous = NULL;
    json_int_t version = 0, first = 0, last = 0;
    json_unpack(archive->json, "{s:s, s:I}", "format", &format, "version", &version);
    if (text_equal(format, FORMAT_NAME) && version > FORMAT_VERSION)
        return fail(error, ERROR_REFUSED,
                    "%s has format version %lld, newer than this program's, %d; upgrade cirbus", path,
                    version, FORMAT_VERSION);
    if (!text_equal(format, FORMAT_NAME) ||
        json_unpack(archive->json, "{s:I, s:I, s:s}", "first", &first, "last", &last, "previous",
                    &previous) != 0 ||
        first < 1 || !parse_digest(previous, &archive->previous.hash))
        return fail(error, ERROR_REFUSED, "%s:1: not the header of a cirbus journal export", path);
    archive->record.position = archive->previous.position = first - 1;
    archive->last = last;
    return true;
}

void archive_close(Archive *archive) {
    if (archive->file && archive->file != stdin)
        fclose(archive->file);
    free(archive->line);
    json_decref(archive->json);
    buffer_free(&archive->body);
}

static bool unpack_record(Archive *archive, Error *error) {
    Record *record = &archive->record;
    const char *time, *digest, *seed, *hash, *body;
    json_int_t position;
    json_error_t complaint = {.text = "a time, digest, seed, hash or body is malformed"};
    json_error_t unpacking;
    buffer_truncate(&archive->body, 0);
    if (json_unpack_ex(archive->json, &unpacking, 0,
                       "{s:I, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s}", "position",
                       &position, "time", &time, "queue", &record->queue, "user", &record->user, "sender",
                       &record->sender, "bodid", &record->bod_id, "bod", &record->bod, "digest", &digest,
                       "seed", &seed, "rules", &record->rules, "outcome", &record->outcome, "result",
                       &record->result, "hash", &hash, "body", &body) != 0) {
        complaint = unpacking;
    } else if (moment_parse(time, &record->time) && parse_digest(digest, &record->digest) &&
               id_parse(seed, &record->seed) && parse_digest(hash, &record->hash) &&
               text_parse_base64(bytes_of(body), &archive->body)) {
        record->position = position;
        record->body = buffer_bytes(&archive->body);
        return true;
    }
    return fail(error, ERROR_REFUSED, "%s:%" PRId64 ": a damaged record: %s", archive->path,
                archive->line_number, complaint.text);
}

bool archive_next(Archive *archive, const Record **record, Error *error) {
    *record = NULL;
    if (!read_line(archive, error))
        return false;
    if (!archive->json)
        return archive->record.position >= archive->last ||
               fail(error, ERROR_REFUSED,
                    "%s is cut short: it ends at position %" PRId64 ", and its header promises %" PRId64,
                    archive->path, archive->record.position, archive->last);
    *record = &archive->record;
    return unpack_record(archive, error);
}
