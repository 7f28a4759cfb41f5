"""The tables, as the migrations that make them. Each migration is one transaction."""

import sqlite3
from collections.abc import Callable

from hrvscreen.store import format2

_REGISTER = (
    *(
        f"ALTER TABLE patients ADD COLUMN {column}"
        for column in (
            "name TEXT NOT NULL DEFAULT ''",
            "village TEXT NOT NULL DEFAULT ''",
            "phone TEXT NOT NULL DEFAULT ''",
            "sex TEXT",
            "age NUMERIC",  # when last seen
            "birth_year REAL",  # with its fraction; unknown until a visit has a trusted date
            "answers TEXT NOT NULL DEFAULT '{}'",  # the lasting ones
            "revision INTEGER NOT NULL DEFAULT 0",  # tells the later of two copies
            "seen INTEGER NOT NULL DEFAULT 0",  # the position of the latest visit
        )
    ),
    "CREATE INDEX patients_in_order ON patients (seen)",
    # Of the last ID that the device offered and someone took.
    "ALTER TABLE identity ADD COLUMN serial INTEGER",
)

_VISITS = (
    """CREATE TABLE visits (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        uid TEXT NOT NULL UNIQUE,
        store TEXT NOT NULL,
        position INTEGER NOT NULL,
        patient TEXT,
        opened_at TEXT NOT NULL,
        clock_ok INTEGER NOT NULL,
        boot TEXT,
        uptime_s REAL NOT NULL DEFAULT 0,
        simulated INTEGER NOT NULL,
        other_person INTEGER NOT NULL DEFAULT 0,
        standalone INTEGER NOT NULL DEFAULT 0,
        rebuilt INTEGER NOT NULL DEFAULT 0,
        revision INTEGER NOT NULL DEFAULT 0,
        level INTEGER,                       -- of the action, from 0 for routine
        due TEXT,                            -- by the clock, whether it was trusted or not
        waiting INTEGER NOT NULL DEFAULT 0,  -- it is its person's entry in the list of who is due
        outcome TEXT,
        known TEXT NOT NULL DEFAULT '{}',
        answers TEXT NOT NULL,
        readings TEXT NOT NULL,
        action TEXT NOT NULL DEFAULT 'null',
        risk TEXT NOT NULL DEFAULT 'null',
        absorbed TEXT NOT NULL DEFAULT '[]',
        earlier TEXT NOT NULL DEFAULT '[]')""",
    "CREATE INDEX visits_in_order ON visits (position)",
    "CREATE INDEX visits_by_patient ON visits (patient, position)",
    "CREATE INDEX visits_by_date ON visits (opened_at)",
    "CREATE INDEX visits_by_boot ON visits (boot, clock_ok, uptime_s)",
    "CREATE INDEX visits_waiting ON visits (level DESC, due, id, clock_ok, waiting) WHERE waiting",
    "ALTER TABLE records ADD COLUMN visit TEXT",  # its uid
    "CREATE INDEX records_by_visit ON records (visit, position)",
)

# A visit takes its record's number and uid, so a store and its backup migrate to the same visits.
# Version 0.1 stored "no" for a question that was never asked, so only a "yes" is an answer.
_OLD_RECORDS_BECOME_VISITS = (
    "UPDATE records SET visit = uid",
    """CREATE TEMP TABLE said AS
        SELECT record, CASE WHEN json_valid(result) THEN json_extract(result, '$.person') END
        AS person FROM results""",
    """INSERT INTO visits
            (id, uid, store, position, patient, opened_at, clock_ok, simulated, answers, readings)
        SELECT records.id, uid, store, position, patient, recorded_at, clock_ok,
            origin = 'simulated',
            json_patch('{}', json_object(
                'age', age,
                'sex', sex,
                'beta_blocker', json(iif(json_extract(person, '$.beta_blocker'), 'true', NULL)),
                'pacemaker', json(iif(json_extract(person, '$.pacemaker'), 'true', NULL)),
                'diabetes_years', json_extract(person, '$.covariates.diabetes_years'))),
            (SELECT json_group_array(json_object(
                'name', key, 'value', value, 'kind', NULL, 'at', recorded_at,
                'clock_ok', json(iif(clock_ok, 'true', 'false')), 'removed', json('false')))
             FROM json_each(person, '$.covariates') WHERE key IN ('bmi', 'glucose'))
        FROM records LEFT JOIN said ON record = records.id""",
    "DROP TABLE said",
    """UPDATE patients SET (age, sex, birth_year) = (
        SELECT age, sex,
            iif(clock_ok, 1970 + strftime('%s', recorded_at) / (365.25 * 86400) - age, NULL)
        FROM records WHERE patient = patients.patient ORDER BY age IS NULL, position DESC)""",
    """UPDATE patients SET (seen, answers) = (
        SELECT coalesce(max(position), 0), json_patch('{}', json_object(
            'beta_blocker', json(iif(json_extract(answers, '$.beta_blocker'), 'true', NULL)),
            'pacemaker', json(iif(json_extract(answers, '$.pacemaker'), 'true', NULL)),
            'known_diabetes', json(iif(json_extract(answers, '$.diabetes_years'), 'true', NULL))))
        FROM visits WHERE patient = patients.patient)""",
)

