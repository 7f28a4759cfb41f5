"""Brings the touchscreen's catalogues up to date with the source, and lists what is untranslated.

Run `python -m tools.translations`, fill in the listed entries of each .po file, and run it again.
The compiled catalogues are committed, so that a clone and a wheel need no build step.
"""

import ast
import sys
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

import hrvscreen
from hrvscreen.i18n import DOMAIN, LANGUAGES, LOCALE_DIR

TRANSLATED = [code for code, language in LANGUAGES.items() if language.machine_translated]
_UNCHECKED = "# Machine-translated: no speaker or clinician has checked it."


def sentences() -> dict[str, str]:
    """Every marked sentence of the device, with the first file that has it."""
    found: dict[str, str] = {}
    source = Path(hrvscreen.__file__).parent
    for path in sorted(source.rglob("*.py")):
        # Babel's own extractor misses calls inside f-strings before Python 3.12.
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Call(ast.Name("_" | "N_"), [ast.Constant(str(sentence))]):
                    found.setdefault(sentence, path.relative_to(source).as_posix())
    return found


def po_path(code: str) -> Path:
    return LOCALE_DIR / code / "LC_MESSAGES" / f"{DOMAIN}.po"


def read(code: str) -> Catalog:
    """A language's catalogue; an empty one if the language is new."""
    if not po_path(code).exists():
        return Catalog(project=DOMAIN, header_comment=_UNCHECKED, fuzzy=False)
    with po_path(code).open("rb") as file:
        return read_po(file, abort_invalid=True)


def update(code: str, wanted: dict[str, str]) -> list[str]:
    """Rewrite and compile one catalogue. Returns the sentences that it lacks."""
    catalogue = read(code)
    known = {str(message.id): message.string for message in catalogue if message.id}
    for sentence in known:
        del catalogue[sentence]
    for sentence, source in wanted.items():
        message = catalogue.add(sentence, known.get(sentence, ""), auto_comments=[source])
        message.flags.discard("python-format")  # a percent sign here is only a percent sign
    po_path(code).parent.mkdir(parents=True, exist_ok=True)
    with po_path(code).open("wb") as file:
        write_po(file, catalogue, width=0, sort_output=True)
    with po_path(code).with_suffix(".mo").open("wb") as file:
        write_mo(file, catalogue)
    return [sentence for sentence in wanted if not known.get(sentence)]


def main() -> int:
    wanted = sentences()
    missing = [f"{code}: {sentence}" for code in TRANSLATED for sentence in update(code, wanted)]
    print(*missing, f"{len(wanted)} sentences, {len(missing)} translations missing", sep="\n")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
