#include "table/loader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "bod/reader.h"

enum {
    PARCEL_BYTES = 3 << 20,    /* of its arena, which is more than its BOD will have */
    MOST_FAULTS_LISTED = 9000, /* a reply lists 10,000, and every refused row must be among them */
    MOST_MEMBERS = 1000,
};

#define CELL_END "\x1F"

static void refuse(Loader *loader, const Item *item) {
    loader->tally.refused++;
    loader->reporter->refuse(loader->reporter->argument, &item->row, item->problem);
}

/* The rows of one object may be anywhere in the file, so they are sorted together, whole, to be linked last.
 */
static bool keep_for_linking(Loader *loader, const Item *item, Error *error) {
    if (!item->link_value)
        return true;
    Buffer text = {0};
    buffer_printf(&text, "%s\n%012" PRId64, item->link_value, item->row.line);
    for (size_t i = 0; i < item->row.width; i++) {
        buffer_add(&text, item->row.cells[i] ? CELL_END "=" : CELL_END);
        buffer_add(&text, text_or(item->row.cells[i], ""));
    }
    bool kept = sorter_add(&loader->links, text.data, error);
    buffer_free(&text);
    return kept;
}

static Item *kept_item(const Loader *loader, Arena *arena, const char *text) {
    char *rest = arena_text(arena, strchr(text, '\n') + 1);
    CsvRow row = {.line = strtoll(strsep(&rest, CELL_END), NULL, 10),
                  .cells = ARENA_ARRAY(arena, const char *, loader->sheet->settings.framing.header.width)};
    while (rest && row.width < loader->sheet->settings.framing.header.width) {
        const char *cell = strsep(&rest, CELL_END);
        row.cells[row.width++] = *cell ? cell + 1 : NULL;
    }
    return item_of_row(loader->sheet, arena, row);
}

static int64_t number_in(Field field) {
    return strtoll(text_or(field.text, "0"), NULL, 10);
}

static void count_result(Loader *loader, const Result *result) {
    if (loader->is_linking) {
        loader->linked += number_in(result->created) + number_in(result->updated);
        return;
    }
    loader->tally.created += number_in(result->created);
    loader->tally.updated += number_in(result->updated);
    loader->tally.unchanged += number_in(result->unchanged);
}

static bool settle_items(Loader *loader, const Parcel *parcel, bool was_applied, Error *error) {
    for (const Item *item = parcel->first; item; item = item->next) {
        if (item->problem)
            refuse(loader, item);
        else if (was_applied && !parcel->of_links && !keep_for_linking(loader, item, error))
            return false;
    }
    if (was_applied && !loader->is_linking)
        line_ranges_add(&loader->applied, parcel, loader->parcels_answered);
    return true;
}

/* With `partial`, a rejection means only that every row was refused. */
static bool take_reply(Loader *loader, Parcel *parcel, const Message *message, Error *error) {
    Error refusal;
    const Bod *reply = bod_read_reply(&parcel->arena, buffer_bytes(&message->body), &refusal);
    if (!reply) {
        loader->halt = loader->halt.kind ? loader->halt : refusal;
        return true;
    }
    int64_t unlisted = number_in(reply->header.result.faults);
    for (const Fault *fault = reply->reply.faults; fault; fault = fault->next)
        unlisted--;
    bool was_applied = loader->pattern.options.partial || !reply->reply.faults;
    if (!loader->halt.kind && unlisted > 0)
        fail(&loader->halt, ERROR_REFUSED,
             "a reply had no room for %" PRId64 " of its faults; give a smaller --batch", unlisted);
    else if (!loader->halt.kind && !was_applied && !loader->pattern.options.dry_run)
        fail(&loader->halt, ERROR_REFUSED,
             "rows were refused, and with them the others of their BOD; mend them, or give --partial");
    parcel_blame(parcel, reply->reply.faults);
    count_result(loader, &reply->header.result);
    return settle_items(loader, parcel, was_applied, error);
}

static Parcel *oldest_in_flight(Loader *loader) {
    return &loader->in_flight[loader->parcels_answered % PARCELS_IN_FLIGHT];
}

static void retire_oldest(Loader *loader) {
    arena_free(&oldest_in_flight(loader)->arena);
    loader->parcels_answered++;
}

/* An ordered queue answers in order, though it may answer twice. */
static bool await_oldest(Loader *loader, Error *error) {
    Parcel *parcel = oldest_in_flight(loader);
    uint64_t ticket = 0;
    bool going = true;
    while (going && ticket != parcel->ticket) {
        Message *message = client_receive(loader->client, &ticket, error);
        if (!message)
            return false;
        going = ticket != parcel->ticket || take_reply(loader, parcel, message, error);
        message_free(message);
    }
    retire_oldest(loader);
    return going;
}

static bool await_until(Loader *loader, int64_t most_in_flight, Error *error) {
    while (loader->parcels_sent - loader->parcels_answered > most_in_flight)
        if (!await_oldest(loader, error))
            return false;
    return true;
}

static bool emit(Loader *loader, Bytes xml, Error *error) {
    bool emitted = bod_file_write(loader->directory, loader->parcels_sent, xml, error) &&
                   settle_items(loader, oldest_in_flight(loader), true, error);
    retire_oldest(loader);
    return emitted;
}

