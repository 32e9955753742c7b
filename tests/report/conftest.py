import os

import pytest

from tests.report.browser import CHROMIUM, open_browser
from tests.report.samples import germany_solution


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    if CHROMIUM is None or os.name != "posix":
        pytest.skip("needs Chromium on PATH, on a POSIX system")
    with open_browser(tmp_path_factory.mktemp("profile")) as page:
        yield page


@pytest.fixture(scope="package")
def germany_report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "germany.html"
    germany_solution().save(path)
    return path
