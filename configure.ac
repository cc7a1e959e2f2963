# SPDX-License-Identifier: GPL-2.0-or-later

AC_PREREQ([2.69])
AC_INIT([frr-mcast], [0.1.0])
AC_CONFIG_SRCDIR([yang/ietf-modules.txt])
AC_CONFIG_AUX_DIR([build-aux])

# The Makefile needs GNU make, and the daemons need Linux.
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects nostdinc tar-ustar
		  -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_RANLIB
AC_CHECK_TOOL([AR], [ar])

# MCAST_MISSING(WHAT, DEBIAN-PACKAGE)
AC_DEFUN([MCAST_MISSING],
	 [AC_MSG_ERROR([$1 is missing; install the package $2, or run tools/build])])

# MCAST_LIBRARY(VARIABLE, PKG-CONFIG-MODULE, DEBIAN-PACKAGE)
AC_DEFUN([MCAST_LIBRARY],
	 [PKG_CHECK_MODULES([$1], [$2], [], [MCAST_MISSING([$2], [$3])])])

# MCAST_PLAIN_PATH(DIRECTORY)
AC_DEFUN([MCAST_PLAIN_PATH],
	 [AS_CASE([$1], [*' '*],
		  [AC_MSG_ERROR([make cannot take the space in "$1"; move it, or set FRR_MCAST_CACHE to a path without one])])])

# Tools and libraries

AC_ARG_VAR([PYTHON], [Python 3 interpreter])
AC_PATH_PROG([PYTHON], [python3], [], [/usr/bin:$PATH])
AS_IF([test -z "$PYTHON"], [MCAST_MISSING([python3], [python3])])

AC_PATH_PROG([PROTOC_C], [protoc-c])
AS_IF([test -z "$PROTOC_C"], [MCAST_MISSING([protoc-c], [protobuf-c-compiler])])

m4_ifndef([PKG_PROG_PKG_CONFIG],
	  [m4_fatal([pkg.m4 is missing; install the package pkgconf, or run tools/build])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [MCAST_MISSING([pkg-config], [pkgconf])])

MCAST_LIBRARY([LIBYANG], [libyang], [libyang2-dev])
MCAST_LIBRARY([JSON_C], [json-c], [libjson-c-dev])
MCAST_LIBRARY([PROTOBUF_C], [libprotobuf-c], [libprotobuf-c-dev])
MCAST_LIBRARY([NGHTTP2], [libnghttp2], [libnghttp2-dev])
MCAST_LIBRARY([EXPAT], [expat], [libexpat1-dev])
MCAST_LIBRARY([GNUTLS], [gnutls], [libgnutls28-dev])
MCAST_LIBRARY([LIBCAP], [libcap], [libcap-dev])
MCAST_LIBRARY([CMOCKA], [cmocka], [libcmocka-dev])
MCAST_LIBRARY([READLINE], [readline], [libreadline-dev])
MCAST_LIBRARY([PAM], [pam pam_misc], [libpam0g-dev])

# FRR

AC_ARG_WITH([frr-source],
	    [AS_HELP_STRING([--with-frr-source=DIR],
			    [FRR's configured source (default: from the cache)])],
	    [], [with_frr_source=$("$srcdir/tools/setup/frr-source") || AS_EXIT([1])])
AC_SUBST([FRR_SOURCE], [$(realpath -m "$with_frr_source")])
MCAST_PLAIN_PATH([$FRR_SOURCE])

for file in config.h lib/version.h lib/route_types.h lib/clippy \
	    vtysh/vtysh_cmd.c vtysh/vtysh_clippy.c vtysh/vtysh_daemons.h; do
	AS_IF([test ! -e "$FRR_SOURCE/$file"],
	      [AC_MSG_ERROR([$FRR_SOURCE has no $file; omit --with-frr-source, or prepare it as docs/building.md says])])
done

AC_SUBST([FRR_LIBDIR], [$(sed -n 's/^libdir = //p' "$FRR_SOURCE/Makefile")])
AC_SUBST([FRR_SYSCONFDIR], [$(sed -n 's/^sysconfdir = //p' "$FRR_SOURCE/Makefile")])
AS_IF([test ! -e "$FRR_LIBDIR/libfrr.so.0"],
      [MCAST_MISSING([$FRR_LIBDIR/libfrr.so.0], [frr])])

AC_MSG_CHECKING([that libfrr matches the headers])
saved_CPPFLAGS=$CPPFLAGS
saved_LIBS=$LIBS
CPPFLAGS="$CPPFLAGS $LIBYANG_CFLAGS -fms-extensions -DHAVE_CONFIG_H -iquote $srcdir"
CPPFLAGS="$CPPFLAGS -isystem $FRR_SOURCE -isystem $FRR_SOURCE/lib"
LIBS="$FRR_LIBDIR/libfrr.so.0 -Wl,-rpath,$FRR_LIBDIR"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include "lib/abi_check.c"]])],
	       [mismatch=$(./conftest$EXEEXT 2>&1 | sed 's/^conftest: //; s/;.*//')],
	       [mismatch="the headers in $FRR_SOURCE do not link with libfrr (see config.log)"])
AS_IF([test -n "$mismatch"],
      [AC_MSG_RESULT([no])
       AC_MSG_ERROR([$mismatch; give --with-frr-source the source of the installed FRR, or run tools/build])])
AC_MSG_RESULT([yes])
CPPFLAGS=$saved_CPPFLAGS
LIBS=$saved_LIBS

# The IETF's YANG modules

AC_ARG_WITH([ietf-yang],
	    [AS_HELP_STRING([--with-ietf-yang=DIR],
			    [the IETF's YANG modules (default: from the cache)])],
	    [], [with_ietf_yang=$("$srcdir/tools/setup/ietf-yang") || AS_EXIT([1])])
AC_SUBST([IETF_YANG], [$(realpath -m "$with_ietf_yang")])
MCAST_PLAIN_PATH([$IETF_YANG])

AC_SUBST([CONFIG_STATUS_DEPENDENCIES], ['$(top_srcdir)/yang/ietf-modules.txt'])
for module in $(awk '/^@<:@a-z@:>@/ { print $1 }' "$srcdir/yang/ietf-modules.txt"); do
	file=$(ls "$IETF_YANG/$module.yang" "$IETF_YANG/$module"@*.yang 2>/dev/null | tail -n 1)
	AS_IF([test -z "$file"],
	      [AC_MSG_ERROR([$IETF_YANG has no $module.yang; add it, or run tools/build])])
	IETF_MODULES="$IETF_MODULES $file"
done
AC_SUBST([IETF_MODULES])

# Options for developers

AC_ARG_ENABLE([werror],
	      [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_ARG_ENABLE([sanitizers],
	      [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
      [SANITIZERS="-fsanitize=address,undefined -fno-sanitize-recover=all"])
AC_SUBST([SANITIZERS])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
