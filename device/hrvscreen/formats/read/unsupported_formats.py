"""Recognises the formats that are not read, and refuses each with advice on exporting it."""

import re

from hrvscreen.errors import InputError

_EXPORT = "export it from its program as EDF or CSV"
_MATLAB = "a MATLAB file; save the signal as CSV with writematrix, or name its WFDB header"
_BY_START = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel file; save it as CSV",
    rb"\xfd7zXZ": "compressed with xz; unpack it",
    rb"BZh[1-9]1AY": "compressed with bzip2; unpack it",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[ \x00]": "an archive (7z, RAR or tar); unpack it",
    rb"%PDF": "a PDF; export the data themselves, as CSV or EDF",
    rb"\x89PNG|\xff\xd8\xff": "a picture; export the data themselves, as CSV or EDF",
    rb"\{\\rtf": "rich text (RTF); save it as plain text",
    rb"MATLAB [0-9.]+ MAT-file": _MATLAB,
    rb"\x89HDF": "an HDF5 file; export it as text or EDF",
    rb"\x93NUMPY": "a NumPy array; save it as text with numpy.savetxt",
    rb"PAR1\x15": "a Parquet table; save it as CSV",
    rb"SQLite format 3": "an SQLite database; export the recording from it as CSV",
    rb"ISHNE1\.0": "an ISHNE Holter file; export it from the Holter program as EDF or CSV",
    rb"ANN  1\.0": "an ISHNE annotation file; export the RR intervals as text",
    rb".{128}DICM": f"a DICOM file; {_EXPORT}",
    rb".{16}SCPECG": f"an SCP-ECG file; {_EXPORT}",
    rb"@ MFR ": f"an MFER file; {_EXPORT}",
    rb"GDF [0-9]\.": f"a GDF file; {_EXPORT}",
    rb"XDF:": f"an XDF file of Lab Streaming Layer; {_EXPORT}",
    rb"TDSm": f"a LabVIEW TDMS file; {_EXPORT}",
    rb".{8}\.FIT": "a Garmin FIT file; export its RR intervals as text",
    rb"RIFF.{4}WAVE": "a WAV sound file; save its samples as text, and give --fs",
    rb"(?:\xef\xbb\xbf)?\s*<\?xml": f"XML, such as HL7 aECG; {_EXPORT}",
}
# These have no mark of their own.
_BY_SUFFIX = {
    ".mat": _MATLAB,
    ".acq": f"a BIOPAC AcqKnowledge file; {_EXPORT}",
    ".adicht": "a LabChart file; export it from LabChart as text",
    ".eeg": f"a BrainVision or Nihon Kohden file; {_EXPORT}",
    ".fif": f"an MNE file; {_EXPORT}",
    ".pkl": "a Python pickle; save the signal as CSV",
}


def refuse_unsupported(start: bytes, suffix: str = "") -> None:
    marked = (what for mark, what in _BY_START.items() if re.match(mark, start, re.DOTALL))
    if what := next(marked, _BY_SUFFIX.get(suffix.lower())):
        raise InputError(f"this is {what}")