static bool send_filled(Loader *loader, Error *error) {
    if (!await_until(loader, PARCELS_IN_FLIGHT - 1, error))
        return false;
    if (loader->halt.kind || !loader->filling.first) {
        arena_free(&loader->filling.arena);
        loader->filling = (Parcel){0};
        return true;
    }
    Parcel *parcel = &loader->in_flight[loader->parcels_sent++ % PARCELS_IN_FLIGHT];
    *parcel = loader->filling;
    loader->filling = (Parcel){0};
    parcel->of_links = loader->is_linking || loader->sheet->settings.is_cross_reference;
    Buffer xml = {0};
    parcel_write(parcel, &loader->pattern, &xml);
    bool sent = loader->client
                    ? client_send(loader->client, loader->queue, buffer_bytes(&xml), &parcel->ticket, error)
                    : emit(loader, buffer_bytes(&xml), error);
    buffer_free(&xml);
    return sent;
}

static bool send_if_full(Loader *loader, const char *doing, int64_t done, int64_t total, Error *error) {
    const Parcel *parcel = &loader->filling;
    if (parcel->count < loader->rows_a_parcel && parcel->arena.size < PARCEL_BYTES &&
        parcel->most_faults < MOST_FAULTS_LISTED)
        return true;
    if (!loader->reporter->progress(loader->reporter->argument, doing, done, total) && !loader->halt.kind)
        fail(&loader->halt, ERROR_REFUSED, "interrupted");
    return send_filled(loader, error);
}

static bool take_item(Loader *loader, Item *item, bool only_reports, Error *error) {
    bool is_repeat;
    if (!survey_judge(loader->survey, &loader->filling.arena, item, &is_repeat, error))
        return false;
    if (item->problem)
        refuse(loader, item);
    if (item->problem || only_reports)
        return true;
    loader->tally.unchanged += is_repeat;
    if (is_repeat)
        return keep_for_linking(loader, item, error);
    parcel_add(&loader->filling, item, loader->pattern.options.on_duplicate == ON_DUPLICATE_FAULT);
    return true;
}

static bool load_rows(Loader *loader, bool only_reports, Error *error) {
    CsvReader reader;
    sheet_start(loader->sheet, &reader);
    Item *item;
    bool going;
    for (int64_t done = 1;
         (going = item_read(loader->sheet, &reader, &loader->filling.arena, &item, error)) && item &&
         !loader->halt.kind;
         done++)
        if (!(going = take_item(loader, item, only_reports, error) &&
                      send_if_full(loader, "row", done, loader->survey->rows, error)))
            break;
    csv_reader_free(&reader);
    return going;
}

static bool same_link_value(const char *a, const char *b) {
    return a && b && strncmp(a, b, strcspn(a, "\n") + 1) == 0;
}

/* A value on very many rows is surely a placeholder such as "n/a", and linking those would fuse the plant
 * into one thing. */
static void refuse_to_link(Loader *loader, Arena *arena, Item *items) {
    const char *problem = arena_printf(
        arena, "loaded but not linked: over %d rows have \"%s\" in \"%s\"; clear it where it means none",
        MOST_MEMBERS, items->link_value, loader->sheet->settings.link_by);
    for (Item *item = items; item; item = item->next) {
        item->problem = problem;
        refuse(loader, item);
    }
}

/* Takes the rows of one value, leaving `*text` at the next one's first. */
static bool link_one_object(Loader *loader, const char **text, int64_t *done, Error *error) {
    const char *first = arena_text(&loader->filling.arena, *text);
    Parcel members = {0};
    for (size_t count = 0; same_link_value(first, *text); count++, ++*done) {
        Arena passing = {0};
        Item *item = kept_item(loader, count <= MOST_MEMBERS ? &loader->filling.arena : &passing, *text);
        item->joins_previous = count > 0;
        if (count <= MOST_MEMBERS)
            parcel_add(&members, item, false);
        if (count >= MOST_MEMBERS)
            refuse_to_link(loader, &passing, count == MOST_MEMBERS ? members.first : item);
        arena_free(&passing);
        if (!sorter_next(&loader->links, text, error))
            return false;
    }
    for (Item *item = members.first; item && members.count > 1 && members.count <= MOST_MEMBERS;
         item = item->next)
        parcel_add(&loader->filling, item, false);
    return true;
}

static bool link_rows(Loader *loader, Error *error) {
    const char *text;
    loader->is_linking = true;
    if (!sorter_next(&loader->links, &text, error))
        return false;
    for (int64_t done = 0; text && !loader->halt.kind;)
        if (!link_one_object(loader, &text, &done, error) ||
            !send_if_full(loader, "linking row", done, loader->survey->rows, error))
            return false;
    return true;
}

static bool finish_sending(Loader *loader, Error *error) {
    return send_filled(loader, error) && await_until(loader, 0, error);
}

bool loader_run(Loader *loader, Error *error) {
    bool only_reports = loader->survey->flawed > 0 && !loader->pattern.options.partial;
    bool going = load_rows(loader, only_reports, error) && finish_sending(loader, error);
    if (going && only_reports)
        return fail(
            error, ERROR_REFUSED,
            "%" PRId64
            " row(s) cannot be loaded, so nothing was sent; mend them, or give --partial to load the rest",
            loader->tally.refused);
    if (going && !loader->halt.kind && loader->sheet->settings.link_by)
        going = link_rows(loader, error) && finish_sending(loader, error);
    for (; loader->parcels_answered < loader->parcels_sent; retire_oldest(loader))
        if (!loader->is_linking)
            line_ranges_add(&loader->unanswered, oldest_in_flight(loader), loader->parcels_answered);
    if (going && loader->halt.kind)
        *error = loader->halt;
    return going && !loader->halt.kind;
}

void loader_free(Loader *loader) {
    arena_free(&loader->filling.arena);
    sorter_free(&loader->links);
    buffer_free(&loader->applied.closed);
    buffer_free(&loader->unanswered.closed);
}
