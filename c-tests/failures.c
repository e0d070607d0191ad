/* Damage and misuse: what is said, and to whom. */

#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static unsigned char *damaged;
#define FAULT "an entry runs past the end of the list"

static void diagnosis_names_the_fault(void) {
    size_t size = ziplistBlobLen(damaged), offset = 0;
    CHECK(ziplistValidateIntegrity(damaged, size, 0, NULL, NULL));
    CHECK(!ziplistValidateIntegrity(damaged, size, 1, NULL, NULL));
    CHECK(!strcmp(ziplistDiagnose(damaged, size, &offset), FAULT) && offset == 13);
    CHECK(strstr(ziplistDiagnose(damaged, size - 1, &offset), "size") && offset == 0);
    CHECK(strstr(ziplistDiagnose(NULL, 0, NULL), "too short"));
}

static void damage_is_reported_before_any_change(void) {
    unsigned char before[17];
    memcpy(before, damaged, sizeof before);
    CHECK_REPORTS(ziplistIndex(damaged, 1), "ziplist: " FAULT " at offset 13");
    CHECK_REPORTS(ziplistPush(damaged, TEXT("c"), ZIPLIST_TAIL), FAULT);
    CHECK_REPORTS(ziplistDeleteRange(damaged, 0, 1), FAULT);
    CHECK(!memcmp(before, damaged, sizeof before));
}

static void a_refused_pick_does_not_heal_the_count(void) {
    static unsigned char one_entry[] = {13, 0, 0, 0, 10, 0, 0, 0, 0xff, 0xff, 0, 0xf1, 0xff};
    ziplistEntry entry;
    CHECK_REPORTS(ziplistRandomPairs(one_entry, 1, &entry, NULL), "nothing to pick");
    CHECK(one_entry[8] == 0xff);
}

static void misuse_is_reported(void) {
    ziplistEntry entry;
    CHECK_REPORTS(ziplistLen(NULL), "the list is NULL");
    CHECK_REPORTS(ziplistNext(damaged, NULL), "outside its list");
    CHECK_REPORTS(ziplistInsert(damaged, damaged + 17, TEXT("a")), "outside its list");
    CHECK_REPORTS(ziplistPush(damaged, NULL, 1, ZIPLIST_HEAD), "the value is NULL");
    CHECK_REPORTS(ziplistRandomPair(damaged, 0, &entry, NULL), "nothing to pick");
    CHECK_REPORTS(ziplistSetAllocator(malloc, NULL, free, NULL), "all of malloc");
}

static void without_a_handler_it_prints_and_aborts(void) {
    int ends[2], status;
    char said[200] = "";
    CHECK(pipe(ends) == 0 && fflush(stdout) == 0);
    if (fork() == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        dup2(ends[1], STDERR_FILENO);
        ziplistIndex(damaged, 1);
        _exit(0);
    }
    CHECK(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    CHECK(read(ends[0], said, sizeof said - 1) > 0);
    CHECK(strstr(said, "ziplist: " FAULT " at offset 13\n"));
}

int main(void) {
    damaged = ziplist_of("a b");
    damaged[14] = 0x3f;
    RUN(diagnosis_names_the_fault);
    RUN(damage_is_reported_before_any_change);
    RUN(a_refused_pick_does_not_heal_the_count);
    RUN(misuse_is_reported);
    RUN(without_a_handler_it_prints_and_aborts);
    ziplistFree(damaged);
    return 0;
}
