import re

import catalog
from experiments.catalog_page import DOCS, PICTURES, page


def test_the_catalogue_page_is_current():
    written = (DOCS / "catalog.md").read_text(encoding="utf-8")
    assert written == page(), "Run python experiments/catalog_page.py."
    assert re.findall(r"\(images/(.+?)\)", written) == list(PICTURES)
    assert all((DOCS / "images" / name).is_file() for name in PICTURES)


def test_every_public_name_is_on_the_papers_page():
    written = (DOCS / "paper.md").read_text(encoding="utf-8")
    assert [n for n in catalog.__all__ if not re.search(rf"(`|catalog\.){n}\b", written)] == []
