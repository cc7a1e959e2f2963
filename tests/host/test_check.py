# SPDX-License-Identifier: GPL-2.0-or-later
"""tools/check counts truthfully, judged on real cmocka and pytest runs."""

import os
import signal
import sys

import pytest

from checks import __main__ as check
from checks import project, suites
from checks.tally import Tally, of_cmocka, of_pytest

CMOCKA_PROGRAM = """
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <cmocka.h>

static void good(void **state) { }

static void chosen(void **state)
{
    const char *how = getenv("HOW");

    if (!strcmp(how, "fail")) fail();
    if (!strcmp(how, "skip")) skip();
    if (!strcmp(how, "abort")) abort();
    if (!strcmp(how, "segv")) raise(SIGSEGV);
    if (!strcmp(how, "exit")) exit(0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(good), cmocka_unit_test(chosen),
        cmocka_unit_test(good) };
    const char *how = getenv("HOW");

    if (!strcmp(how, "nothing")) return 0;
    if (!strcmp(how, "absent")) return 77;
    cmocka_run_group_tests(tests, NULL, NULL);
    return !strcmp(how, "leak");
}
"""


@pytest.fixture(scope="module")
def cmocka_program(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cmocka")
    (folder / "t.c").write_text(CMOCKA_PROGRAM)
    result = run("gcc", "t.c", "-o", "t", "-lcmocka", cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder / "t"


@pytest.mark.parametrize("how, expected", [
    ("pass", "3 passed, 0 failed"),
    ("fail", "2 passed, 1 failed"),
    ("skip", "2 passed, 0 failed, 1 skipped"),
    ("abort", "1 passed, 1 failed"),
    ("segv", "2 passed, 1 failed"),
    ("exit", "1 passed, 1 failed"),
    ("leak", "3 passed, 1 failed"),
    ("nothing", "0 passed, 1 failed"),
    ("absent", "0 passed, 0 failed, 1 skipped"),
])
def test_cmocka(run, cmocka_program, how, expected):
    result = run(cmocka_program, cwd=cmocka_program.parent, HOW=how,
                 CMOCKA_MESSAGE_OUTPUT="TAP")
    assert str(of_cmocka("t", result.stdout, result.returncode)) == expected


@pytest.mark.parametrize("code, expected, failures", [
    ("def test_b(): pass", "2 passed, 0 failed", []),
    ("def test_b(): assert 0", "1 passed, 1 failed", ["test_x.py::test_b"]),
    ("def test_b(no_fixture): pass", "1 passed, 1 failed",
     ["test_x.py::test_b"]),
    ("def test_b(): pytest.skip()", "1 passed, 0 failed, 1 skipped", []),
    ("import no_module", "0 passed, 1 failed", ["test_x.py"]),
    ("def test_b(): os.kill(os.getpid(), 9)", "0 passed, 1 failed",
     [f"layer ({signal.strsignal(9)})"]),
    ("del test_a", "0 passed, 1 failed", ["layer (exit status 5)"]),
])
def test_pytest(run, tmp_path, code, expected, failures):
    (tmp_path / "test_x.py").write_text(
        f"import os, pytest\ndef test_a(): pass\n{code}\n")
    result = run(sys.executable, "-m", "pytest", "-ra", "--color=no",
                 cwd=tmp_path)
    tally = of_pytest("layer", result.stdout, result.returncode)
    assert (str(tally), tally.failures) == (expected, failures)


@pytest.mark.parametrize("arguments, expected", [
    ("", dict.fromkeys(check.LAYERS.keys() - {"package"}, [])),
    ("tests/package", {"package": ["tests/package"]}),
    ("unit lab", {"unit": [], "lab": []}),
    ("tests/sim/", {"sim": []}),
    ("tests/host/test_check.py::t", {"host": ["tests/host/test_check.py::t"]}),
    ("flake8 tests/host", {"flake8": ["tests/host"]}),
    ("lint lib", dict.fromkeys(check.LINTERS, ["lib"])),
])
def test_choice_of_what_to_run(top, monkeypatch, arguments, expected):
    monkeypatch.chdir(top)
    assert check.plan(arguments.split()) == expected


@pytest.mark.parametrize("argument", ["unti", "tests/unit/no.c", "lib", "/"])
def test_mistaken_argument(top, monkeypatch, capsys, argument):
    monkeypatch.chdir(top)
    with pytest.raises(SystemExit, match="2"):
        check.plan([argument])
    line, = capsys.readouterr().err.splitlines()
    assert argument in line and line.endswith("see tools/check --help")


def test_shared_files_each_run_once(tmp_path, top, monkeypatch):
    for number in range(6):
        (tmp_path / f"test_{number}.py").write_text(
            f"def test_a(): pass\ndef test_b(): assert {number} != 4\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(top / "tools"))
    monkeypatch.setattr(project, "BUILD", tmp_path)
    for files, expected in (([], "11 passed, 1 failed"),
                            (["test_0.py"], "2 passed, 0 failed")):
        assert str(suites.shared("x", suites.PYTEST + files, 2)) == expected


def layer_that_fails(chosen):
    os.write(1, b"the reason\n")
    return Tally(1, chosen)


def test_lanes_add_up_and_keep_each_report_whole(run, top):
    result = run(sys.executable, "-c", """
from checks import lanes
from test_check import layer_that_fails
print(lanes.run([lanes.Job(name, layer_that_fails, [name])
                 for name in ("unit", "host", "lab", "sim")]))
""", PYTHONPATH=f"{top}/tools:{top}/tests/host", PYTHONUNBUFFERED=1)
    assert result.stdout.endswith("4 passed, 4 failed\n"), result.stderr
    for name in ("unit", "host", "lab", "sim"):
        assert f"==> {name}\nthe reason\n    FAILED after" in result.stdout
