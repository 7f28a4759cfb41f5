"""RR intervals as Kubios and most HRV tools read them: milliseconds, one a line."""

from pathlib import Path

from hrvscreen.durable import writing
from hrvscreen.errors import InputError
from hrvscreen.formats.write.document import Document
from hrvscreen.hrv.catalogue import Options
from hrvscreen.screening.measurement import measure


def write_rr_text(path: Path, document: Document) -> None:
    """Write the intervals of a resting result, or for other kinds all in good signal."""
    series = document.series
    if document.result["kind"] != "rest" and document.ecg:
        # Uncorrected: the resting corrector would flatten a reflex.
        series = measure(document.ecg.track(), Options(correction="none"), features=False).series
    if not len(series):
        raise InputError("this record holds no RR intervals; export it in another format")
    # Some tools take nothing but numbers, so a real recording has no heading.
    lines = [f"# {document.mark}"] if document.mark else []
    lines += [f"{rr_ms:.2f}" for rr_ms in series.rr_ms]
    with writing(path) as file:
        file.write("\r\n".join([*lines, ""]).encode("ascii"))
