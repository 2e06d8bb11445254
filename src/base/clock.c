#include "base/clock.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>

enum { MICROS = 1000000, SHORTEST_WAIT_MS = 100, LONGEST_WAIT_MS = 5000, MOST_DOUBLINGS = 6 };

static int64_t read_micros(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * MICROS + now.tv_nsec / 1000;
}

Moment moment_now(void) {
    return read_micros(CLOCK_REALTIME);
}

int64_t clock_micros(void) {
    return read_micros(CLOCK_MONOTONIC);
}

int64_t clock_millis(void) {
    return clock_micros() / 1000;
}

MomentText moment_format(Moment moment) {
    time_t seconds = (time_t)(moment / MICROS);
    int64_t fraction = moment % MICROS;
    if (fraction < 0) {
        fraction += MICROS;
        seconds--;
    }
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    MomentText result;
    size_t length = strftime(result.text, sizeof result.text, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(result.text + length, sizeof result.text - length, ".%06dZ", (int)fraction);
    return result;
}

static bool take_char(const char **at, const char *choices) {
    if (**at == '\0' || !strchr(choices, **at))
        return false;
    ++*at;
    return true;
}

static bool take_number(const char **at, int digits, int largest, int *number) {
    *number = 0;
    for (int i = 0; i < digits; i++) {
        if (!isdigit((unsigned char)**at))
            return false;
        *number = *number * 10 + (**at - '0');
        ++*at;
    }
    return *number <= largest;
}

/* Returns microseconds. Digits past the sixth count for nothing. */
static int take_fraction(const char **at) {
    int micros = 0;
    for (int scale = MICROS / 10; isdigit((unsigned char)**at); scale /= 10) {
        micros += (**at - '0') * scale;
        ++*at;
    }
    return micros;
}

static bool take_date(const char **at, int64_t *seconds) {
    int year, month, day;
    if (!take_number(at, 4, 9999, &year) || !take_char(at, "-") || !take_number(at, 2, 12, &month) ||
        !take_char(at, "-") || !take_number(at, 2, 31, &day))
        return false;
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    *seconds = timegm(&date); /* moves 30 February into March, which the next line notices */
    return year > 0 && date.tm_mon == month - 1 && date.tm_mday == day;
}

static bool take_time(const char **at, int64_t *micros) {
    int hour, minute;
    if (!take_number(at, 2, 24, &hour) || !take_char(at, ":") || !take_number(at, 2, 59, &minute))
        return false;
    int second = 0;
    if (take_char(at, ":") && !take_number(at, 2, 59, &second))
        return false;
    int fraction = take_char(at, ".") ? take_fraction(at) : 0;
    *micros = (int64_t)(hour * 3600 + minute * 60 + second) * MICROS + fraction;
    return *micros <= (int64_t)24 * 3600 * MICROS;
}

static bool take_zone(const char **at, int *seconds_east) {
    int sign = **at == '-' ? -1 : 1;
    int hours, minutes;
    if (take_char(at, "Z") || !take_char(at, "+-"))
        return true;
    if (!take_number(at, 2, 14, &hours) || !take_char(at, ":") || !take_number(at, 2, 59, &minutes))
        return false;
    *seconds_east = sign * (hours * 3600 + minutes * 60);
    return true;
}

bool moment_parse(const char *text, Moment *moment) {
    int64_t date = 0;
    if (!take_date(&text, &date))
        return false;
    int64_t time_of_day = 0;
    if (take_char(&text, "T ") && !take_time(&text, &time_of_day))
        return false;
    int seconds_east = 0;
    if (!take_zone(&text, &seconds_east))
        return false;
    *moment = (date - seconds_east) * MICROS + time_of_day;
    return *text == '\0';
}

bool condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t deadline) {
    struct timespec until = {.tv_sec = deadline / 1000, .tv_nsec = deadline % 1000 * 1000000};
    return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &until) == 0;
}

void backoff_fail(Backoff *backoff) {
    int64_t wait =
        backoff->failures < MOST_DOUBLINGS ? SHORTEST_WAIT_MS << backoff->failures : LONGEST_WAIT_MS;
    uint16_t jitter = 0;
    if (getrandom(&jitter, sizeof jitter, 0) < 0)
        jitter = 0;
    backoff->retry_at = clock_millis() + wait - jitter % (wait / 2);
    backoff->failures++;
}

bool backoff_is_over(const Backoff *backoff) {
    return clock_millis() >= backoff->retry_at;
}
