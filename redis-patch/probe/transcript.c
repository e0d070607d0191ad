/* Runs one call at a time, survives its failure, and prints a line with the function, a description
 * and the outcome. The outcome is the digest of what the call noted, or "stops" for an assert,
 * "crashes" for a signal, or "excused" for a failure that the probe tolerates. */

#define _DEFAULT_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "probe.h"

enum { RETURNED, ABANDONED, STOPPED, CRASHED };

static sigjmp_buf landing;
static FILE *transcript;
static uint64_t digest;
static bool is_failure_tolerated;

static void on_signal(int number) {
    (void)number;
    siglongjmp(landing, CRASHED);
}

/* Stands in for the tree's assert and panic. */
void probe_stop(void) { siglongjmp(landing, STOPPED); }

void abandon_call(void) { siglongjmp(landing, ABANDONED); }

void tolerate_failure(void) { is_failure_tolerated = true; }

void start_transcript(void) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_NODEFER | SA_ONSTACK};
    for (size_t i = 0; i < COUNT(signals); i++) sigaction(signals[i], &action, NULL);

    /* From here on, stdout collects what the functions print. */
    transcript = fdopen(dup(STDOUT_FILENO), "w");
    if (!transcript || !freopen("printed", "w+", stdout)) exit(2);
}

void note(long long number) {
    digest = (digest ^ (uint64_t)number) * 0x9e3779b97f4a7c15u;
    digest ^= digest >> 29;
}

void note_bytes(const void *bytes, size_t size) {
    const Byte *at = bytes;
    note((long long)size);
    for (long long word; size >= sizeof word; at += sizeof word, size -= sizeof word) {
        memcpy(&word, at, sizeof word);
        note(word);
    }
    while (size--) note(*at++);
}

void note_output(void) {
    static char *line;
    static size_t capacity;
    rewind(stdout);
    for (ssize_t len; (len = getline(&line, &capacity, stdout)) > 0;)
        if (strncmp(line, "\taddr", 5)) note_bytes(line, (size_t)len);
    rewind(stdout);
    if (ftruncate(fileno(stdout), 0)) exit(2);
}

/* Ends a call that asks for a huge block, and notes the size. The request alone shows that no size
 * limit stopped the call, so the block need not be allocated. */
static void on_huge_block(size_t size) {
    note((long long)size);
    abandon_call();
}

static int attempt(void (*call)(void *), void *context) {
    reset_memory(on_huge_block);
    digest = 1;
    is_failure_tolerated = false;
    switch (sigsetjmp(landing, 0)) {
    case RETURNED: call(context); return RETURNED;
    case ABANDONED: return ABANDONED;
    case STOPPED: return STOPPED;
    default: return CRASHED;
    }
}

void transcribe(const char *function, const char *description, void (*call)(void *), void *context) {
    static const char *previous;
    fprintf(transcript, "%s\t%s\t", function, description);
    /* Flush at each new function, so that if a call hangs, the transcript's last line names its
     * function. */
    if (function != previous) fflush(transcript);
    previous = function;

    int outcome = attempt(call, context);
    if (outcome == RETURNED) note(live_blocks());
    if (outcome <= ABANDONED) fprintf(transcript, "%llx\n", (unsigned long long)digest);
    else fprintf(transcript, "%s\n", is_failure_tolerated ? "excused" : outcome == STOPPED ? "stops" : "crashes");
}

typedef struct {
    bool (*call)(const void *), answer;
    const void *context;
} Question;

static void ask(void *question) {
    Question *asked = question;
    asked->answer = asked->call(asked->context);
}

bool holds(bool (*call)(const void *), const void *context) {
    Question question = {call, false, context};
    return attempt(ask, &question) == RETURNED && question.answer;
}

void print_fact(const char *fact) { fprintf(transcript, "%s\n", fact); }

/* A probe of the encoding bytes is named "tags:FUNCTION", and is selected by the part after the
 * colon. */
bool is_named(const char *function, char **names) {
    const char *colon = strchr(function, ':');
    while (*names && strcmp(*names, colon ? colon + 1 : function)) names++;
    return *names;
}
