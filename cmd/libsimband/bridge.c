#include <pthread.h>

#include "bridge.h"

/* A _Thread_local would share the scarce static TLS block that Go's runtime needs, and a
 * large one can make dlopen fail. */
static pthread_key_t messages;

__attribute__((constructor)) static void start(void) { pthread_key_create(&messages, free); }

const char *simband_error(void) {
    const char *message = pthread_getspecific(messages);
    return message ? message : "";
}

void bridge_fail(char *message) {
    free(pthread_getspecific(messages));
    pthread_setspecific(messages, message);
}

int bridge_visit(simband_visitor visit, void *context, const simband_match *matches, size_t n) {
    return visit(context, matches, n);
}
