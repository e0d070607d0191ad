/* Runs a call that may report a failure or touch an unreadable page, and says which it did. */

#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { RETURNED, REPORTED, ESCAPED };

static __thread sigjmp_buf *landing;
static __thread char last_message[256];

static void on_fault(int number) {
    if (landing) siglongjmp(*landing, ESCAPED);
    signal(number, SIG_DFL);
}

void catch_faults(void) {
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_NODEFER};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
}

int catch_call(void (*call)(void *), void *context) {
    sigjmp_buf here, *outer = landing;
    int outcome = RETURNED;
    switch (sigsetjmp(here, 0)) {
    case RETURNED: landing = &here; call(context); break;
    case REPORTED: outcome = REPORTED; break;
    default: outcome = ESCAPED;
    }
    landing = outer;
    return outcome;
}

const char *catch_message(void) { return last_message; }

void catch_report(const char *message) {
    snprintf(last_message, sizeof last_message, "%s", message);
    if (landing) siglongjmp(*landing, REPORTED);
    fprintf(stderr, "unexpected report: %s\n", message);
    abort();
}

void catch_escape(void) {
    if (landing) siglongjmp(*landing, ESCAPED);
    fprintf(stderr, "unexpected pointer outside a list\n");
    abort();
}

void _serverAssert(const char *condition, const char *file, int line) {
    (void)file, (void)line;
    catch_report(condition);
}

void _serverPanic(const char *file, int line, const char *message, ...) {
    _serverAssert(message, file, line);
}

/* For a host whose random picks have a source of their own. It follows srand. */
int threadRandom(void) { return RAND_MAX - rand(); }

unsigned __zipHostRandom(void) { return (unsigned)threadRandom(); }
