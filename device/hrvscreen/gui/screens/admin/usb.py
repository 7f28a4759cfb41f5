"""What goes to and comes from a USB stick: exports, backups and models."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePath

from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import Button, OnTap, theme
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.admin import models, register_import
from hrvscreen.gui.screens.admin.pin_pad import CodePad
from hrvscreen.gui.screens.lists import InfoList, Item, Menu
from hrvscreen.gui.screens.notices import Confirm, Notice, error_text, refusal
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_MOST_NAMED = 10
_EVERY_FORMAT = "PDF, CSV, RR, EDF+, FHIR"


def usb_menu(flow: Flow) -> Menu:
    def entry(
        name: str, label: str, icon: str, job: Callable[[Flow, Json], None], note: str
    ) -> Button:
        start = partial(_with_stick, flow, partial(job, flow))
        return Button(name, label, start, icon=icon, note=note)

    table = _("One table of all patients, without their IDs, to train a model on.")
    checked = _("The model is checked before it is used.")
    people = _("Add people from an xlsx or CSV file.")
    entries = [
        entry("backup", _("Back up"), "up", _backup, _("Copy every record to the stick.")),
        entry("restore", _("Restore"), "down", _restore, _("Add the records from a backup.")),
        entry("counts", _("Counts"), "calendar", _counts, _("For the day or the month.")),
        entry("register", _("Register"), "list", _register, _("Everyone, with names and phones.")),
        entry("import", _("Import a register"), "person", _import, people),
        entry("cohort", _("Export for research"), "folder", _cohort, table),
        entry("install", _("Install a model"), "chip", models.install, checked),
    ]
    return Menu(flow, _("USB stick"), entries, columns=2)


def export(flow: Flow, **whose: object) -> None:
    """Ask for a stick and a format, and export. `whose` names a record, a visit or a patient."""

    def run(stick: Json, formats: list[str] | None) -> None:
        flow.ask("export", partial(_exported, flow), to=stick["path"], formats=formats, **whose)

    def choose(stick: Json) -> None:
        pdf, every = partial(run, stick, ["pdf"]), partial(run, stick, None)
        entries = [
            Button("pdf", _("Report"), pdf, icon="pulse", note=_("A PDF page for the referral.")),
            Button("all", _("Report and data"), every, icon="folder", note=_EVERY_FORMAT),
        ]
        flow.open(Menu(flow, _("Save to USB"), entries))

    _with_stick(flow, choose)


def _counts(flow: Flow, stick: Json) -> None:
    save = partial(flow.ask, "export_counts", partial(_exported, flow), to=stick["path"])
    entries = [
        Button(period, label, partial(save, period=period), icon="calendar")
        for period, label in (("day", _("Today")), ("month", _("This month")))
    ]
    flow.open(Menu(flow, _("Counts"), entries))


def _register(flow: Flow, stick: Json) -> None:
    def done(data: Json) -> None:
        flow.open(_outcome(flow, data))

    save = partial(flow.ask, "export_register", done, to=stick["path"], format="csv,xlsx")
    text = _("Anyone who finds the stick can read the names and phones. Keep it locked away.")
    flow.open(Confirm(flow, _("Save the register?"), text, _("Save to USB"), save, danger=False))


def _import(flow: Flow, stick: Json) -> None:
    confirm = partial(register_import.confirm, flow)
    if options := [
        (PurePath(path).name, "", partial(confirm, path)) for path in stick["registers"]
    ]:
        _pick(flow, _("Which file?"), "list", options)
    else:
        text = _("Copy an xlsx or CSV file to the stick, outside any folder.")
        flow.open(Notice(flow, theme.CAUTION, _("There is no register on this stick"), text))


def _exported(flow: Flow, data: Json) -> None:
    flow.replace(_outcome(flow, data))


def _outcome(flow: Flow, data: Json) -> Notice:
    if not data["files"]:
        return Notice(flow, theme.CAUTION, _("There was nothing to save"))
    text = _("Files saved: {count}.").format(count=len(data["files"]))
    if skipped := data.get("skipped"):
        text += " " + _("Left out: {count}.").format(count=len(skipped))
        return _saved(flow, text, "\n".join(skipped[:2]), whole=False)
    return _saved(flow, text, PurePath(data["files"][0]).name)


def _saved(flow: Flow, text: str, detail: str, whole: bool = True) -> Notice:
    text += "\n" + _("You can take the stick out.")
    if whole:
        return Notice(flow, theme.GOOD, _("Saved"), text, detail)
    return Notice(flow, theme.CAUTION, _("Not everything was saved"), text, detail)


def _losses(lost: list[int]) -> tuple[str, str]:
    """How many records have lost their ECG, and which."""
    named = ", ".join(map(str, lost[:_MOST_NAMED])) + (" …" if lost[_MOST_NAMED:] else "")
    text = _("Records whose ECG is missing or damaged: {count}.").format(count=len(lost))
    return text, _("Record numbers: {numbers}").format(numbers=named)


def _with_stick(flow: Flow, then: Callable[[Json], object]) -> None:
    def choose(data: Json) -> None:
        if not (sticks := data["sticks"]):
            text = _("Plug one in, wait a few seconds, and try again.")
            flow.open(Notice(flow, theme.CAUTION, _("There is no USB stick"), text))
        elif len(sticks) == 1:
            then(sticks[0])
        else:
            options = [(s["name"], f"{s['free_mb']:.0f} MB", partial(then, s)) for s in sticks]
            _pick(flow, _("Which stick?"), "usb", options)

    flow.ask("sticks", choose)


def _pick(flow: Flow, title: str, icon: str, options: Sequence[tuple[str, str, OnTap]]) -> None:
    def picked(action: OnTap) -> None:
        flow.back()
        action()

    entries = [
        Button(f"pick:{name}", name, partial(picked, action), icon=icon, typed=True, note=note)
        for name, note, action in options
    ]
    flow.open(Menu(flow, title, entries))


def _backup(flow: Flow, stick: Json) -> None:
    def done(data: Json) -> None:
        if lost := data.get("lost_ecg"):
            text, which = _losses(lost)
            text += "\n" + _("Keep the earlier backups.")
            flow.open(_saved(flow, text, which, whole=False))
            return
        text = _("Copied and checked. People: {people}. Visits: {visits}. ECGs: {records}.")
        text = text.format_map(data)
        flow.open(_saved(flow, text, PurePath(data["file"]).name))

    def make(locked: bool) -> None:
        flow.back()
        flow.ask("backup", done, to=stick["path"], locked=locked)

    if not flow.status["recovery_code_set"]:
        flow.ask("backup", done, to=stick["path"])
        return
    safe = _("Only the recovery code opens it. Be sure that you have the paper.")
    unsafe = _("Anyone who finds the stick can read the records.")
    locked = Button("locked", _("Locked"), partial(make, True), "primary", "lock", note=safe)
    plain = Button("plain", _("Not locked"), partial(make, False), icon="folder", note=unsafe)
    flow.open(Menu(flow, _("Back up"), [locked, plain]))


def _clashes(flow: Flow, clashes: list[Json]) -> InfoList:
    """List the IDs that two people had, since the card of one of them must be changed."""
    title = _("Two people had the ID {patient}")
    text = _("The one from the backup now has the ID {now}. Write it on their card.")
    items = [Item(theme.CAUTION, title.format(**each), text.format(**each)) for each in clashes]
    return InfoList(
        flow, _("Check the ID"), items, button=Button("ok", _("OK"), flow.back, "primary")
    )


def _restore(flow: Flow, stick: Json) -> None:
    def done(data: Json) -> None:
        text = _("Records added: {added}. Already here: {already_here}.").format(**data)
        if count := data.get("visits_added"):
            text += "\n" + _("Visits with no ECG added: {count}.").format(count=count)
        if lost := data.get("lost_ecg"):
            more, which = _losses(lost)
            title = _("Not everything was restored")
            flow.open(Notice(flow, theme.CAUTION, title, f"{text}\n{more}", which))
        else:
            flow.open(Notice(flow, theme.GOOD, _("Restored"), text))
        if clashes := data.get("clashes"):
            flow.open(_clashes(flow, clashes))

    def ask_code(path: str, error: DaemonError) -> None:
        def opened(data: Json) -> None:
            flow.back()
            done(data)

        def refused(error: DaemonError) -> None:
            if error.code == "wrong_code":
                pad.refuse(_("That code does not open this backup."))
            else:
                flow.replace(refusal(flow, error))

        def take(code: str) -> None:
            flow.ask("restore", opened, refused, path=path, code=code)

        pad = CodePad(flow, _("This backup is locked. Type its recovery code."), take)
        flow.open(pad if error.code == "code_needed" else refusal(flow, error))

    def confirm(path: str) -> None:
        title, text = _("Restore this backup?"), _("Records are added. None is removed.")
        restore = partial(flow.ask, "restore", done, partial(ask_code, path), path=path)
        flow.open(Confirm(flow, title, text, _("Restore"), restore, PurePath(path).name, False))

    if options := [(PurePath(path).name, "", partial(confirm, path)) for path in stick["backups"]]:
        _pick(flow, _("Which file?"), "folder", options)
    else:
        flow.open(Notice(flow, theme.CAUTION, _("There is no backup on this stick")))


def _cohort(flow: Flow, stick: Json) -> None:
    why = _("Left out are pacemakers, simulated signals and people with no valid recording.")

    def done(data: Json) -> None:
        text = _("People in the table: {people}. Left out: {left_out}.").format(
            people=data["people"], left_out=sum(data["left_out"].values())
        )
        flow.open(_saved(flow, text, f"{PurePath(data['file']).name}\n{why}"))

    def failed(error: DaemonError) -> None:
        empty = Notice(flow, theme.CAUTION, _("There was nothing to save"), why, error_text(error))
        flow.open(empty if error.code == "bad_input" else refusal(flow, error))

    flow.ask("export_cohort", done, failed, to=stick["path"])
