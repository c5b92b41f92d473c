import pytest

from autosynth.channel import read_channel_bytes


@pytest.fixture
def read():
    """Read text as if it were the content of a file."""

    def read_text(text, name="table.csv", **options):
        return read_channel_bytes(name, text.encode(), **options)

    return read_text
