# Added by ziplist-rs's redis-patch/apply. To undo that, run it with --revert.
#
# GNU make reads this file in preference to Makefile, so no file of Redis's has to change.

include Makefile

ZIPLIST_RS_FILES := $(filter-out %.o %.cut.c,$(wildcard ziplist-rs/*))
ZIPLIST_RS_FORMATS := $(patsubst ziplist-rs/%-internals.h,%,$(wildcard ziplist-rs/*-internals.h))
ZIPLIST_RS_OBJECTS := $(ZIPLIST_RS_FORMATS:%=%.o)
ZIPLIST_RS_UNIT_TESTS := $(patsubst %.c,%.o,$(wildcard $(ZIPLIST_RS_FORMATS:%=unit/test_%.c)))
# A relocatable link cannot mix our machine code with LTO bytecode.
ZIPLIST_RS_CC = $(CC) $(FINAL_CFLAGS) -fno-lto -iquote .

# All that is kept of ziplist.c or listpack.c is the self-test at its end.
ziplist-rs/%.cut.c: $(ZIPLIST_RS_FILES) $(wildcard $(ZIPLIST_RS_FORMATS:%=%.c))
	@{ echo '#include "$*-internals.h"'; \
	   awk '/^#ifdef REDIS_TEST/ && !tail { tail = 1; print "#line " NR " \"$*.c\"" } tail' \
	       $(wildcard $*.c) /dev/null; } > $@

# One object holds the library, with or without the listpack functions.
ziplist.o: ziplist-rs/ziplist.cut.c .make-prerequisites
	@$(ZIPLIST_RS_CC) -c ziplist-rs/host.c -o ziplist-rs/host.o
	@$(ZIPLIST_RS_CC) -c ziplist-rs/ziplist.cut.c -o ziplist-rs/self-test.o
	$(QUIET_LINK)$(CC) $(filter -m% --target=%,$(FINAL_CFLAGS)) -r -nostdlib -o $@ \
	    ziplist-rs/host.o ziplist-rs/self-test.o ziplist-rs/library.obj

ifneq ($(filter listpack,$(ZIPLIST_RS_FORMATS)),)
listpack.o: ziplist-rs/listpack.cut.c .make-prerequisites
	$(QUIET_CC)$(ZIPLIST_RS_CC) -c ziplist-rs/listpack.cut.c -o $@
endif

# Valkey's unit tests include the C file, and would quietly go on testing that.
$(ZIPLIST_RS_UNIT_TESTS): unit/test_%.o: unit/test_%.c $(ZIPLIST_RS_FILES) .make-prerequisites
	@sed 's|"\.\./$*\.c"|"$*-internals.h"|' unit/test_$*.c > ziplist-rs/test_$*.cut.c
	$(QUIET_CC)$(ZIPLIST_RS_CC) -iquote unit -c ziplist-rs/test_$*.cut.c -o $@

# An object that was compiled from the C is out of date whatever its age.
.PHONY: ziplist-rs-always
$(shell grep -sL 'built by ziplist-rs' $(ZIPLIST_RS_OBJECTS) $(ZIPLIST_RS_UNIT_TESTS)): ziplist-rs-always

# The build does not need these to exist, though a dependency file may still name them.
$(ZIPLIST_RS_FORMATS:%=%.c):
