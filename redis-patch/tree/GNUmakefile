# Added by ziplist-rs's redis-patch/apply. To undo that, run it with --revert.
#
# GNU make reads this file in preference to Makefile, so no file of Redis's has to change.

ifneq ($(filter-out clean distclean,$(or $(MAKECMDGOALS),all)),)
ZIPLIST_RS_CHANGES := $(shell sh ziplist-rs/check-tree)
ifneq ($(ZIPLIST_RS_CHANGES),)
$(error $(ZIPLIST_RS_CHANGES))
endif
endif

include Makefile

ZIPLIST_RS_FILES := $(wildcard ziplist-rs/*)
ZIPLIST_RS_FORMATS := $(patsubst ziplist-rs/%.weak.h,%,$(wildcard ziplist-rs/*.weak.h))
ZIPLIST_RS_PARTS := $(ZIPLIST_RS_FORMATS:%=ziplist-rs-%.o)
ZIPLIST_RS_EMPTIED := $(filter-out ziplist.o,$(ZIPLIST_RS_FORMATS:%=%.o))
# Some of Valkey's unit tests include the C file, and would otherwise go on testing the C,
# unnoticed.
ZIPLIST_RS_UNIT_TESTS := $(foreach format,$(ZIPLIST_RS_FORMATS),\
    $(patsubst %.c,%.o,$(shell grep -sl 'include.*[/"]$(format)\.c' unit/test_$(format).c)))
ZIPLIST_RS_RELEASE := $(if $(wildcard ziplist-rs/identity.h),release.o)
ZIPLIST_RS_SORTED_SETS := $(if $(wildcard ziplist-rs/t_zset.c),t_zset.o)
ZIPLIST_RS_TREE_CC = $(or $(SERVER_CC),$(REDIS_CC),$(QUIET_CC)$(CC) $(FINAL_CFLAGS)) $(CPPFLAGS) -MMD -MP
# A relocatable link cannot mix our machine code with LTO bytecode.
ZIPLIST_RS_CC = $(ZIPLIST_RS_TREE_CC) -fno-lto -ffunction-sections
ZIPLIST_RS_MACHINE = $(filter -m32 -m64 -mx32 -m31 -march=% -mabi=% -m%-endian --target=%,$(FINAL_CFLAGS))

-include $(wildcard ziplist-rs-*.d)

$(ZIPLIST_RS_PARTS): ziplist-rs-%.o: %.c $(ZIPLIST_RS_FILES) .make-prerequisites
	$(ZIPLIST_RS_CC) -include ziplist-rs/$*.weak.h -c $*.c -o $@

ziplist-rs-host.o: $(ZIPLIST_RS_FILES) .make-prerequisites
	$(ZIPLIST_RS_CC) -iquote . -c ziplist-rs/host.c -o $@

# ziplist.o holds the whole library, and the other formats' objects are left empty. The .d file of
# each names one of our files. So if ours are deleted, as by `git clean`, the tree's own rules
# compile the object again.
ziplist.o: ziplist-rs-host.o $(ZIPLIST_RS_PARTS)
	@printf '%s\n' '$@: ziplist-rs/anchor.h' 'ziplist-rs/anchor.h:' >ziplist.d
	$(QUIET_LINK)sh ziplist-rs/link-parts $@ '$(CC) $(ZIPLIST_RS_MACHINE)' $(filter ziplist-rs-%.o,$^)

$(ZIPLIST_RS_EMPTIED): %.o: $(ZIPLIST_RS_FILES) .make-prerequisites
	$(ZIPLIST_RS_CC) -c ziplist-rs/empty.c -o $@
	@echo 'ziplist-rs/empty.c:' >>$*.d

$(ZIPLIST_RS_UNIT_TESTS): unit/test_%.o: unit/test_%.c $(ZIPLIST_RS_FILES) .make-prerequisites
	$(ZIPLIST_RS_CC) -include ziplist-rs/$*.weak.h -c unit/test_$*.c -o $@

$(ZIPLIST_RS_RELEASE): %.o: %.c $(ZIPLIST_RS_FILES) .make-prerequisites
	$(ZIPLIST_RS_CC) -include ziplist-rs/identity.h -c $*.c -o $@

$(ZIPLIST_RS_SORTED_SETS): %.o: $(ZIPLIST_RS_FILES) .make-prerequisites
	$(ZIPLIST_RS_TREE_CC) -iquote . -c ziplist-rs/$*.c -o $@
	@echo 'ziplist-rs/$*.c:' >>$*.d

# An object that was compiled from the tree's C is rebuilt, however recent it is.
.PHONY: ziplist-rs-always
$(shell grep -sL 'built by ziplist-rs' ziplist.o $(ZIPLIST_RS_EMPTIED) $(ZIPLIST_RS_UNIT_TESTS) $(ZIPLIST_RS_RELEASE)): ziplist-rs-always
$(if $(ZIPLIST_RS_SORTED_SETS),$(shell grep -sLE '(lp|ziplist)Sorted' t_zset.o)): ziplist-rs-always
