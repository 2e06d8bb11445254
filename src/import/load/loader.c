#include "import/load/loader.h"

#include <inttypes.h>

#include "bod/files.h"
#include "bod/reader.h"
#include "client/request/retry.h"
#include "import/check/row_findings.h"
#include "import/load/pending_links.h"
#include "import/load/row_faults.h"
#include "import/mapping/row_stream.h"

enum {
    MOST_FAULTS_LISTED = 9000, /* a reply lists 10,000, and every refused row must be among them */
    MOST_MEMBERS = 1000,       /* of one object */
};

static void report_refusal(Loader *loader, const ImportRow *row) {
    const ImportReporter *reporter = loader->check->reporter;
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
            report_refusal(loader, row);
        else if (was_applied && !batch->of_links && !pending_links_add(&loader->pending_links, row, error))
            return false;
    }
    if (was_applied && !loader->is_linking)
        line_ranges_add(&loader->applied, batch, loader->batches_answered);
    return true;
}

/* The first reason counts. */
static void stop_sending(Loader *loader, const Error *reason) {
    if (!loader->stop_reason.kind)
        loader->stop_reason = *reason;
}

static int64_t count_unlisted_faults(const Bod *reply, const Effect *effect) {
    int64_t unlisted = effect->fault_count;
    for (const Fault *fault = reply->reply.faults; fault; fault = fault->next)
        unlisted--;
    return unlisted;
}

/* With `partial`, a rejection means only that every row was refused. */
static bool take_reply(Loader *loader, RowBatch *batch, const Message *message, Error *error) {
    Error reason;
    const Bod *reply = bod_read_reply(&batch->arena, buffer_bytes(&message->body), &reason);
    if (!reply) {
        stop_sending(loader, &reason);
        return true;
    }
    Effect effect = effect_from_reply(reply);
    int64_t unlisted = count_unlisted_faults(reply, &effect);
    bool was_applied = loader->pattern.options.partial || !reply->reply.faults;
    if (unlisted > 0) {
        fail(&reason, ERROR_REFUSED, "a reply had no room for %" PRId64 " of its faults", unlisted);
        error_add_hint(&reason, "give a smaller " PARAMETER("batch"));
        stop_sending(loader, &reason);
    } else if (!was_applied && !loader->pattern.options.dry_run) {
        fail(&reason, ERROR_REFUSED, "rows were refused, and with them the others of their BOD");
        error_add_hint(&reason, "mend them, or give " PARAMETER("partial"));
        stop_sending(loader, &reason);
    }
    row_batch_assign_faults(batch, reply->reply.faults);
    count_effect(loader, &effect);
    return settle_rows(loader, batch, was_applied, error);
}

static RowBatch *oldest_in_flight(Loader *loader) {
    return &loader->in_flight[loader->batches_answered % BATCHES_IN_FLIGHT];
}

static void drop_oldest(Loader *loader) {
    arena_free(&oldest_in_flight(loader)->arena);
    loader->batches_answered++;
}

/* An ordered queue answers in order, though it may answer twice. */
static bool await_oldest(Loader *loader, Error *error) {
    RowBatch *batch = oldest_in_flight(loader);
    Message *message = client_await(loader->client, batch->ticket, error);
    if (!message)
        return false;
    bool ok = take_reply(loader, batch, message, error);
    message_free(message);
    drop_oldest(loader);
    return ok;
}

static bool await_replies(Loader *loader, int64_t most_in_flight, Error *error) {
    while (loader->batches_sent - loader->batches_answered > most_in_flight)
        if (!await_oldest(loader, error))
            return false;
    return true;
}

static bool emit(Loader *loader, Bytes xml, Error *error) {
    bool emitted = bod_file_write(loader->directory, loader->batches_sent, xml, error) &&
                   settle_rows(loader, oldest_in_flight(loader), true, error);
    drop_oldest(loader);
    return emitted;
}

static bool send_filled(Loader *loader, Error *error) {
    if (!await_replies(loader, BATCHES_IN_FLIGHT - 1, error))
        return false;
    if (loader->stop_reason.kind || !loader->filling.first) {
        arena_free(&loader->filling.arena);
        loader->filling = (RowBatch){0};
        return true;
    }
    RowBatch *batch = &loader->in_flight[loader->batches_sent % BATCHES_IN_FLIGHT];
    loader->batches_sent++;
    *batch = loader->filling;
    loader->filling = (RowBatch){0};
    batch->of_links = loader->is_linking || loader->check->mapping->settings.is_cross_reference;
    Buffer xml = {0};
    row_batch_write(batch, &loader->pattern, &xml);
    bool sent = loader->client ? retry_send_command(loader->client, buffer_bytes(&xml), &batch->ticket, error)
                               : emit(loader, buffer_bytes(&xml), error);
    buffer_free(&xml);
    return sent;
}

static bool send_if_full(Loader *loader, const char *doing, int64_t done, int64_t total, Error *error) {
    const RowBatch *batch = &loader->filling;
    if (batch->count < loader->rows_a_batch && batch->arena.size < MOST_BATCH_BYTES &&
        batch->most_faults < MOST_FAULTS_LISTED)
        return true;
    const ImportReporter *reporter = loader->check->reporter;
    bool goes_on = reporter->progress(reporter->argument, doing, done, total);
    if (!goes_on && !loader->stop_reason.kind)
        fail(&loader->stop_reason, ERROR_REFUSED, "interrupted");
    return send_filled(loader, error);
}

static bool finish_sending(Loader *loader, Error *error) {
    return send_filled(loader, error) && await_replies(loader, 0, error);
}

