/* invariant.h: what must hold unless the program itself is wrong, or the system has no thread or descriptor
 * left. Unlike assert, it is checked in every build, so the condition may do work. */
#pragma once

/* Aborts, naming the place, if the condition is false. */
#define INVARIANT(condition) ((condition) ? (void)0 : invariant_failed(#condition, __FILE__, __LINE__))

_Noreturn void invariant_failed(const char *condition, const char *file, int line);
