#include "import/load/loader.h"

#include <inttypes.h>

#include "base/text.h"
#include "bod/files.h"
#include "bod/reader.h"
#include "client/request/retry.h"
#include "import/load/pending_links.h"

enum {
    MOST_FAULTS_LISTED = 9000, /* a reply lists 10,000, and every refused row must be among them */
    MOST_MEMBERS = 1000,
};

static void refuse(Loader *loader, const ImportRow *row) {
    const Reporter *reporter = loader->check->reporter;
    loader->tally.refused++;
    reporter->refuse(reporter->argument, &row->raw, row->problem);
}

static void count_effect(Loader *loader, const Effect *effect) {
    positions_add(&loader->written, effect_has_changes(effect) ? effect->position : 0);
    if (loader->is_linking) {
        loader->linked += effect->tally.created + effect->tally.updated;
        return;
    }
    loader->tally.created += effect->tally.created;
    loader->tally.updated += effect->tally.updated;
    loader->tally.unchanged += effect->tally.unchanged;
}

static bool settle_rows(Loader *loader, const RowBatch *batch, bool was_applied, Error *error) {
    for (const ImportRow *row = batch->first; row; row = row->next) {
        if (row->problem.text)
            refuse(loader, row);
        else if (was_applied && !batch->of_links && !kept_rows_add(&loader->links, row, error))
            return false;
    }
    if (was_applied && !loader->is_linking)
        line_ranges_add(&loader->applied, batch, loader->batches_answered);
    return true;
}

/* With `partial`, a rejection means only that every row was refused. */
static bool take_reply(Loader *loader, RowBatch *batch, const Message *message, Error *error) {
    Error refusal;
    const Bod *reply = bod_read_reply(&batch->arena, buffer_bytes(&message->body), &refusal);
    if (!reply) {
        loader->halt = loader->halt.kind ? loader->halt : refusal;
        return true;
    }
    Effect effect = effect_of(reply);
    int64_t unlisted = effect.fault_count;
    for (const Fault *fault = reply->reply.faults; fault; fault = fault->next)
        unlisted--;
    bool was_applied = loader->pattern.options.partial || !reply->reply.faults;
    if (!loader->halt.kind && unlisted > 0)
        fail(&loader->halt, ERROR_REFUSED,
             "a reply had no room for %" PRId64 " of its faults; give a smaller --batch", unlisted);
    else if (!loader->halt.kind && !was_applied && !loader->pattern.options.dry_run)
        fail(&loader->halt, ERROR_REFUSED,
             "rows were refused, and with them the others of their BOD; mend them, or give --partial");
    row_batch_blame(batch, reply->reply.faults);
    count_effect(loader, &effect);
    return settle_rows(loader, batch, was_applied, error);
}

static RowBatch *oldest_in_flight(Loader *loader) {
    return &loader->in_flight[loader->batches_answered % BATCHES_IN_FLIGHT];
}

static void retire_oldest(Loader *loader) {
    arena_free(&oldest_in_flight(loader)->arena);
    loader->batches_answered++;
}

/* An ordered queue answers in order, though it may answer twice. */
static bool await_oldest(Loader *loader, Error *error) {
    RowBatch *batch = oldest_in_flight(loader);
    Message *message = client_await(loader->client, batch->ticket, error);
    if (!message)
        return false;
    bool going = take_reply(loader, batch, message, error);
    message_free(message);
    retire_oldest(loader);
    return going;
}

static bool await_until(Loader *loader, int64_t most_in_flight, Error *error) {
    while (loader->batches_sent - loader->batches_answered > most_in_flight)
        if (!await_oldest(loader, error))
            return false;
    return true;
}

static bool emit(Loader *loader, Bytes xml, Error *error) {
    bool emitted = bod_file_write(loader->directory, loader->batches_sent, xml, error) &&
                   settle_rows(loader, oldest_in_flight(loader), true, error);
    retire_oldest(loader);
    return emitted;
}

static bool send_filled(Loader *loader, Error *error) {
    if (!await_until(loader, BATCHES_IN_FLIGHT - 1, error))
        return false;
    if (loader->halt.kind || !loader->filling.first) {
        arena_free(&loader->filling.arena);
        loader->filling = (RowBatch){0};
        return true;
    }
    RowBatch *batch = &loader->in_flight[loader->batches_sent++ % BATCHES_IN_FLIGHT];
    *batch = loader->filling;
    loader->filling = (RowBatch){0};
    batch->of_links = loader->is_linking || loader->check->mapping->settings.is_cross_reference;
    Buffer xml = {0};
    row_batch_write(batch, &loader->pattern, &xml);
    bool sent = loader->client ? errand_send(loader->client, buffer_bytes(&xml), &batch->ticket, error)
                               : emit(loader, buffer_bytes(&xml), error);
    buffer_free(&xml);
    return sent;
}

static bool send_if_full(Loader *loader, const char *doing, int64_t done, int64_t total, Error *error) {
    const RowBatch *batch = &loader->filling;
    if (batch->count < loader->rows_a_batch && batch->arena.size < ROW_BATCH_BYTES &&
        batch->most_faults < MOST_FAULTS_LISTED)
        return true;
    if (!loader->check->reporter->progress(loader->check->reporter->argument, doing, done, total) &&
        !loader->halt.kind)
        fail(&loader->halt, ERROR_REFUSED, "interrupted");
    return send_filled(loader, error);
}

