"""The runnable examples of the manual of release 0.1.0, unchanged."""

from pathlib import Path

import pytest
from support.manual import run_examples

PAGES = sorted((Path(__file__).parent / "samples" / "manual").iterdir())
QUICK = {"routing", "simulation"}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=() if page.stem in QUICK else pytest.mark.slow)
        for page in PAGES
    ],
)
def test_what_a_page_showed_still_works(page, tmp_path):
    run_examples(page, tmp_path)
