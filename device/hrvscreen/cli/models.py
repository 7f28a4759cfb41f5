"""`hrvscreen models`: list, show and install model bundles."""

import argparse
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvscreen.cli.options import add_data_dir, add_json
from hrvscreen.cli.printing import print_json
from hrvscreen.config.paths import data_dir, hand_back, make_private, models_dir
from hrvscreen.config.settings import load_settings


def configure(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    listing = actions.add_parser("list", help="list the shipped and installed models")
    show = actions.add_parser("show", help="check a model, and show its inputs and evidence")
    show.add_argument("model", metavar="NAME|PATH")
    install = actions.add_parser("install", help="check a bundle and keep it on this device")
    install.add_argument("bundle", type=Path, metavar="BUNDLE")
    install.add_argument(
        "--use",
        action=argparse.BooleanOptionalAction,
        help="screen with it from now on (default: ask, at a terminal)",
    )
    for action in (listing, show, install):
        add_json(action)
        # Left unset here, so that a --data-dir before the action still counts.
        action.add_argument("--data-dir", type=Path, metavar="DIR", default=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.inference.library import ModelLibrary

    folder = data_dir(args.data_dir)
    library = ModelLibrary(models_dir(folder))
    result: Any
    if args.action == "list":
        used = _in_use(folder)
        result = [{**entry, "in_use": entry["name"] in used} for entry in library.list()]
        width = max((len(entry["name"]) for entry in result), default=0)
        lines = [
            f"{e['name']:{width}}  {e['source']:9}  {'in use' if e['in_use'] else '':6}  "
            + _summary(e)
            for e in result
        ]
    elif args.action == "show":
        result = library.load_any(args.model).describe()
        lines = [line for key, value in result.items() for line in _field(key, value)]
    else:
        result = _install(args, folder)
        is_used = result["name"] in _in_use(folder)
        state = "It is in use." if is_used else "To screen with it, install it with --use."
        lines = [f"Installed {result['name']}. {_summary(result)}", state]
    if args.json:
        print_json(result)
    else:
        print("\n".join(lines))
    return 0


def _install(args: argparse.Namespace, folder: Path) -> dict[str, Any]:
    from hrvscreen.cli.pin_prompts import require_pin
    from hrvscreen.clinic.operations.settings import install_model, set_settings

    require_pin(folder)
    make_private(folder)
    try:
        model: dict[str, Any] = install_model(folder, path=args.bundle)["model"]
        may_ask = args.use is None and not args.json and model["name"] not in _in_use(folder)
        if args.use or (may_ask and _agrees(model)):
            set_settings(folder, settings={"model": model["name"]})
    finally:
        hand_back(folder)
    return model


def _in_use(folder: Path) -> tuple[str, str]:

    settings = load_settings(folder)[0]
    return settings.model, settings.long_model


def _agrees(model: Mapping[str, Any]) -> bool:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        return False
    try:
        answer = input(f"{_summary(model)}\nScreen with {model['name']} from now on? [y/N] ")
    except EOFError:
        return False
    return answer.strip().lower() in ("y", "yes")


def _summary(entry: Mapping[str, Any]) -> str:
    if "error" in entry:
        return f"UNUSABLE: {entry['error']}"
    title = f"{'DEMONSTRATION: ' * entry['demonstration']}{entry['title']}."
    if not entry.get("automatic", True):
        title += " Manual entry only."
    return " ".join([title, entry["evidence"], *entry.get("cautions", ())])


def _field(key: str, value: Any) -> list[str]:
    if key == "inputs":
        items = [_input(each) for each in value]
    elif key == "figures":
        items = [
            f"{k}: {v['value']:.2f} ({v['low']:.2f} to {v['high']:.2f})" for k, v in value.items()
        ]
    elif isinstance(value, dict):
        items = [f"{name}: {_plain(item)}" for name, item in value.items()]
    elif isinstance(value, list):
        items = [_plain(item) for item in value]
    else:
        items = [_plain(value)]
    return [f"{'' if i else key:14}{item}" for i, item in enumerate(items)]


def _plain(value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _input(each: Mapping[str, Any]) -> str:
    if each["name"] == "sex":
        facts = ["f or m"]
    elif each["measured"]:
        facts = [f"{each['low']:.7g} to {each['high']:.7g} {each['unit']}".rstrip()]
    else:
        facts = ["not measured by the device"]
    facts += ["against the norms for age and sex"] * each["referenced"]
    facts += ["optional"] * (not each["required"])
    if each["trained"] and not each["referenced"] and each["name"] != "sex":
        facts.append("trained on {:.4g} to {:.4g}".format(*each["trained"]))
    return f"{each['name']}: {', '.join(facts)}"
