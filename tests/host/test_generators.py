# SPDX-License-Identifier: GPL-2.0-or-later
"""The scripts that make source files for the build."""

import re
import sys

import pytest

from gen.embed_yang import c_string
from setup.extract_yang import extract


@pytest.fixture
def table(top, run, tmp_path):
    """Runs vtysh/table.py on files named by their folder."""
    def table(**sources):
        paths = [f"{folder.replace('_', '-')}/x.cli" for folder in sources]
        for path, source in zip(paths, sources.values()):
            (tmp_path / path).parent.mkdir()
            (tmp_path / path).write_text(source)
        return run(sys.executable, top / "vtysh/table.py", *paths,
                   cwd=tmp_path)
    return table


def command(syntax, macro="DEFPY"):
    return (f'{macro}(f, f_cmd, "{syntax}", "Help\\n") {{ }}\n'
            "void init(void) { install_element(CONFIG_NODE, &f_cmd); }")


def entries(result):
    assert result.returncode == 0, result.stderr
    return re.findall(r'(DEFSH\w*)\((.*), \w+,\n +"(.*)",', result.stdout)


def test_folder_chooses_the_daemons(table):
    assert entries(table(pimd_ext=command("a"), msdpd=command("b"),
                         lib=command("c"))) == [
        ("DEFSH", "VTYSH_PIMD", "a"),
        ("DEFSH", "VTYSH_MSDPD", "b"),
        ("DEFSH", "VTYSH_MSDPD | VTYSH_PIMD", "c")]


def test_command_of_both_daemons_has_one_entry(table):
    assert entries(table(pimd_ext=command("a  b"), msdpd=command("a b"))) == [
        ("DEFSH", "VTYSH_MSDPD | VTYSH_PIMD", "a b")]


def test_hidden_and_nosh(table):
    assert entries(table(pimd_ext=command("a", "DEFUN_HIDDEN"),
                         msdpd=command("b", "DEFPY_YANG_NOSH"))) == [
        ("DEFSH_HIDDEN", "VTYSH_PIMD", "a")]


def test_punctuation_in_strings_stays_text(table):
    result = table(lib=r'''
        char c = '"';
        DEFPY(f, f_cmd, "a " "(1-2)", "(S,G), \"x\");\n" "DEFUN(\n") { }
        install_element(VIEW_NODE, &f_cmd);''')
    assert entries(result)[0][2] == "a (1-2)"
    assert r'"(S,G), \"x\");\nDEFUN(\n")' in result.stdout


def test_installation_that_cannot_be_followed_fails_the_build(table):
    result = table(lib=command("a").replace("CONFIG_NODE", "nodes[i]"))
    assert result.returncode == 1
    assert result.stderr.startswith("lib/x.c: install_element(nodes[i], ")


def test_unfamiliar_vtysh_fails_the_build(top, run, tmp_path):
    (tmp_path / "vtysh.c").write_text("int main(void);\n")
    result = run(sys.executable, top / "vtysh/adapt.py", tmp_path / "vtysh.c")
    assert result.returncode == 1
    assert "does not know this version of FRR" in result.stderr


def test_embedded_text_is_quoted_for_c():
    assert c_string('a"\\??/é1\n'.encode()) == \
        r'"a\042\134\077\077/\303\2511\012"'


def test_extraction_drops_page_breaks_and_other_modules():
    rfc = ('   <CODE BEGINS> file "a-b.yang"\n   module a-b {\n   }\n'
           '   <CODE ENDS>\n   <CODE BEGINS> file "a.yang"\n   module a {\n'
           "\n\nAuthor   Standards Track   [Page 7]\n\f\nRFC 1   Title\n\n\n"
           "     prefix a;\n   }\n   <CODE ENDS>\n")
    assert extract(rfc, "a") == "module a {\n  prefix a;\n}\n"
    with pytest.raises(LookupError):
        extract(rfc, "b")


def test_extracted_modules_are_the_published_ones(top, configured):
    published = top.parent / "shared/standards/yang"
    if not published.is_dir():
        pytest.skip("no copy of the published modules")
    # IANA has added to this module since its RFC.
    modules = [path for path in configured("IETF_YANG").glob("*.yang")
               if path.stem != "iana-if-type"]
    assert modules
    for path in modules:
        original, = published.glob(f"{path.stem.partition('@')[0]}@*")
        assert path.read_text().split() == original.read_text().split()
