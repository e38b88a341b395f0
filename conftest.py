"""Shared by the tests and by nbval: seeds, kernels, and data that must be downloaded."""

import functools
import os
import re
import tempfile
from pathlib import Path

import matplotlib.font_manager  # noqa: F401  (builds the font cache now, not in a notebook's output)
import pytest
from hypothesis import settings

from bwlib import datasets
from bwlib.compendium.execute import kernel_address
from bwlib.compendium.rebuild import in_ci

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")

os.environ["TQDM_DISABLE"] = "1"  # nbval would compare the progress bars
if os.environ.get("BWLIB_DATA"):  # notebooks run in their own folder
    os.environ["BWLIB_DATA"] = os.path.realpath(os.environ["BWLIB_DATA"])


def pytest_configure(config):
    config.addinivalue_line("markers", "needs_data(name): uses a data set that must be downloaded")
    if config.getoption("nbval", default=False):
        keep_kernels_off_ports(config)


def keep_kernels_off_ports(config):
    """nbval has no option for its kernels' address. Each test process runs one kernel at a time."""
    from nbval import kernel

    folder = tempfile.TemporaryDirectory(prefix="bwlib-")
    config.add_cleanup(folder.cleanup)
    kernel.KernelManager = functools.partial(kernel.KernelManager, **kernel_address(Path(folder.name)))


@functools.cache
def why_unavailable(name):
    try:
        datasets.load(name)
    except datasets.DataUnavailableError as error:
        return str(error)
    return None


def pytest_collection_modifyitems(items):
    """Skip what needs missing data, except in CI, where it is left to fail."""
    if in_ci():
        return
    for item in items:
        names = [marker.args[0] for marker in item.iter_markers("needs_data")]
        if item.path.suffix == ".ipynb":
            names += re.findall(r'datasets\.load\(\\"([\w-]+)', item.path.read_text(encoding="utf-8"))
        for reason in filter(None, map(why_unavailable, names)):
            item.add_marker(pytest.mark.skip(reason=reason))
