import itertools

import pytest

import pyqroute as qr


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a new file whose name says nothing about its format."""
    numbers = itertools.count()

    def write(content):
        path = tmp_path / f"file{next(numbers)}.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def load(write):
    return lambda content, **options: qr.load_network(write(content), **options)
