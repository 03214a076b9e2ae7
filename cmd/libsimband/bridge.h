/* What the Go files need beside the public header. cgo cannot write const, so these names
 * do, and the compiler then checks each export against its declaration. */
#include <stdlib.h>

#include "simband.h"

typedef const char const_char;
typedef const float const_float;
typedef const uint8_t const_uint8;
typedef const uint32_t const_uint32;
typedef const uint64_t const_uint64;
typedef const void *const_pointer;
typedef const simband_text const_text;
typedef const simband_batch const_batch;
typedef const simband_options const_options;
typedef const simband_query const_query;

__attribute__((visibility("hidden"))) void bridge_fail(char *message); /* which it will free */
__attribute__((visibility("hidden"))) int bridge_visit(simband_visitor visit, void *context, const simband_match *matches, size_t n);
