"""Where a name goes, and that nothing is left of it afterwards."""

import pytest

from hrvscreen.clinic.operations import exports, register, upkeep
from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.clinic.operations import visits as visit_ops
from tests.store.samples import add_record, files_holding, rebuilt, see

CONTACT = {"name": "সীতা Zzyzx", "village": "Qqpur", "phone": "9830012345"}


@pytest.mark.usefixtures("calendar")
def test_a_name_is_kept_in_the_register_alone_and_goes_with_the_person(store, tmp_path):
    folder, out = store.folder, tmp_path / "out"
    see(store, "ID-A", name="Misspelt Zzyzx", glucose=250)
    register.set_person(folder, patient="ID-A", **CONTACT)
    add_record(store, "ID-A")
    see(store, "ID-B", name="Kept")
    visit_ops.close_visit(folder, visit=1, outcome="seen")
    for search in ("zzyzx", "সীতা", "qqp", "98300"):
        assert [row["patient"] for row in register.patients(folder, search=search)["patients"]] == [
            "ID-A"
        ]
    assert [register.patients(folder, search=text)["total"] for text in "%_^-"] == [0, 0, 0, 2]
    exports.export_cohort(folder, to=out)
    exports.export_counts(folder, to=out)
    assert files_holding(out, "Zzyzx") + files_holding(folder / "journals", "Zzyzx") == []
    assert "Zzyzx" not in str(record_ops.audit(folder))
    assert files_holding(folder, "Misspelt") == []
    upkeep.backup(folder, to=out)
    store.close()
    (folder / "damaged-2.db").write_bytes((folder / "records.db").read_bytes())
    with rebuilt(folder):
        assert len(files_holding(folder, CONTACT["name"])) > 2
        assert register.delete(folder, patient="ID-A") == {"deleted": 1}
        assert [files_holding(folder, text) for text in CONTACT.values()] == [[], [], []]
        assert files_holding(folder, "ID-A") == ["damaged-2.db"]
    assert [row["name"] for row in register.patients(folder)["patients"]] == ["Kept"]
