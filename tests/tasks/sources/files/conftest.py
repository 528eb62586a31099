import pytest

from tests.support.steps import read


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return load
