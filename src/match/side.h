/* side.h: which of the two lists is meant. */
#pragma once

/* The left list is to be matched, and the right one is the reference. */
typedef enum { SIDE_LEFT, SIDE_RIGHT } Side;

static inline Side side_opposite(Side side) {
    return side == SIDE_LEFT ? SIDE_RIGHT : SIDE_LEFT;
}
