import re

from experiments.catalog_page import DOCS, PICTURES, page


def test_the_catalogue_page_is_current():
    written = (DOCS / "catalog.md").read_text(encoding="utf-8")
    assert written == page(), "Run python experiments/catalog_page.py."
    assert re.findall(r"\(images/(.+?)\)", written) == list(PICTURES)
    assert all((DOCS / "images" / name).is_file() for name in PICTURES)
