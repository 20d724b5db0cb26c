# Builds the C library, and installs it with its header and its pkg-config file.
#
#     make -C crates/capi && make -C crates/capi install PREFIX=/usr/local

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO_TARGET_DIR ?= ../../target
BUILT ?= $(CARGO_TARGET_DIR)/release

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
ifeq ($(shell uname),Darwin)
SUFFIX := dylib
SHARED := libfloatpress.0.dylib
else
SUFFIX := so
SHARED := libfloatpress.so.0
endif

.PHONY: all install

all:
	cargo build --release --locked --package floatpress-capi

# Once it is built, installing needs no cargo, which `sudo` often cannot find.
$(BUILT)/libfloatpress_capi.a:
	$(MAKE) all

install: $(BUILT)/libfloatpress_capi.a
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 include/floatpress.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 "$(BUILT)/libfloatpress_capi.a" "$(DESTDIR)$(LIBDIR)/libfloatpress.a"
	install -m 755 "$(BUILT)/libfloatpress_capi.$(SUFFIX)" "$(DESTDIR)$(LIBDIR)/$(SHARED)"
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/libfloatpress.$(SUFFIX)"
	sed -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		floatpress.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/floatpress.pc"
