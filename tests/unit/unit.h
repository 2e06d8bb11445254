/* unit.h: what every unit test includes. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#undef fail /* ours reports an Error */

#include "base/memory.h"
#include "base/text.h"
