#include "audit/archive.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/json_writer.h"
#include "base/text.h"

#define FORMAT_NAME "cirbus-journal"

enum { FORMAT_VERSION = 1 };

/* Closes the line's object, and frees it. */
static void write_line(FILE *file, JsonWriter *line) {
    json_close(line);
    json_end_line(line);
    fwrite(line->text.data, 1, line->text.length, file);
    buffer_free(&line->text);
}

void archive_write_header(FILE *file, const ChainLink *previous, int64_t last) {
    JsonWriter line = {0};
    json_open_object(&line, NULL);
    json_write_text(&line, "format", FORMAT_NAME);
    json_write_integer(&line, "version", FORMAT_VERSION);
    json_write_integer(&line, "first", previous->position + 1);
    json_write_integer(&line, "last", last);
    json_write_text(&line, "previous", digest_format(&previous->hash).text);
    write_line(file, &line);
}

void archive_write_record(FILE *file, const JournalRecord *record) {
    Buffer body = {0};
    text_add_base64(&body, record->body);
    JsonWriter line = {0};
    json_open_object(&line, NULL);
    json_write_integer(&line, "position", record->position);
    json_write_text(&line, "time", moment_format(record->time).text);
    json_write_text(&line, "queue", record->queue);
    json_write_text(&line, "user", record->user);
    json_write_text(&line, "sender", record->sender);
    json_write_text(&line, "bodid", record->bod_id);
    json_write_text(&line, "bod", record->bod);
    json_write_text(&line, "digest", digest_format(&record->digest).text);
    json_write_text(&line, "seed", id_format(&record->seed).text);
    json_write_text(&line, "rules", record->rules);
    json_write_text(&line, "outcome", record->outcome);
    json_write_text(&line, "result", record->result);
    json_write_text(&line, "hash", digest_format(&record->hash).text);
    json_write_text(&line, "body", buffer_text(&body));
    write_line(file, &line);
    buffer_free(&body);
}

static bool fail_at_line(const Archive *archive, Error *error, const char *problem, const char *detail) {
    Arena arena = {0};
    const char *place = arena_printf(&arena, "%s:%" PRId64, archive->path, archive->line_number);
    fail_with(error, (ErrorParts){ERROR_REFUSED, .subject = place}, "%s: %s", problem, detail);
    arena_free(&arena);
    return false;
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
    if (length < 0 && ferror(archive->file))
        return fail(error, ERROR_USAGE, "cannot read \"%s\": %s", archive->path, strerror(errno));
    if (length < 0)
        return true;
    json_error_t complaint;
    size_t mark = text_starts_with(archive->line, UTF8_BOM) ? strlen(UTF8_BOM) : 0;
    archive->json = json_loadb(archive->line + mark, (size_t)length - mark, 0, &complaint);
    if (!archive->json)
        return fail_at_line(archive, error, "not a line of a cirbus journal export", complaint.text);
    return true;
}

static bool parse_digest(const char *hex, Digest *digest) {
    return text_parse_hex(hex, digest->bytes, sizeof digest->bytes);
}

static bool unpack_range(Archive *archive) {
    const char *previous = NULL;
    json_int_t first = 0;
    json_int_t last = 0;
    if (json_unpack(archive->json, "{s:I, s:I, s:s}", "first", &first, "last", &last, "previous",
                    &previous) != 0)
        return false;
    if (first < 1 || !parse_digest(previous, &archive->previous.hash))
        return false;
    archive->previous.position = first - 1;
    archive->record.position = first - 1;
    archive->last = last;
    return true;
}

bool archive_open(Archive *archive, const char *path, Error *error) {
    *archive = (Archive){.path = path, .file = text_equal(path, "-") ? stdin : fopen(path, "re")};
    if (!archive->file)
        return fail(error, ERROR_USAGE, "cannot read \"%s\": %s", path, strerror(errno));
    if (!read_line(archive, error))
        return false;
    const char *format = NULL;
    json_int_t version = 0;
    json_unpack(archive->json, "{s:s, s:I}", "format", &format, "version", &version);
    if (text_equal(format, FORMAT_NAME) && version > FORMAT_VERSION)
        return fail_with(error, (ErrorParts){ERROR_REFUSED, .hint = "upgrade cirbus"},
                         "%s has format version %lld, newer than this program's, %d", path, version,
                         FORMAT_VERSION);
    if (!text_equal(format, FORMAT_NAME) || !unpack_range(archive))
        return fail(error, ERROR_REFUSED, "%s:1: not the header of a cirbus journal export", path);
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
    JournalRecord *record = &archive->record;
    const char *time, *digest, *seed, *hash, *body;
    json_int_t position;
    json_error_t complaint;
    buffer_truncate(&archive->body, 0);
    if (json_unpack_ex(archive->json, &complaint, 0,
                       "{s:I, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s, s:s}", "position",
                       &position, "time", &time, "queue", &record->queue, "user", &record->user, "sender",
                       &record->sender, "bodid", &record->bod_id, "bod", &record->bod, "digest", &digest,
                       "seed", &seed, "rules", &record->rules, "outcome", &record->outcome, "result",
                       &record->result, "hash", &hash, "body", &body) != 0)
        return fail_at_line(archive, error, "a damaged record", complaint.text);
    bool is_well_formed = moment_parse(time, &record->time) && parse_digest(digest, &record->digest) &&
                          id_parse(seed, &record->seed) && parse_digest(hash, &record->hash) &&
                          text_parse_base64(bytes_of(body), &archive->body);
    if (!is_well_formed)
        return fail_at_line(archive, error, "a damaged record",
                            "a time, digest, seed, hash or body is malformed");
    record->position = position;
    record->body = buffer_bytes(&archive->body);
    return true;
}

bool archive_next(Archive *archive, const JournalRecord **record, Error *error) {
    *record = NULL;
    if (!read_line(archive, error))
        return false;
    if (!archive->json && archive->record.position >= archive->last)
        return true;
    if (!archive->json)
        return fail(error, ERROR_REFUSED,
                    "%s is cut short: it ends at position %" PRId64 ", and its header promises %" PRId64,
                    archive->path, archive->record.position, archive->last);
    *record = &archive->record;
    return unpack_record(archive, error);
}
