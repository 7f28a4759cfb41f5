"""Where a name goes, and that nothing is left of it afterwards."""

import pytest

from hrvscreen.clinic.operations import backups, corrections, exports, follow_up, history
from tests.store.samples import add_record, files_holding, rebuilt, see

CONTACT = {"name": "সীতা Zzyzx", "village": "Qqpur", "phone": "9830012345"}


@pytest.mark.usefixtures("calendar")
def test_a_name_is_kept_in_the_register_alone_and_goes_with_the_person(store, tmp_path):
    folder, out = store.folder, tmp_path / "out"
    see(store, "ID-A", name="Misspelt Zzyzx", glucose=250)
    follow_up.set_person(folder, patient="ID-A", **CONTACT)
    add_record(store, "ID-A")
    see(store, "ID-B", name="Kept")
    follow_up.close_visit(folder, visit=1, outcome="seen")
    for search in ("zzyzx", "সীতা", "qqp", "98300"):
        assert [row["patient"] for row in history.patients(folder, search=search)["patients"]] == [
            "ID-A"
        ]
    assert [history.patients(folder, search=text)["total"] for text in "%_^-"] == [0, 0, 0, 2]
    exports.export_cohort(folder, to=out)
    exports.export_counts(folder, to=out)
    assert files_holding(out, "Zzyzx") + files_holding(folder / "journals", "Zzyzx") == []
    assert "Zzyzx" not in str(history.audit(folder))
    assert files_holding(folder, "Misspelt") == []
    backups.backup(folder, to=out)
    store.close()
    (folder / "damaged-2.db").write_bytes((folder / "records.db").read_bytes())
    with rebuilt(folder):
        assert len(files_holding(folder, CONTACT["name"])) > 2
        assert corrections.delete(folder, patient="ID-A") == {"deleted": 1}
        assert [files_holding(folder, text) for text in CONTACT.values()] == [[], [], []]
        assert files_holding(folder, "ID-A") == ["damaged-2.db"]
    assert [row["name"] for row in history.patients(folder)["patients"]] == ["Kept"]
