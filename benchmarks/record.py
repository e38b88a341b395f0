"""`make bench`: run the benchmarks, and put what each prints between its markers in docs/performance.md.

Name some, as in `python benchmarks/record.py kernel`, to run only those.
"""

import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy

FOLDER = Path(__file__).parent
PAGE = FOLDER.parent / "docs" / "performance.md"
BLOCK = r"(?<=<!-- {0}\.py -->\n).*?(?=<!-- end -->)"


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    versions = f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
    return f"*{os.cpu_count()} cores of {processor}; {versions}.*"


def main(names):
    known = re.findall(r"<!-- (\w+)\.py -->", PAGE.read_text(encoding="utf-8"))
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown benchmark {unknown.pop()!r}; choose from: {', '.join(known)}.")
    for name in names or known:
        print(f"Running {name}.py", flush=True)
        printed = subprocess.check_output([sys.executable, FOLDER / f"{name}.py"], encoding="utf-8")
        block = f"{printed.strip()}\n\n{machine()}\n"
        print(block, flush=True)
        page = PAGE.read_text(encoding="utf-8")
        start, stop = re.search(BLOCK.format(name), page, re.DOTALL).span()
        PAGE.write_text(page[:start] + block + page[stop:], encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
