"""`hrvscreen predict`: a model's result for values that were typed."""

import argparse
import difflib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hrvscreen.cli.options import add_data_dir, add_json, in_stored_unit
from hrvscreen.cli.printing import print_json
from hrvscreen.cli.result_text import headline_lines
from hrvscreen.config.paths import data_dir, models_dir
from hrvscreen.errors import InputError
from hrvscreen.inference.result_types import PredictionJson
from hrvscreen.inference.sentences import default_model_notes
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.screening.presentation import band_headline, score_text, sentence

if TYPE_CHECKING:
    from hrvscreen.inference.inputs import Value
    from hrvscreen.inference.model import Model

_MISSING = ("", "na", "nan", "null", "none")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "values", nargs="*", metavar="NAME=VALUE", help="such as sdnn=31 rmssd=20 age=55 sex=m"
    )
    parser.add_argument("--model", metavar="NAME|PATH", help=f"default: {DEFAULT_MODEL}")
    add_json(parser)
    add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.config.norms import clinic_norms
    from hrvscreen.config.settings import load_settings
    from hrvscreen.inference.library import ModelLibrary

    folder = data_dir(args.data_dir)
    model = ModelLibrary(models_dir(folder)).load(args.model or DEFAULT_MODEL)
    values = _values(args.values, model)
    prediction = model.predict(values, clinic_norms(folder))
    inputs = {each.name: each.as_given(values.get(each.name)) for each in model.inputs}
    notes = [
        note.to_json() for note in default_model_notes(args.model, load_settings(folder)[0].model)
    ]
    if args.json:
        print_json({**prediction.to_json(), "inputs": inputs, "notes": notes})
    else:
        _print(prediction.to_json(), model, inputs)
        for note in notes:
            print(f"Note: {sentence(note)}")
    return 0


def _values(words: Sequence[str], model: "Model") -> dict[str, str | None]:
    values: dict[str, str | None] = {}
    for word in words:
        # From the right: a table's column may be called "Gender (male=1)".
        typed, equals, value = word.rpartition("=")
        if not equals:
            raise InputError(f"{word!r} has no value; write NAME=VALUE, such as sdnn=31")
        if (name := _input_name(typed.strip(), model)) in values:
            raise InputError(f"{name} is given twice; give it once")
        is_missing = value.strip().lower() in _MISSING
        values[name] = None if is_missing else str(in_stored_unit(name, value))
    return values


def _input_name(typed: str, model: "Model") -> str:
    """The input that a typed name or column means. Other catalogue names are harmless."""
    from hrvscreen.inference.inputs import CATALOGUE

    names = {each.column: each.name for each in model.inputs if each.column}
    # The device's sex is 1 for male, so `female=1` would be read as its opposite.
    names = {k: v for k, v in names.items() if v != "sex" or "female" not in k.casefold()}
    names |= {each.name: each.name for each in model.inputs}
    folded = {name: name for name in CATALOGUE} | {k.casefold(): v for k, v in names.items()}
    if name := names.get(typed) or folded.get(typed.casefold()):
        return name
    close = difflib.get_close_matches(typed, names, 1)
    takes = ", ".join(each.name for each in model.inputs)
    cure = f"did you mean {close[0]}?" if close else f"it takes {takes}"
    raise InputError(f"{model.name} has no input {typed!r}; {cure}")


def _print(prediction: PredictionJson, model: "Model", inputs: Mapping[str, "Value"]) -> None:
    score = model.share_text(prediction["score"]) or score_text(prediction)
    print(*headline_lines(band_headline(prediction)), f"Model {model.name}. {score}", sep="\n")
    if len(prediction["scores"]) > 2:
        print(", ".join(f"{name} {score:.2f}" for name, score in prediction["scores"].items()))
    shown = (f"{each.name} {_shown(inputs[each.name], each.unit)}" for each in model.inputs)
    print(f"Inputs: {', '.join(shown)}")
    for flag in prediction["flags"]:
        print(f"Note: {sentence(flag)}")


def _shown(value: "Value", unit: str) -> str:
    if value is None or isinstance(value, str):
        return value or "missing"
    return f"{value:.10g} {unit}".rstrip()
