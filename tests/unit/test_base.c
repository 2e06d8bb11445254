#include "unit.h"

#include <string.h>

#include "base/clock.h"
#include "base/compress.h"
#include "base/csv_cell.h"
#include "base/ids.h"

static void arena_keeps_blocks_apart_and_aligned(void **state) {
    (void)state;
    Arena arena = {0};
    char *blocks[300];
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        arena_text(&arena, "odd");
        blocks[i] = arena_alloc(&arena, i * i + 1);
        assert_int_equal((uintptr_t)blocks[i] % 8, 0);
        assert_int_equal(blocks[i][i * i], 0);
        memset(blocks[i], (int)(i % 128), i * i + 1);
    }
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        assert_true(blocks[i][0] == (char)(i % 128) && blocks[i][i * i] == (char)(i % 128));
    arena_free(&arena);
}

static void printable_text_escapes_controls_and_stray_bytes(void **state) {
    (void)state;
    static const char raw[] = "泵\n\x1b[0m\0\xff\xc0\x80\xc2\x9b\xed\xa0\x80";
    Arena arena = {0};
    assert_string_equal(text_printable(&arena, (Bytes){raw, sizeof raw - 1}, 100),
                        "泵\\n\\x1b[0m\\x00\\xff\\xc0\\x80\\u009b\\xed\\xa0\\x80");
    assert_string_equal(text_printable(&arena, bytes_of("a泵泵"), 5), "a泵...");
    arena_free(&arena);
}

static void white_space_collapses(void **state) {
    (void)state;
    char text[] = " \t a \r\n b  c\n";
    assert_int_equal(text_collapse_spaces(text), 5);
    assert_string_equal(text, "a b c");
}

static void times_are_read_in_every_zone_and_form(void **state) {
    (void)state;
    static const char *const same[][2] = {
        {"2026-03-14T09:26:53.5897931Z", "2026-03-14T09:26:53.589793Z"},
        {"2026-03-14T01:00:00+02:30", "2026-03-13T22:30:00.000000Z"},
        {"2026-03-14 09:26", "2026-03-14T09:26:00.000000Z"},
        {"2024-02-29", "2024-02-29T00:00:00.000000Z"},
        {"2026-12-31T24:00:00", "2027-01-01T00:00:00.000000Z"},
        {"1969-12-31T23:59:59.25-00:00", "1969-12-31T23:59:59.250000Z"},
    };
    static const char *const wrong[] = {"",
                                        "2026",
                                        "2026-02-29",
                                        "2026-00-10",
                                        "0000-01-01",
                                        "12026-01-01",
                                        "2026-03-14T24:00:01",
                                        "2026-03-14T09",
                                        "2026-03-14T09:26:53+2",
                                        "2026-03-14x"};
    Moment moment;
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        assert_true(moment_parse(same[i][0], &moment));
        assert_string_equal(moment_format(moment).text, same[i][1]);
    }
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(moment_parse(wrong[i], &moment));
}

static void backoff_grows_to_a_ceiling_with_jitter(void **state) {
    (void)state;
    Backoff backoff = {0};
    int64_t shortest = INT64_MAX, longest = 0;
    for (int failures = 0; failures < 100; failures++) {
        int64_t before = clock_millis();
        backoff_fail(&backoff);
        int64_t ceiling = failures < 6 ? 100 << failures : 5000, wait = backoff.retry_at - before;
        assert_true(wait > ceiling / 2 && backoff.retry_at <= clock_millis() + ceiling);
        shortest = failures >= 6 && wait < shortest ? wait : shortest;
        longest = wait > longest ? wait : longest;
    }
    assert_true(longest - shortest > 500);
}

/* The first value is RFC 9562's test vector, and the second FIPS 180's. */
static void derived_ids_and_digests_never_change(void **state) {
    (void)state;
    Uuid dns;
    assert_true(id_parse("6BA7B810-9dad-11d1-80b4-00c04fd430c8", &dns));
    Uuid derived = id_derive(&dns, "www.example.com");
    assert_string_equal(id_format(&derived).text, "2ed6657d-e927-568b-95e1-2665a8aea6a2");
    Digest digest = digest_of(bytes_of("abc"));
    assert_string_equal(digest_format(&digest).text,
                        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

static void compression_round_trips_and_notices_truncation(void **state) {
    (void)state;
    Buffer plain = {0}, frame = {0}, back = {0};
    for (int i = 0; i < 1000; i++)
        buffer_printf(&plain, "<Entry>%d</Entry>", i);
    compress_bytes(buffer_bytes(&plain), &frame);
    assert_true(frame.length < plain.length / 4);
    assert_false(decompress_bytes((Bytes){frame.data, frame.length - 1}, &back));
    assert_true(decompress_bytes(buffer_bytes(&frame), &back));
    assert_string_equal(back.data, plain.data);
    buffer_free(&plain);
    buffer_free(&frame);
    buffer_free(&back);
}

static void csv_cells_never_start_a_formula_and_lose_their_guard_again(void **state) {
    (void)state;
    static const char *const cells[][2] = {{"=1+1", "'=1+1"}, {"-5", "'-5"}, {"'@x", "''@x"}, {"'x", "'x"},
                                           {"a=b", "a=b"},    {"", "''"},    {" a", "' a'"},  {"'", "'''"},
                                           {"= '", "'= ''"},  {"'a'", "'a'"}};
    for (size_t i = 0; i < COUNT_OF(cells); i++) {
        Buffer row = {0};
        csv_add_cell(&row, true, cells[i][0]);
        assert_string_equal(buffer_text(&row), cells[i][1]);
        assert_string_equal(csv_cell_value(row.data), cells[i][0]);
        buffer_free(&row);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arena_keeps_blocks_apart_and_aligned),
        cmocka_unit_test(printable_text_escapes_controls_and_stray_bytes),
        cmocka_unit_test(white_space_collapses),
        cmocka_unit_test(times_are_read_in_every_zone_and_form),
        cmocka_unit_test(backoff_grows_to_a_ceiling_with_jitter),
        cmocka_unit_test(derived_ids_and_digests_never_change),
        cmocka_unit_test(compression_round_trips_and_notices_truncation),
        cmocka_unit_test(csv_cells_never_start_a_formula_and_lose_their_guard_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