# The types in `care` explain the columns, except those that are marked as worked out from others.
_CLINICAL_RECORD = (
    "ALTER TABLE patients RENAME TO old_patients",
    "ALTER TABLE visits RENAME TO old_visits",
    "UPDATE sqlite_sequence SET name = 'visits' WHERE name = 'old_visits'",
    """CREATE TABLE patients (
        patient TEXT PRIMARY KEY,
        uid TEXT NOT NULL UNIQUE,
        pseudonym TEXT NOT NULL,  -- `store.scrubbing` counts on these five standing in this order
        name TEXT NOT NULL,
        village TEXT NOT NULL,
        phone TEXT NOT NULL,
        search TEXT NOT NULL,     -- worked out
        sex TEXT,
        age NUMERIC,
        age_on TEXT,
        answers TEXT NOT NULL,
        diagnosis TEXT NOT NULL,
        earlier_diagnoses TEXT NOT NULL,
        old_ids TEXT NOT NULL,
        absorbed TEXT NOT NULL,
        provisional INTEGER NOT NULL,
        imported INTEGER NOT NULL,
        revisions TEXT NOT NULL,
        seen NUMERIC NOT NULL DEFAULT 0,  -- worked out: the position of the latest visit
        last_seen TEXT,                   -- worked out
        died TEXT)""",
    """CREATE TABLE patient_ids (  -- worked out
        key TEXT NOT NULL,
        patient TEXT NOT NULL REFERENCES patients ON DELETE CASCADE ON UPDATE CASCADE,
        UNIQUE (patient, key))""",
    """CREATE TABLE visits (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        uid TEXT NOT NULL UNIQUE,
        position NUMERIC NOT NULL,
        patient TEXT,
        opened_at TEXT NOT NULL,
        clock_ok INTEGER NOT NULL,
        boot TEXT,
        uptime_s REAL NOT NULL,
        updated TEXT NOT NULL,
        simulated INTEGER NOT NULL,
        other_person INTEGER NOT NULL,
        standalone INTEGER NOT NULL,
        rebuilt INTEGER NOT NULL,
        level INTEGER NOT NULL,  -- worked out: the action's rank
        outcome TEXT,            -- worked out
        known TEXT NOT NULL,
        answers TEXT NOT NULL,
        action TEXT NOT NULL,
        risk TEXT NOT NULL,
        review TEXT NOT NULL,
        earlier TEXT NOT NULL,
        absorbed TEXT NOT NULL,
        revisions TEXT NOT NULL)""",
    """CREATE TABLE readings (
        uid TEXT NOT NULL UNIQUE,
        visit TEXT NOT NULL REFERENCES visits (uid) ON DELETE CASCADE,
        id INTEGER NOT NULL,
        name TEXT NOT NULL,
        value TEXT NOT NULL,
        kind TEXT,
        at TEXT NOT NULL,
        clock_ok INTEGER NOT NULL,
        voided INTEGER NOT NULL)""",
    """CREATE TABLE follow_ups (
        uid TEXT NOT NULL,
        visit TEXT NOT NULL REFERENCES visits (uid) ON DELETE CASCADE,
        number INTEGER NOT NULL,  -- worked out: the visit's
        level INTEGER NOT NULL,   -- worked out: the rank of `why`
        since TEXT NOT NULL,
        clock_ok INTEGER NOT NULL,
        due TEXT NOT NULL,
        outcome TEXT,
        closed TEXT,
        revision INTEGER NOT NULL,
        listed INTEGER NOT NULL,
        why TEXT NOT NULL,
        UNIQUE (visit, uid))""",
    format2.migrate,
    "DROP TABLE old_visits",
    "DROP TABLE old_patients",
    "CREATE INDEX patients_in_order ON patients (seen)",
    "CREATE INDEX patients_by_pseudonym ON patients (pseudonym)",
    "CREATE INDEX patient_ids_by_key ON patient_ids (key)",
    "CREATE INDEX visits_in_order ON visits (position)",
    "CREATE INDEX visits_by_patient ON visits (patient, position)",
    "CREATE INDEX visits_by_date ON visits (opened_at)",
    "CREATE INDEX visits_by_boot ON visits (boot, clock_ok, uptime_s)",
    "CREATE INDEX readings_by_visit ON readings (visit)",
    """CREATE INDEX follow_ups_listed
        ON follow_ups (level DESC, due, number, since, clock_ok, listed) WHERE listed""",
    # How far `clinic.upgrade` has come: under which rules, and up to which ID if it is not done.
    "ALTER TABLE identity ADD COLUMN rules INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE identity ADD COLUMN reviewed_to TEXT",
)

