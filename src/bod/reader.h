/* reader.h: XML to Bod, validated against its schema in the same single pass. */
#pragma once

#include "base/buffer.h"
#include "bod/bod.h"

/* Never fails: what is wrong with the message ends up in Bod.problems, and as much of the header as could
 * be read is there either way, reduced to what is safe to echo. All memory comes from `arena`. */
Bod *bod_read(Arena *arena, Bytes message);

/* The same, but the noun goes into an arena of its own. Unless there are problems, that can be freed while
 * the header, the reply code and the options stay. */
Bod *bod_read_with_noun_arena(Arena *arena, Arena *noun_arena, Bytes message);

/* For a message that some build has accepted. What builds have differed on is let pass: undefined bytes, the
 * number of namespaces, and the form of values that we do not use. */
Bod *bod_read_journalled(Arena *arena, Bytes message);

/* For a client. A reply that cannot be read, or a ConfirmBOD with an error that is no fault, is a failure. A
 * fault that came as such an error has only its kind and its description. */
const Bod *bod_read_reply(Arena *arena, Bytes message, Error *error);

/* Reads only the start of a message. If its header is very long, most of that is missing. */
const Header *bod_read_header(Arena *arena, Bytes message);
