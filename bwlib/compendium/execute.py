"""The program that a `Run` starts: `python -P execute.py IN.ipynb OUT.ipynb WORKING_FOLDER`.

It imports nothing from bwlib, which would add a second to each notebook.
"""

import os
import sys
from pathlib import Path

_LONGEST_SOCKET_PATH = 103  # bytes, on macOS; Linux allows 107


def kernel_address(folder: Path) -> dict[str, str]:
    """Options for Jupyter's `KernelManager` that put a kernel's sockets in a folder of its own.

    Jupyter picks TCP ports a second before the kernel binds them. Two kernels that start together can
    get the same one, and a client may then wait for ever. So ports serve only where socket files cannot.
    """
    stem = folder.absolute() / "kernel"
    if os.name != "posix" or len(os.fsencode(f"{stem}-5")) > _LONGEST_SOCKET_PATH:
        return {}
    return {"transport": "ipc", "ip": str(stem)}


def main(source: str, executed: str, working_folder: str) -> None:
    # jsonschema would spend over a second on an optional grammar of addresses, which is never used.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    from papermill import execute_notebook
    from traitlets.config import Config

    config = Config(KernelManager=kernel_address(Path(executed).parent))
    execute_notebook(source, executed, progress_bar=False, cwd=working_folder, config=config)


if __name__ == "__main__":
    main(*sys.argv[1:])