static bool take_row(Loader *loader, ImportRow *row, bool only_reports, Error *error) {
    if (!verdicts_apply(loader->check, &loader->filling.arena, row, error))
        return false;
    if (row->problem.text)
        refuse(loader, row);
    if (row->problem.text || only_reports)
        return only_reports || !loader->sync || sync_add(loader->sync, row, error);
    loader->tally.unchanged += row->is_repeat;
    if (row->is_repeat || loader->sync)
        return kept_rows_add(&loader->links, row, error) &&
               (row->is_repeat || sync_add(loader->sync, row, error));
    row_batch_add(&loader->filling, row, loader->pattern.options.on_duplicate == ON_DUPLICATE_FAULT);
    return true;
}

static bool load_rows(Loader *loader, bool only_reports, Error *error) {
    RowStream stream;
    row_stream_start(&stream, loader->check->mapping);
    ImportRow *row;
    bool going;
    for (int64_t done = 1;
         (going = row_stream_next(&stream, &loader->filling.arena, &row, error)) && row && !loader->halt.kind;
         done++)
        if (!(going = take_row(loader, row, only_reports, error) &&
                      send_if_full(loader, "row", done, loader->check->rows, error)))
            break;
    row_stream_free(&stream);
    return going;
}

/* A value on very many rows is surely a placeholder such as "n/a", and linking those would fuse the plant
 * into one thing. */
static void refuse_to_link(Loader *loader, Arena *arena, ImportRow *rows) {
    const char *problem = arena_printf(
        arena, "loaded but not linked: over %d rows have \"%s\" in \"%s\"; clear it where it means none",
        MOST_MEMBERS, rows->link_value, loader->check->mapping->settings.link_by);
    for (ImportRow *row = rows; row; row = row->next) {
        import_row_refuse(row, WHOLE_ROW, problem);
        refuse(loader, row);
    }
}

/* Takes the rows of one value, leaving `*text` at the next one's first. */
static bool link_one_object(Loader *loader, const char **text, int64_t *done, Error *error) {
    const char *first = arena_text(&loader->filling.arena, *text);
    RowBatch members = {0};
    for (size_t count = 0; kept_rows_are_one_object(first, *text); count++, ++*done) {
        Arena passing = {0};
        ImportRow *row = kept_row_read(loader->check->mapping,
                                       count <= MOST_MEMBERS ? &loader->filling.arena : &passing, *text);
        row->joins_previous = count > 0;
        if (count <= MOST_MEMBERS)
            row_batch_add(&members, row, false);
        if (count >= MOST_MEMBERS)
            refuse_to_link(loader, &passing, count == MOST_MEMBERS ? members.first : row);
        arena_free(&passing);
        if (!sorter_next(&loader->links, text, error))
            return false;
    }
    for (ImportRow *row = members.first;
         row && (members.count > 1 || row->partners) && members.count <= MOST_MEMBERS; row = row->next)
        row_batch_add(&loader->filling, row, false);
    return true;
}

static bool link_rows(Loader *loader, Error *error) {
    const char *text;
    if (!sorter_next(&loader->links, &text, error))
        return false;
    loader->is_linking = text != NULL;
    loader->pattern.options.existing_only = false; /* the check has seen to that */
    for (int64_t done = 0; text && !loader->halt.kind;)
        if (!link_one_object(loader, &text, &done, error) ||
            !send_if_full(loader, "linking row", done, loader->check->rows, error))
            return false;
    return true;
}

static bool finish_sending(Loader *loader, Error *error) {
    return send_filled(loader, error) && await_until(loader, 0, error);
}

bool loader_run(Loader *loader, Error *error) {
    bool only_reports = loader->check->bad_rows > 0 && !loader->pattern.options.partial;
    bool going = load_rows(loader, only_reports, error) && finish_sending(loader, error);
    if (going && only_reports)
        return fail(
            error, ERROR_REFUSED,
            "%" PRId64
            " row(s) cannot be loaded, so nothing was sent; mend them, or give --partial to load the rest",
            loader->tally.refused);
    if (going && !loader->halt.kind && loader->sync)
        going =
            sync_run(loader->sync, loader->client, &loader->pattern, &loader->tally, &loader->written, error);
    if (going && !loader->halt.kind && !(loader->sync && loader->pattern.options.dry_run))
        going = link_rows(loader, error) && finish_sending(loader, error);
    for (; loader->batches_answered < loader->batches_sent; retire_oldest(loader))
        if (!loader->is_linking)
            line_ranges_add(&loader->unanswered, oldest_in_flight(loader), loader->batches_answered);
    if (going && loader->halt.kind)
        *error = loader->halt;
    return going && !loader->halt.kind;
}

void loader_free(Loader *loader) {
    arena_free(&loader->filling.arena);
    sorter_free(&loader->links);
    positions_free(&loader->written);
    buffer_free(&loader->applied.closed);
    buffer_free(&loader->unanswered.closed);
}