# One list of statements for each format version. Never edit a released one: append another.
MIGRATIONS: tuple[tuple[str | Callable[[sqlite3.Connection], None], ...], ...] = (
    (
        "CREATE TABLE identity (store TEXT NOT NULL)",
        """CREATE TABLE records (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            uid TEXT NOT NULL UNIQUE,   -- names the journal, and the record across backups
            store TEXT NOT NULL,        -- the store in which it was made
            position INTEGER NOT NULL,  -- the order of recording, which the clock cannot give
            patient TEXT,
            protocol TEXT NOT NULL,
            status TEXT NOT NULL,
            open INTEGER NOT NULL,      -- not yet analysed
            recorded_at TEXT NOT NULL,
            clock_ok INTEGER NOT NULL,
            duration_s REAL NOT NULL,
            age NUMERIC,
            sex TEXT,
            origin TEXT NOT NULL,
            summary TEXT NOT NULL)""",
        "CREATE INDEX records_in_order ON records (position)",
        "CREATE INDEX records_by_patient ON records (patient, position)",
        "CREATE INDEX records_open ON records (id) WHERE open",
        """CREATE TABLE results (
            record INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
            software TEXT NOT NULL,
            definitions INTEGER NOT NULL,
            model TEXT,
            model_checksum TEXT,
            result TEXT NOT NULL)""",
        "CREATE TABLE patients (patient TEXT PRIMARY KEY, pseudonym TEXT NOT NULL, diagnosis TEXT)",
        """CREATE TABLE audit (
            id INTEGER PRIMARY KEY,
            uid TEXT NOT NULL UNIQUE,
            at TEXT NOT NULL,
            action TEXT NOT NULL,
            detail TEXT NOT NULL)""",
    ),
    (
        """CREATE TABLE earlier_results (
            id INTEGER PRIMARY KEY,
            record INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
            software TEXT NOT NULL,
            definitions INTEGER NOT NULL,
            model TEXT,
            model_checksum TEXT,
            result TEXT NOT NULL)""",
        "CREATE INDEX earlier_results_by_record ON earlier_results (record)",
        # Its result was lost and is worked out again, so a backup's original takes its place.
        "ALTER TABLE records ADD COLUMN rebuilt INTEGER NOT NULL DEFAULT 0",
        # Its ECG was found damaged when it was last read through.
        "ALTER TABLE records ADD COLUMN suspect INTEGER NOT NULL DEFAULT 0",
        # The pseudonym was made for someone who may have had one, which takes its place if found.
        "ALTER TABLE patients ADD COLUMN provisional INTEGER NOT NULL DEFAULT 0",
        "CREATE INDEX patients_by_pseudonym ON patients (pseudonym)",
        # The diagnoses that gave way when two IDs proved to be one person.
        "ALTER TABLE patients ADD COLUMN earlier_diagnoses TEXT NOT NULL DEFAULT '[]'",
        *_REGISTER,
        *_VISITS,
        *_OLD_RECORDS_BECOME_VISITS,
    ),
    _CLINICAL_RECORD,
)
