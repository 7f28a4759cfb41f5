"""How much input is accepted. Each limit leaves room for a 72-hour Holter recording."""

from hrvscreen.errors import InputError

MAX_HOURS = 96
MAX_INTERVALS = 1_200_000  # 96 hours at over 200 beats a minute
MAX_FILE_BYTES = 16 * 2**30  # 72 hours at 2000 Hz, at 30 characters a row
MAX_TABLE_BYTES = 64 * 2**20

# Recordings shrink less than 30-fold under gzip; a file made to exhaust the machine, 1000-fold.
# A small file may shrink as much as it likes: a flat line does.
MAX_GZIP_RATIO = 100
GZIP_FREE_BYTES = 4 * 2**20


def check_duration(duration_s: float) -> None:
    if not duration_s <= MAX_HOURS * 3600:
        raise InputError(
            f"the recording lasts over {MAX_HOURS} hours, which is the limit; "
            "check its rate or time stamps, or split it"
        )