static bool only_reports(const Loader *loader) {
    return loader->check->bad_rows > 0 && !loader->pattern.options.partial;
}

static bool take_row(Loader *loader, ImportRow *row, Error *error) {
    if (!check_apply_findings(loader->check, &loader->filling.arena, row, error))
        return false;
    if (row->problem.text)
        report_refusal(loader, row);
    if (only_reports(loader))
        return true;
    if (row->problem.text)
        return !loader->sync || sync_plan_add_row(&loader->sync->plan, row, error);
    if (row->is_repeat) {
        loader->tally.unchanged++;
        return pending_links_add(&loader->pending_links, row, error);
    }
    if (loader->sync) {
        if (!pending_links_add(&loader->pending_links, row, error))
            return false;
        return sync_plan_add_row(&loader->sync->plan, row, error);
    }
    row_batch_add(&loader->filling, row, loader->pattern.options.on_duplicate == ON_DUPLICATE_FAULT);
    return true;
}

static bool take_rows(Loader *loader, RowStream *stream, Error *error) {
    for (int64_t done = 1;; done++) {
        ImportRow *row;
        if (!row_stream_next(stream, &loader->filling.arena, &row, error))
            return false;
        if (!row || loader->stop_reason.kind)
            return true;
        if (!take_row(loader, row, error) || !send_if_full(loader, "row", done, loader->check->rows, error))
            return false;
    }
}

static bool load_rows(Loader *loader, Error *error) {
    RowStream stream;
    row_stream_start(&stream, loader->check->mapping);
    bool were_taken = take_rows(loader, &stream, error);
    row_stream_free(&stream);
    return were_taken && finish_sending(loader, error);
}

static void refuse_to_link(Loader *loader, ImportRow *row) {
    Arena arena = {0};
    const char *problem = arena_printf(
        &arena, "loaded but not linked: over %d rows have \"%s\" in \"%s\"; clear it where it means none",
        MOST_MEMBERS, row->link_value, loader->check->mapping->settings.link_by);
    import_row_refuse(row, WHOLE_ROW, problem);
    report_refusal(loader, row);
    arena_free(&arena);
}

/* Refuses the members that have been read, and the rest of the run. A value on very many rows is surely a
 * placeholder such as "n/a", and linking those would fuse the plant into one thing. */
static bool refuse_object(Loader *loader, const RowBatch *members, SorterRun *run, Error *error) {
    for (ImportRow *row = members->first; row; row = row->next)
        refuse_to_link(loader, row);
    while (run->current) {
        Arena arena = {0};
        refuse_to_link(loader, pending_link_row(loader->check->mapping, &arena, run->current));
        arena_free(&arena);
        loader->rows_linked++;
        if (!sorter_run_advance(run, error))
            return false;
    }
    return true;
}

static bool link_object(void *argument, SorterRun *run, Error *error) {
    Loader *loader = argument;
    RowBatch members = {0};
    while (run->current && members.count < MOST_MEMBERS) {
        ImportRow *row = pending_link_row(loader->check->mapping, &loader->filling.arena, run->current);
        row->joins_previous = members.count > 0;
        row_batch_add(&members, row, false);
        loader->rows_linked++;
        if (!sorter_run_advance(run, error))
            return false;
    }
    if (run->current) {
        if (!refuse_object(loader, &members, run, error))
            return false;
    } else {
        for (ImportRow *row = members.first; row; row = row->next)
            if (members.count > 1 || row->partners)
                row_batch_add(&loader->filling, row, false);
    }
    if (!send_if_full(loader, "linking row", loader->rows_linked, loader->check->rows, error))
        return false;
    run->is_last = loader->stop_reason.kind != ERROR_NONE;
    return true;
}

static bool link_rows(Loader *loader, Error *error) {
    loader->is_linking = !sorter_is_empty(&loader->pending_links);
    loader->pattern.options.existing_only = false; /* the check has seen to that */
    if (!pending_links_each_object(&loader->pending_links, link_object, loader, error))
        return false;
    return finish_sending(loader, error);
}

/* Succeeds also if it has stopped for `stop_reason`. */
static bool run_stages(Loader *loader, Error *error) {
    if (!load_rows(loader, error))
        return false;
    if (only_reports(loader)) {
        fail(error, ERROR_REFUSED, "%" PRId64 " row(s) cannot be loaded, so nothing was sent",
             loader->tally.refused);
        return error_add_hint(error, "mend them, or give " PARAMETER("partial") " to load the rest");
    }
    if (loader->stop_reason.kind)
        return true;
    if (loader->sync) {
        if (!sync_run(loader->sync, loader->client, &loader->pattern, &loader->tally, &loader->written,
                      error))
            return false;
        if (loader->pattern.options.dry_run)
            return true;
    }
    return link_rows(loader, error);
}

static void give_up_unanswered(Loader *loader) {
    while (loader->batches_answered < loader->batches_sent) {
        if (!loader->is_linking)
            line_ranges_add(&loader->unanswered, oldest_in_flight(loader), loader->batches_answered);
        drop_oldest(loader);
    }
}

bool loader_run(Loader *loader, Error *error) {
    bool ok = run_stages(loader, error);
    give_up_unanswered(loader);
    if (ok && loader->stop_reason.kind) {
        *error = loader->stop_reason;
        return false;
    }
    return ok;
}

void loader_free(Loader *loader) {
    arena_free(&loader->filling.arena);
    sorter_free(&loader->pending_links);
    positions_free(&loader->written);
    line_ranges_free(&loader->applied);
    line_ranges_free(&loader->unanswered);
}
