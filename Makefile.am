# SPDX-License-Identifier: GPL-2.0-or-later
#
# One Makefile builds everything.  Each folder's subdir.am adds to the lists
# begun here; docs/building.md tells how.

# The only config.h is FRR's, which <zebra.h> includes.
DEFS = -DHAVE_CONFIG_H -DMCAST_VERSION='"$(PACKAGE_VERSION)"'

FRR_CPPFLAGS = \
	-isystem $(FRR_SOURCE)/lib/assert \
	-isystem $(FRR_SOURCE) \
	-isystem $(FRR_SOURCE)/lib
FRR_LIBS = $(FRR_LIBDIR)/libfrr.so.0

AM_CPPFLAGS = -iquote $(top_srcdir) -iquote $(top_builddir) $(FRR_CPPFLAGS) \
	$(LIBYANG_CFLAGS) $(PROTOBUF_C_CFLAGS)

# libfrr's headers need -fms-extensions.  Callbacks have fixed signatures, so
# an unused parameter is no sign of a mistake.
DIALECT = -std=gnu11 -fms-extensions
WARNINGS = -Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes \
	-Wstrict-prototypes -Wpointer-arith -Wundef -Wwrite-strings
HARDENING = -fno-omit-frame-pointer -fstack-protector-strong
AM_CFLAGS = $(DIALECT) $(HARDENING) $(WARNINGS) $(WERROR) $(SANITIZERS)

# Modules and libfrr's backtraces look symbols up in the executable.  Binding
# stays lazy, so that lib/abi_check.c, not the loader, reports a wrong libfrr.
AM_LDFLAGS = -rdynamic -Wl,-rpath,$(FRR_LIBDIR)
ARFLAGS = cr

# The YANG modules register themselves from a constructor.  Nothing refers to
# their object, so the linker would not take it from an archive.
COMMON_LIBS = yang/embedded.o lib/libmcast.a $(FRR_LIBS) $(LIBYANG_LIBS) \
	$(JSON_C_LIBS) $(PROTOBUF_C_LIBS) $(LIBCAP_LIBS) -lm

bin_PROGRAMS =
sbin_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
noinst_LIBRARIES =
check_LIBRARIES =
noinst_HEADERS =
CLEANFILES =
EXTRA_DIST = .ci .clang-format .clang-tidy docs examples pytest.ini tools \
	$(addprefix debian/,apt-preferences.in changelog control copyright \
		docs examples links lintian-overrides postinst postrm preinst \
		prerm rules source)
dist_man_MANS = man/frr-mcast-service.8 man/msdpd.8 man/pimd.8

# $(call sources,PATTERN): the files of the C folders that match PATTERN.
source_dirs = lib pimd-ext msdpd grpc vtysh tests
sources = $(sort $(patsubst $(srcdir)/%,%,$(wildcard $(foreach depth,/ /*/ /*/*/, \
	$(source_dirs:%=$(srcdir)/%$(depth)$(1))))))

c_sources := $(filter-out %_clippy.c %.pb-c.c,$(call sources,*.c))
EXTRA_DIST += $(filter-out %.pb-c.h,$(call sources,*.h)) $(c_sources) \
	$(call sources,*.py) $(call sources,*.sh)

# DEFPY: a file x.c that includes "x_clippy.c" has it made by FRR's clippy.
clippy_sources := $(shell cd $(srcdir) && \
	grep -l '_clippy\.c"' /dev/null $(c_sources))
clippy_outputs = $(clippy_sources:.c=_clippy.c)
CLEANFILES += $(clippy_outputs)

$(clippy_sources:.c=.o): %.o: %_clippy.c

# clippy leaves an unchanged output alone, hence the touch.
%_clippy.c: %.c
	$(AM_V_GEN)$(MKDIR_P) $(@D) && cd $(FRR_SOURCE) && \
		lib/clippy python/clidef.py -o '$(abspath $@)' '$(abspath $<)'
	@touch $@

# protobuf-c: x.proto gives x.pb-c.c and x.pb-c.h.
protos := $(call sources,*.proto)
proto_headers = $(protos:.proto=.pb-c.h) grpc/frr-northbound.pb-c.h
EXTRA_DIST += $(protos)
CLEANFILES += $(proto_headers) $(protos:.proto=.pb-c.c)

$(c_sources:.c=.o): | $(proto_headers)

%.pb-c.c %.pb-c.h: %.proto
	$(AM_V_GEN)$(PROTOC_C) -I$(srcdir) --c_out=. $(srcdir)/$*.proto

include lib/subdir.am
include yang/subdir.am
include pimd-ext/subdir.am
include msdpd/subdir.am
include grpc/subdir.am
include vtysh/subdir.am
include service/subdir.am
include tests/subdir.am

# For tools/check.
TIDY_FLAGS = $(DEFS) -iquote '$(abs_top_srcdir)' -iquote '$(abs_top_builddir)' \
	$(FRR_CPPFLAGS) $(LIBYANG_CFLAGS) $(DIALECT) $(WARNINGS)

generated-sources: $(clippy_outputs) $(proto_headers)
own-objects: $(patsubst %.c,%.o,$(filter $(c_sources),$(SOURCES)))

print-%:
	$(info $($*))

.PHONY: generated-sources own-objects

AM_DISTCHECK_CONFIGURE_FLAGS = \
	--with-frr-source=$(FRR_SOURCE) --with-ietf-yang=$(IETF_YANG)

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

.DELETE_ON_ERROR:
