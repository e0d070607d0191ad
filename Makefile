# `make help` lists the targets and the settings.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
SIGNATURES ?= 7
RUST_TARGET ?= $(CARGO_BUILD_TARGET)
OUT ?= build

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

ifeq ($(SIGNATURES),7)
FEATURES := freestanding
else ifeq ($(SIGNATURES),6.2)
FEATURES := freestanding,callback-without-count
DEFINES := -DZIPLIST_CALLBACK_WITHOUT_COUNT
else ifeq ($(SIGNATURES),6.0)
FEATURES := freestanding,find-without-list
DEFINES := -DZIPLIST_FIND_WITHOUT_LIST
else
$(error SIGNATURES is '$(SIGNATURES)', and must be 7, 6.2 or 6.0)
endif

# Older signatures are another ABI, so they get another SONAME. So does each set of a host's facts.
ifneq ($(ZIPLIST_HOST),)
HOST_DIGEST := $(shell cksum <'$(ZIPLIST_HOST)' | cut -d' ' -f1)
HOST_FACTS := $(sort $(shell sed -nE 's/^[^a-z\x23]*([a-z-]+)\s*=\s*true.*/\1/p' '$(ZIPLIST_HOST)'))
HOST_SUFFIX := $(if $(HOST_FACTS),-host$(shell echo $(HOST_FACTS) | cksum | cut -d' ' -f1))
endif
SHARED := libziplist$(if $(DEFINES),-$(SIGNATURES))$(HOST_SUFFIX).so
SONAME := $(SHARED).0

ifneq ($(filter-out $(shell uname -m)-%-gnu,$(RUST_TARGET)),)
ifeq ($(origin CC),default)
CC := $(subst -unknown-,-,$(RUST_TARGET))-gcc
endif
endif

# $(call remember,TEXT): rewrites the target only if it does not hold TEXT already.
remember = @mkdir -p $(@D); text='$(subst ','\'',$(1))'; echo "$$text" | cmp -s - $@ || echo "$$text" > $@
FILL_IN := sed 's/@VERSION@/$(VERSION)/; s/@DEFINES@/$(DEFINES)/; s/@SHARED@/$(SHARED)/'
FLAGS := $(RUSTFLAGS)$(CARGO_ENCODED_RUSTFLAGS)$(LDFLAGS)

.PHONY: all help redis test test-more test-slow test-cross test-long test-soak fuzz lint headers bench bench-losses bench-server bench-memory bench-services sweep \
        tools install uninstall install-tools uninstall-tools dist deb server-deb clean always
.DELETE_ON_ERROR:

all: $(OUT)/libziplist.a $(OUT)/libziplist.so

help:
	@cat packaging/make-help.txt

$(OUT)/objects/settings: always
	$(call remember,$(FEATURES) $(RUST_TARGET) $(HOST_DIGEST) $(shell scripts/source-digest))

# `make install` with no flags installs what `make` built with some.
$(OUT)/objects/flags: $(if $(FLAGS)$(filter-out install,$(or $(MAKECMDGOALS),all)),always)
	$(call remember,$(FLAGS))

$(OUT)/objects/all.o: $(OUT)/objects/settings $(OUT)/objects/flags
	scripts/build-objects $(@D) $(FEATURES) $(RUST_TARGET)

# A member for each header, so that a program with its own listpack.c or quicklist.c can take the rest.
$(OUT)/libziplist.a: $(OUT)/objects/all.o
	@rm -f $@
	$(AR) rcs $@ $(<D)/ziplist.o $(<D)/listpack.o $(<D)/quicklist.o

$(OUT)/libziplist.so: $(OUT)/objects/all.o packaging/exports.map
	$(CC) -shared -Wl,-soname,$(SONAME),--version-script,packaging/exports.map,-Bsymbolic,-z,defs $(LDFLAGS) $< -o $@
	@rm -f $(OUT)/libziplist*.so.0
	@ln -s libziplist.so $(OUT)/$(SONAME)

redis:
	@scripts/demo $(RELEASE)

# These suites give the tools little to do, so optimising them would take longer than it saves.
test:
	@CARGO_PROFILE_PROGRAM_OPT_LEVEL=0 tests/run rust c,redis-7

test-more:
	@tests/run redis-8.6,probe redis-6,operator valkey-8,apply,abi,linking,replace

test-slow:
	@tests/run cross,cmake,older-hosts,toolchains,install,other-builds packages,redis-8,layouts,metadata

test-cross:
	@tests/run cross

test-long:
	ZIPLIST_EFFORT=10000 cargo test -p against-c --test differential --test damage --test quicklist -- --nocapture

test-soak:
	cargo run --release -p against-c --bin soak

fuzz:
	@fuzz/run

lint:
	@scripts/lint

headers:
	cargo run --quiet -p abi

bench:
	@benches/run $(PEERS:%=--peer %) $(SINCE:%=--since %) $(ONLY)

bench-losses:
	@benches/run $(PEERS:%=--peer %) --losses $(or $(SEED),$$(date +%s)) $(or $(SHAPES),1000) $(ONLY)

