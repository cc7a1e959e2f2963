# SPDX-License-Identifier: GPL-2.0-or-later
"""A machine that is not ready gets one line, which names the remedy."""

import re

import pytest

PROGRAMS = ["vtysh/vtysh", "pimd-ext/pimd", "msdpd/msdpd"]


def only_line(result):
    assert result.returncode == 1
    line, = result.stderr.splitlines()
    return line


def shadow(original, copy, changed, text):
    """Make a folder of links to the original, but for one changed file."""
    name, _, rest = changed.partition("/")
    copy.mkdir()
    for entry in original.iterdir():
        if entry.name != name:
            (copy / entry.name).symlink_to(entry)
    if rest:
        shadow(original / name, copy / name, rest, text)
    elif text is not None:
        (copy / name).write_text(text)
    return copy


@pytest.fixture
def configure(top, run, configured, tmp_path):
    def configure(*options, **variables):
        (tmp_path / "build").mkdir()
        (tmp_path / "top").symlink_to(top)
        return run("../top/configure", "--quiet",
                   f"--with-frr-source={configured('FRR_SOURCE')}",
                   f"--with-ietf-yang={configured('IETF_YANG')}",
                   *options, cwd=tmp_path / "build", **variables)
    return configure


def test_missing_library(configure, tmp_path):
    line = only_line(configure(PKG_CONFIG_LIBDIR=tmp_path, PKG_CONFIG_PATH=""))
    assert "libyang is missing; install the package libyang2-dev" in line


def test_unprepared_frr_source(configure, tmp_path):
    line = only_line(configure(f"--with-frr-source={tmp_path}"))
    assert "has no config.h; omit --with-frr-source" in line


def test_missing_ietf_module(configure, configured, tmp_path):
    yang = shadow(configured("IETF_YANG"), tmp_path / "yang",
                  "ietf-msdp.yang", None)
    line = only_line(configure(f"--with-ietf-yang={yang}"))
    assert "has no ietf-msdp.yang; add it, or run tools/build" in line


@pytest.mark.parametrize("header, macro, value, complaint", [
    ("lib/version.h", "FRR_VERSION", '"7.5"', "version .* headers had 7.5"),
    ("config.h", "MULTIPATH_NUM", "3", "multipath .* headers had 3"),
])
def test_headers_of_another_frr(configure, configured, tmp_path, header, macro,
                                value, complaint):
    source = configured("FRR_SOURCE")
    text = re.sub(rf"(#define {macro}) .*", rf"\1 {value}",
                  (source / header).read_text())
    other = shadow(source, tmp_path / "frr", header, text)
    line = only_line(configure(f"--with-frr-source={other}"))
    assert re.search(f"libfrr has {complaint}; give --with-frr-source", line)


@pytest.mark.parametrize("program", PROGRAMS)
def test_libfrr_changed_after_the_build(build, run, configured, tmp_path,
                                        program):
    header = (configured("FRR_SOURCE") / "lib/version.h").read_text()
    version = re.search(r'FRR_VERSION +"(.*?)"', header)[1]
    other = re.sub(r"\d", "9", version)
    library = (configured("FRR_LIBDIR") / "libfrr.so.0").read_bytes()
    (tmp_path / "libfrr.so.0").write_bytes(
        library.replace(version.encode(), other.encode()))

    line = only_line(run(build / program, "--help", LD_LIBRARY_PATH=tmp_path))
    assert (f"libfrr has version {other} but the headers had {version}; "
            "run tools/build") in line
