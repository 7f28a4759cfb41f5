"""Reading a report back, as text and as a picture."""

import html
import re
import subprocess
from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from hrvscreen.exports.pdf import fonts
from hrvscreen.exports.pdf.writer import write_report, write_visit_report
from hrvscreen.formats.write.document import VisitDocument


def write(folder, document):
    writer = write_visit_report if isinstance(document, VisitDocument) else write_report
    writer(folder / "a.pdf", document)
    return folder / "a.pdf"


def pages_of(folder, document):
    """The text of each page. Each must be A4, and rightly numbered."""
    pages, texts = PdfReader(write(folder, document), strict=True).pages, []
    for number, page in enumerate(pages, 1):
        assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
        texts.append(" ".join(page.extract_text().split()))
        assert f"page {number} of {len(pages)}" in texts[-1]
    return texts


def picture_of(folder, document, pdftoppm, dots_a_mm):
    """The first page, as a copier sees it: true where it is dark."""
    command = [pdftoppm, "-r", str(25.4 * dots_a_mm), "-gray", "-singlefile"]
    subprocess.run([*command, write(folder, document), folder / "a"], check=True)
    with Image.open(folder / "a.pgm") as picture:
        return np.asarray(picture) < 110


def misplaced_words(folder, document, pdftotext):
    """Those outside the margins, and those over one another."""
    command = [pdftotext, "-bbox", write(folder, document), "-"]
    text, faults = subprocess.run(command, capture_output=True, text=True, check=True).stdout, []
    for page in text.split("<page ")[1:]:
        found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)
        words = [(*map(float, box), html.unescape(word)) for *box, word in found]
        assert len(words) > 40
        faults += [w for w in words if not (40 < w[0] < w[2] < 560 and 30 < w[1] < w[3] < 820)]
        faults += [
            (a[4], b[4])
            for a, b in combinations(words, 2)
            if min(a[2], b[2]) - max(a[0], b[0]) > 0.5 and min(a[3], b[3]) - max(a[1], b[1]) > 3.5
        ]
    return faults


def needs_script(letter):
    if not fonts.runs(letter, True)[0][0].shaper:
        pytest.skip("Noto or raqm is not installed; `make test` installs them")