bench-server:
	@benches/server $(RELEASE:%=--release %)

bench-memory:
	@benches/memory $(RELEASE:%=--release %)

bench-services:
	@benches/services $(RELEASE:%=--release %)

sweep:
	@benches/server --sweep $(RELEASE:%=--release %)

install: all
	install -d '$(DESTDIR)$(INCLUDEDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig' '$(DESTDIR)$(LIBDIR)/cmake/ziplist' '$(DESTDIR)$(MANDIR)/man3'
	install -m 644 include/ziplist.h include/listpack.h include/quicklist.h '$(DESTDIR)$(INCLUDEDIR)'
	install -m 644 packaging/ziplist.3 '$(DESTDIR)$(MANDIR)/man3'
	functions=$$($(or $(NM),nm) -D --defined-only $(OUT)/libziplist.so) && \
	for name in listpack quicklist $$(echo "$$functions" | sed -n '/_rs$$/d; s/^[^ ]* T \([^@]*\).*/\1/p'); do \
	    ln -sf ziplist.3 '$(DESTDIR)$(MANDIR)/man3/'$$name.3 || exit; \
	done
	install -m 644 $(OUT)/libziplist.a '$(DESTDIR)$(LIBDIR)'
	install -m 755 $(OUT)/libziplist.so '$(DESTDIR)$(LIBDIR)/$(SHARED).$(VERSION)'
	ln -sf $(SHARED).$(VERSION) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libziplist.so'
	{ printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(LIBDIR)' 'includedir=$(INCLUDEDIR)' | sed 's/ /\\ /g'; \
	  $(FILL_IN) packaging/ziplist.pc.in; \
	} > '$(DESTDIR)$(LIBDIR)/pkgconfig/ziplist.pc'
	{ printf 'set(_ziplist_installed_%s [[%s]])\n' libdir '$(LIBDIR)' includedir '$(INCLUDEDIR)'; \
	  $(FILL_IN) packaging/cmake/ziplist-config.cmake.in; \
	} > '$(DESTDIR)$(LIBDIR)/cmake/ziplist/ziplist-config.cmake'
	$(FILL_IN) packaging/cmake/ziplist-config-version.cmake.in > '$(DESTDIR)$(LIBDIR)/cmake/ziplist/ziplist-config-version.cmake'
	chmod 644 '$(DESTDIR)$(LIBDIR)/pkgconfig/ziplist.pc' '$(DESTDIR)$(LIBDIR)/cmake/ziplist/'*.cmake

uninstall:
	[ ! -d '$(DESTDIR)$(MANDIR)/man3' ] || find '$(DESTDIR)$(MANDIR)/man3' -type l -exec sh -c \
	    'for link; do [ "$$(readlink "$$link")" != ziplist.3 ] || rm "$$link"; done' - {} +
	rm -f $(foreach file,ziplist.h listpack.h quicklist.h,'$(DESTDIR)$(INCLUDEDIR)/$(file)') \
	    '$(DESTDIR)$(MANDIR)/man3/ziplist.3' \
	    $(foreach file,libziplist.a libziplist.so $(SONAME) $(SHARED).$(VERSION) pkgconfig/ziplist.pc,'$(DESTDIR)$(LIBDIR)/$(file)')
	rm -rf '$(DESTDIR)$(LIBDIR)/cmake/ziplist'

tools: $(OUT)/tools/bin/ziplist-rs

$(OUT)/objects/tools: always
	$(call remember,$(shell scripts/source-digest include redis-patch/Cargo.* redis-patch/layout.c redis-patch/probe redis-patch/src \
	    redis-patch/tree scripts/stage-tools))

$(OUT)/tools/bin/ziplist-rs: $(OUT)/objects/tools
	scripts/stage-tools $(OUT)/tools

# The program finds its files by its own path, so PREFIX can be moved as a whole.
install-tools: tools
	rm -rf '$(DESTDIR)$(PREFIX)/share/ziplist-rs'
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(PREFIX)/share' '$(DESTDIR)$(MANDIR)/man1'
	install -m 755 $(OUT)/tools/bin/ziplist-rs '$(DESTDIR)$(PREFIX)/bin'
	install -m 644 packaging/ziplist-rs.1 '$(DESTDIR)$(MANDIR)/man1'
	umask 022 && cp -R $(OUT)/tools/share/ziplist-rs '$(DESTDIR)$(PREFIX)/share'

uninstall-tools:
	rm -rf '$(DESTDIR)$(PREFIX)/bin/ziplist-rs' '$(DESTDIR)$(PREFIX)/share/ziplist-rs' '$(DESTDIR)$(MANDIR)/man1/ziplist-rs.1'

deb:
	@packaging/build-debs

server-deb:
	@packaging/rebuild-server-deb $(or $(PACKAGE),redis)

dist:
	@scripts/dist

# The downloads in build/source stay.
clean:
	rm -rf target redis-patch/target $(filter-out build/source,$(wildcard build/*))
