/* Prints the words that the index would have for each argument, a line each, as SQL's search_words writes
 * them.
 *
 * Usage: print_search_words TEXT... */
#include <ctype.h>
#include <stdio.h>

#include "registry/search_words.h"

static void print_words(const char *text) {
    Bytes word = search_word_next(&text, KEEP_CAMEL_CASE);
    while (word.length > 0) {
        putchar(' ');
        for (size_t i = 0; i < word.length; i++)
            putchar(tolower((unsigned char)word.data[i]));
        word = search_word_next(&text, KEEP_CAMEL_CASE);
    }
    puts(" ");
}

int main(int count, char **arguments) {
    for (int i = 1; i < count; i++)
        print_words(arguments[i]);
    return 0;
}
