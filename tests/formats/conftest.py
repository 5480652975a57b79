import pytest

from myomark.formats import isolation
from myomark.formats.registry import formats


@pytest.fixture
def no_child(monkeypatch):
    """Reads in this process, which saves a second for each file."""

    def read_here(source):
        return next(format for format in formats() if format.recognises(source)).read(source)

    monkeypatch.setattr(isolation, "read_in_child", read_here)
