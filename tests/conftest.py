from pathlib import Path

import pytest

TREEBANKS = Path(__file__).resolve().parents[2] / "shared" / "treebanks"


@pytest.fixture(scope="session")
def treebanks():
    """The folder of real treebanks, which lies beside the checkout or not at all."""
    if not TREEBANKS.is_dir():
        pytest.skip("needs the real treebanks in ../shared/treebanks")
    return TREEBANKS
