import os

import pytest

from tests.report.browser import CHROMIUM, open_browser


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    if CHROMIUM is None or os.name != "posix":
        pytest.skip("needs Chromium on PATH, on a POSIX system")
    with open_browser(tmp_path_factory.mktemp("profile")) as page:
        yield page
