"""Adding another store's people and visits to this one, as a union by uid that loses nothing."""

import re
from dataclasses import replace
from itertools import count

from hrvscreen import progress
from hrvscreen.care.matching import name_keys
from hrvscreen.care.patient import Patient, could_be_one_person
from hrvscreen.care.union import is_later, unite_patients, unite_visits
from hrvscreen.care.visit import Visit
from hrvscreen.clinic import reassigning, triage, upgrade
from hrvscreen.clinic.restoring_records import add_record, has_more_signal
from hrvscreen.config import clock
from hrvscreen.store import ordering, patients, records, visits
from hrvscreen.store.database import DamagedStore, Store

_OLD_UIDS = "SELECT value, uid FROM {}, json_each(absorbed) WHERE absorbed != '[]'"


class Restore:
    """One restore of `source` into `target`. It moves the journals that `source` has."""

    def __init__(self, source: Store, target: Store) -> None:
        uids = source.db.execute("SELECT uid FROM records UNION SELECT uid FROM visits")
        if not source.is_sound() or not all(re.fullmatch("[0-9a-f]{32}", uid) for (uid,) in uids):
            raise DamagedStore
        self.records_added = 0
        self.clashes: dict[str, str] = {}
        """For each ID that belonged to two people, the one that the backup's person has now."""
        self._source, self._target, self._now = source, target, clock.now(target.folder)
        self._people = list(patients.everyone(source))
        self._their_uids = {uid for p in self._people for uid in (p.uid, *p.absorbed)}
        self._note_joins()
        # On a new card, pseudonyms that no table has carried yet give way to the backup's.
        used = "SELECT 1 FROM audit WHERE action IN ('export_cohort', 'rebuild', 'restore')"
        self._is_new_card = (
            source.identity != target.identity and not target.db.execute(used).fetchone()
        )
        self._places: dict[str, dict[str, float]] = {}
        with source.transaction(), target.transaction():
            upgrade.order_by_time(source)
            for table in ordering.TABLES:
                rows = (ordering.stamped_rows(store, table) for store in (source, target))
                self._places[table] = ordering.places(next(rows), next(rows), self._now)
                target.reserve_numbers(table, source.next_number(table))

    def _note_joins(self) -> None:
        """Read which of our patients and visits each absorbed uid has become part of."""
        pairs = {t: self._target.db.execute(_OLD_UIDS.format(t)) for t in ("patients", "visits")}
        self._our_uids = {table: dict(rows.fetchall()) for table, rows in pairs.items()}

    def run(self) -> None:
        for person in progress.track(self._people, start=0.7):
            self._add(person, visits.under(self._source, person.id))
        for visit in visits.select(self._source, "patient IS NULL"):
            self._add(None, [visit])
        entries = self._source.db.execute("SELECT uid, at, action, detail FROM audit ORDER BY id")
        with self._target.transaction() as db:
            db.executemany(
                "INSERT OR IGNORE INTO audit VALUES (NULL, ?, ?, ?, ?)", map(tuple, entries)
            )

    def _add(self, person: Patient | None, theirs: list[Visit]) -> None:
        """Add all of one person at once, so that a restore that is cut short can be repeated."""
        source, target = self._source, self._target
        uids = [row["uid"] for visit in theirs for row in records.rows_of(source, visit)]
        fuller = {uid for uid in uids if has_more_signal(source, target, uid)}
        with target.short_transaction() as db:
            unchanged = db.total_changes
            owner = self._add_person(person, theirs) if person else None
            touched = {owner}
            for visit in theirs:
                touched |= self._add_visit(visit, owner, fuller)
            for each in touched if db.total_changes > unchanged else ():
                if patient := patients.find(target, each):
                    self._tidy_up(patient)

    def _tidy_up(self, patient: Patient) -> None:
        if patients.is_unused(self._target, patient):
            patients.remove(self._target, patient)
        elif self._has_own_history(patient):
            triage.refresh(self._target, patient.id)
        else:
            triage.review(self._target, patient.id)

    def _has_own_history(self, patient: Patient) -> bool:
        """Whether we know more of them than the backup did when it worked out today's action."""
        theirs = self._places["visits"]
        return patient.absorbed != () or any(
            v.uid not in theirs for v in visits.under(self._target, patient.id)
        )

    def _add_person(self, theirs: Patient, their_visits: list[Visit]) -> str | None:
        """Unite a person with our entries of them, or register them. Gives their ID here."""
        target = self._target
        if not (ours := self._copies_of(theirs)):
            # An entry that was rebuilt from the journals has another uid, and the same visits.
            held = [self._ours(each.uid) for each in their_visits]
            if any(each and each.patient == theirs.id for each in held):
                ours = [patients.get(target, theirs.id)]
            elif theirs.imported or any(map(self._follows_them, their_visits)):
                ours = self._namesakes_of(theirs)[:1]
            else:  # staff here have moved every visit away, since the ID was a slip
                return None
        if not ours:
            return patients.save(target, self._with_free_id(theirs), is_copy=True).id
        kept = next((each for each in ours if each.id == theirs.id), ours[0])
        for other in (each for each in ours if each is not kept):
            kept = reassigning.merge_people(target, other, kept)
            self._note_joins()
        united = unite_patients(
            replace(kept, provisional=kept.provisional or self._is_new_card), theirs
        )
        united = replace(united, provisional=kept.provisional and theirs.provisional)
        # The other device has given them another ID: by a merge, or to mend a slip.
        is_renamed = kept.uid in theirs.absorbed and theirs.uid not in (kept.uid, *kept.absorbed)
        if is_renamed and theirs.id not in kept.old_ids and not patients.find(target, theirs.id):
            old_ids = tuple(i for i in (*united.old_ids, *theirs.old_ids) if i != theirs.id)
            united = replace(united, id=theirs.id, old_ids=tuple(dict.fromkeys(old_ids)))
        patients.save(target, united, is_copy=True)
        if united.id != kept.id:
            reassigning.relink_visits(target, kept.id, united.id)
        return united.id

    def _copies_of(self, theirs: Patient) -> list[Patient]:
        hosts = self._our_uids["patients"]
        uids = dict.fromkeys(hosts.get(uid, uid) for uid in (theirs.uid, *theirs.absorbed))
        return [each for uid in uids for each in patients.select(self._target, "uid = ?", uid)]

    def _namesakes_of(self, theirs: Patient) -> list[Patient]:
        """Those here under their ID who may be them, unless the backup has them as someone else."""
        known, names = theirs.known(self._now), name_keys(theirs.name)
        return [
            each
            for each in patients.matching(self._target, theirs.id)
            if not self._their_uids & {each.uid, *each.absorbed}
            and (each.id == theirs.id or not patients.find(self._source, each.id))
            and could_be_one_person(each.known(self._now), known)
            and (
                not (names and (ours := name_keys(each.name)))
                or names[0] in ours
                or ours[0] in names
            )
        ]

    def _with_free_id(self, theirs: Patient) -> Patient:
        """Give a new ID to someone whose own is taken here. Their card still finds them."""
        if not patients.find(self._target, theirs.id):
            return theirs
        offers = (f"{theirs.id[:60]}-{number}" for number in count(2))
        stores = self._target, self._source
        free = next(i for i in offers if not any(patients.matching(each, i) for each in stores))
        self.clashes[theirs.id] = free
        return replace(theirs, id=free, old_ids=(*theirs.old_ids, theirs.id))

    def _ours(self, uid: str) -> Visit | None:
        """Our copy of a visit, or the one that it has been joined to."""
        found = visits.with_uid(self._target, uid)
        return found or visits.with_uid(self._target, self._our_uids["visits"].get(uid))

    def _follows_them(self, theirs: Visit) -> bool:
        """Whether the backup says whose the visit is: we lack it, or they corrected that last."""
        ours = self._ours(theirs.uid)
        return not ours or (ours.uid == theirs.uid and is_later(theirs, ours, "patient"))

    def _add_visit(self, theirs: Visit, owner: str | None, fuller: set[str]) -> set[str | None]:
        """Unite a visit and its records with ours. Gives the IDs that our copies stood under."""
        source, target, ours = self._source, self._target, self._ours(theirs.uid)
        copies = [(ours, _evidence(target, ours))] if ours else []
        copies.append((theirs, _evidence(source, theirs)))
        # The other device has joined these to it.
        parts = [visits.with_uid(target, uid) for uid in theirs.absorbed]
        apart = [each for each in parts if each and each != ours]
        visit = reassigning.save_with_records(
            target, self._united(ours, theirs, owner), is_copy=True
        )
        for part in apart:
            visit = reassigning.join_visits(target, visit, part)
            self._note_joins()
        visit = self._strike_out(theirs, visit)
        for uid in (row["uid"] for row in records.rows_of(source, theirs)):
            place, is_fuller = self._places["records"][uid], uid in fuller
            self.records_added += add_record(
                source, target, uid, visit, place, take_signal=is_fuller
            )
        # An action stands only if the copy that showed it knew all that is known now.
        informed = [each for each, known in copies if known == _evidence(target, visit)]
        if all(each.action != visit.action for each in informed):
            if informed and (action := informed[0].action):
                visits.save(target, visit.with_advice({"action": action, "risk": informed[0].risk}))
            else:
                triage.reevaluate(target, visit)
        return {each.patient for each in (ours, *apart) if each}

    def _strike_out(self, theirs: Visit, visit: Visit) -> Visit:
        """Void here what they have voided, in whichever visit a join has put it."""
        wrong = [reading for reading in theirs.readings if reading.voided]
        holding = "uid = (SELECT visit FROM readings WHERE uid = ? AND NOT voided) AND uid != ?"
        for reading in wrong:
            for other in visits.select(self._target, holding, reading.uid, visit.uid):
                triage.reevaluate(self._target, other.without_readings(wrong))
        return visits.save(self._target, visit.without_readings(wrong))

    def _united(self, ours: Visit | None, theirs: Visit, owner: str | None) -> Visit:
        here = ours.uid if ours else ""
        free = tuple(r for r in theirs.readings if not visits.holds(self._target, r.uid, but=here))
        joined = tuple(uid for uid in theirs.absorbed if not visits.with_uid(self._target, uid))
        theirs = replace(theirs, readings=free, absorbed=joined)
        if not ours:
            return replace(theirs, patient=owner, position=self._places["visits"][theirs.uid])
        if ours.rebuilt != theirs.rebuilt and ours.uid == theirs.uid:
            original = theirs if ours.rebuilt else ours
            return replace(original, id=ours.id, position=ours.position, patient=ours.patient)
        visit = unite_visits(ours, replace(theirs, position=ours.position))
        if self._follows_them(theirs):
            return replace(visit, patient=owner, other_person=theirs.other_person)
        return visit


def _evidence(store: Store, visit: Visit) -> object:
    """All that a visit's action rests on, other than the person's history."""
    recorded = {row["uid"] for row in records.rows_of(store, visit)}
    return visit.all_answers, [reading.uid for reading in visit.counted], recorded
