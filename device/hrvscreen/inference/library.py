"""The shipped and the installed models: finding, loading and installing them."""

import os
from itertools import islice
from pathlib import Path
from typing import Any

from hrvscreen import durable
from hrvscreen.errors import InputError
from hrvscreen.inference import bundle
from hrvscreen.inference.bundle_section import NAME
from hrvscreen.inference.hierarchy import Hierarchy
from hrvscreen.inference.model import Model
from hrvscreen.inference.shipped import DEFAULT_MODEL, RISK_MODEL

SUFFIX = ".hrvmodel"
# A stick may hold someone's photographs too; the search must end while staff wait.
_MAX_FILES_SEARCHED = 2000

_PACKAGE = Path(__file__).resolve().parents[1]
SHIPPED_DIR = (
    _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parents[1] / "models"
)

_KINDS: dict[str, type[Model | Hierarchy]] = {"classifier": Model, "hierarchy": Hierarchy}


def model_from_bytes(data: bytes) -> Model | Hierarchy:
    """Load and check a model. Any bytes at all give either a model or an InputError."""
    content, checksum = bundle.decode_bundle(data)
    return _KINDS[content.choice("kind", _KINDS)](content, checksum)


def find_bundles(folder: Path) -> list[Path]:
    """Find the bundles in a folder and up to two levels below it, by their first bytes."""
    levels = ("[!.]*", "[!.]*/[!.]*", "[!.]*/[!.]*/[!.]*")
    paths = (path for level in levels for path in folder.glob(level))
    return sorted(filter(bundle.looks_like_bundle, islice(paths, _MAX_FILES_SEARCHED)))


class ModelLibrary:
    """Finds, checks and loads the shipped models, and those installed in a folder.

    Args:
        installed_dir: The folder of installed bundles. With None there are only shipped models.

    >>> model = ModelLibrary(None).load("t2dm-gpc")
    >>> [each.name for each in model.inputs]
    ['sdnn', 'rmssd', 'age', 'sex']
    >>> model.predict({"sdnn": 31, "rmssd": 20, "age": 55, "sex": "m"}).band
    'uncertain'
    """

    def __init__(self, installed_dir: Path | None = None) -> None:
        self._installed_dir = installed_dir

    def load(self, name_or_path: str | os.PathLike[str]) -> Model:
        """Load a classifier for one resting recording, to pass to `assess`.

        Args:
            name_or_path: A model's name, or the path of a bundle or of the folder that holds it.

        Raises:
            InputError: There is no such model, or it is damaged, or it is a hierarchy.
        """
        if not isinstance(model := self.load_any(name_or_path), Model):
            raise InputError(f"{model.name} is a hierarchy; use it on a long recording")
        return model

    def load_any(self, name_or_path: str | os.PathLike[str]) -> Model | Hierarchy:
        """Load a classifier or a hierarchy. A name wins over a file, so write `./name` for that."""
        known = self._installed() | _shipped()
        if isinstance(name_or_path, str) and name_or_path in known:
            return _open(known[name_or_path])[0]
        if not os.path.exists(name_or_path):
            raise InputError(
                f"there is no model {os.fspath(name_or_path)!r}; "
                f"give a bundle's path, or one of {', '.join(sorted(known))}"
            )
        return _open(Path(name_or_path))[0]

    def install(self, path: str | os.PathLike[str]) -> Model | Hierarchy:
        """Check a bundle, then keep it under its own name, in place of an earlier one."""
        model, data = _open(Path(path))
        if shipped := _shipped().get(model.name):
            if _open(shipped)[0].checksum == model.checksum:
                return model
            raise InputError(f"{model.name} is a shipped model's name; export with another --name")
        if self._installed_dir is None:
            raise InputError("there is no folder for installed models; give --data-dir")
        durable.make_folder(self._installed_dir)
        with durable.writing(self._installed_dir / f"{model.name}{SUFFIX}") as file:
            file.write(data)
        return model

    def _installed(self) -> dict[str, Path]:
        paths = self._installed_dir.glob(f"*{SUFFIX}") if self._installed_dir else ()
        return {path.stem: path for path in sorted(paths) if NAME.fullmatch(path.stem)}

    def list(self) -> list[dict[str, Any]]:
        """Describe every model, the default first and the risk model last; or give its `error`."""
        entries = []
        for source, paths in (("shipped", _shipped()), ("installed", self._installed())):
            for name, path in paths.items():
                try:
                    described = _open(path)[0].describe()
                except InputError as error:
                    described = {"error": str(error)}
                entries.append({**described, "name": name, "source": source, "path": str(path)})
        places = {DEFAULT_MODEL: -1, RISK_MODEL: 1}
        return sorted(entries, key=lambda entry: places.get(entry["name"], 0))


def _shipped() -> dict[str, Path]:
    return {p.parent.name: p for p in sorted(SHIPPED_DIR.glob(f"*/{bundle.FILE_IN_FOLDER}"))}


def _open(path: Path) -> tuple[Model | Hierarchy, bytes]:
    try:
        data = bundle.read_bundle(path)
        return model_from_bytes(data), data
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
