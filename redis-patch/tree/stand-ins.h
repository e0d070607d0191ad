/* Used by `replace`. The probe tests a copy of the program's file, in which calls to the allocator
 * and to assert are renamed to these functions. The program's own allocator may need initialising,
 * and its assert would end the probe. */

void *probe_allocate(__SIZE_TYPE__ size);
void *probe_allocate_usable(__SIZE_TYPE__ size, __SIZE_TYPE__ *usable);
void *probe_reallocate(void *block, __SIZE_TYPE__ size);
void *probe_reallocate_usable(void *block, __SIZE_TYPE__ size, __SIZE_TYPE__ *usable);
void *probe_reallocate_both_usable(void *block, __SIZE_TYPE__ size, __SIZE_TYPE__ *usable, __SIZE_TYPE__ *old_usable);
void probe_release(void *block);
void probe_release_usable(void *block, __SIZE_TYPE__ *usable);
char *probe_duplicate(const char *string);
char *probe_duplicate_usable(const char *string, __SIZE_TYPE__ *usable);
__SIZE_TYPE__ probe_usable_size(void *block);
__attribute__((noreturn)) void probe_stop(void);

/* Some releases pass the block's size to free, or ask realloc for the size of the old block too. */
#define probe_release(block, ...) probe_release(block)
#define PROBE_FIFTH(a, b, c, d, fifth, ...) fifth
#define probe_reallocate_usable(...) \
    PROBE_FIFTH(__VA_ARGS__, probe_reallocate_both_usable, probe_reallocate_usable, 0)(__VA_ARGS__)

#define probe_assert(condition) ((condition) ? (void)0 : probe_stop())
#define probe_panic(...) probe_stop()
