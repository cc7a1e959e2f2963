# SPDX-License-Identifier: GPL-2.0-or-later
"""Cut YANG modules out of the text of their RFCs.

Usage: extract_yang.py MODULE-LIST RFC-DIRECTORY OUTPUT-DIRECTORY
"""

import gzip
import re
import sys
import textwrap
from pathlib import Path

# A footer, a form feed and a header, with the blank lines that pad them.
PAGE_BREAK = re.compile(r"\n+[^\n]*\[Page \d+\]\n\f\n?RFC \d+[^\n]*\n+")
COMPONENT = re.compile(r"<CODE BEGINS>[^\n]*\n(.*?)<CODE ENDS>", re.DOTALL)


def extract(rfc: str, module: str) -> str:
    """Return the text of a module, given the text of its RFC."""
    for component in COMPONENT.findall(PAGE_BREAK.sub("\n", rfc)):
        if re.match(rf"\s*module\s+{re.escape(module)}\s*{{", component):
            return textwrap.dedent(component).strip() + "\n"
    raise LookupError(f"has no module {module}")


def main(module_list: Path, rfcs: Path, output: Path) -> None:
    for line in module_list.read_text().splitlines():
        if not line or line.startswith("#"):
            continue
        module, number = line.split()
        try:
            rfc = gzip.decompress((rfcs / f"rfc{number}.txt.gz").read_bytes())
            text = extract(rfc.decode(), module)
        except (OSError, LookupError) as error:
            sys.exit(f"{module_list}: RFC {number}: {error}")
        (output / f"{module}.yang").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
