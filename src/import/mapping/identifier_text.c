#include "import/mapping/identifier_text.h"

#include <ctype.h>
#include <pthread.h>
#include <regex.h>
#include <stddef.h>

/* A spreadsheet always writes an exponent's sign, so 1E5 is left alone. 01-Mar is what becomes of 3-1. */
#define NUMBER "^([0-9]([.,][0-9]+)?E\\+[0-9]+|[0-9]{5,}[.,]0+|[0-9]{1,3}(,[0-9]{3}){2,})$"
#define MONTH "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
#define DATE "^([0-9]{1,2}-" MONTH "|" MONTH "-[0-9]{2})$"
#define PLACEHOLDER "^(-+|–|—|\\?+|[Nn]/[Aa]|#(N/A|NV|REF!|VALUE!|NAME\\?|DIV/0!|NUM!|NULL!))$"
#define TOTAL "^((grand |sub[ -]?)?totals?|(gesamt|zwischen)?summe|sum|gesamt(ergebnis)?) ?:?$"

static regex_t number, date, placeholder, total;

static void compile_patterns(void) {
    regcomp(&number, NUMBER, REG_EXTENDED | REG_NOSUB | REG_ICASE);
    regcomp(&date, DATE, REG_EXTENDED | REG_NOSUB);
    regcomp(&placeholder, PLACEHOLDER, REG_EXTENDED | REG_NOSUB);
    regcomp(&total, TOTAL, REG_EXTENDED | REG_NOSUB | REG_ICASE);
}

static bool matches(const regex_t *pattern, const char *text) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, compile_patterns);
    return regexec(pattern, text, 0, NULL, 0) == 0;
}

const char *identifier_mangled_into(const char *text) {
    if (matches(&number, text))
        return "number";
    return matches(&date, text) ? "date" : NULL;
}

bool identifier_is_placeholder(const char *text) {
    return matches(&placeholder, text);
}

bool identifier_is_total_label(const char *text) {
    return matches(&total, text);
}

const char *identifier_comparison_key(Arena *arena, const char *id) {
    char *key = arena_text(arena, id);
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)id; *at; at++) {
        bool is_punctuation = isascii(*at) && !isalnum(*at);
        bool follows_digit = length > 0 && isdigit((unsigned char)key[length - 1]);
        bool is_leading_zero = *at == '0' && !follows_digit;
        if (!is_punctuation && !is_leading_zero)
            key[length++] = (char)tolower(*at);
    }
    key[length] = '\0';
    return key;
}
