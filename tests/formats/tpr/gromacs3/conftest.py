import MDAnalysis as mda
import pytest


@pytest.fixture
def universe_of(tmp_path):
    def open_file(file, **options):
        (tmp_path / "old.tpr").write_bytes(bytes(file))
        return mda.Universe(tmp_path / "old.tpr", **options)

    return open_file
