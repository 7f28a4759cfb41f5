"""The headings and words that registers use, in English, Hindi and Bengali."""

import re
import unicodedata
from functools import lru_cache

from hrvscreen.care.patient import LASTING

# People type these marks or leave them out: the nukta, and either sign of a nasal vowel.
_LOOSE = {0x093C: None, 0x09BC: None, 0x0901: 0x0902, 0x0981: None}


@lru_cache(1024)
def fold(text: str) -> str:
    """A word without its case, spaces and punctuation."""
    text = unicodedata.normalize("NFKC", text).casefold().translate(_LOOSE)
    return "".join(c for c in text if unicodedata.category(c)[0] in "LMN")


def _meanings(**words: str) -> dict[str, str]:
    return {fold(word): meaning for meaning, listed in words.items() for word in listed.split()}


# Where two columns could serve, the one whose heading stands first here is read. A serial number
# is not an ID, and "BP" or "Sugar" is a reading.
_HEADINGS = _meanings(
    id="patient-id id card card-id registration reg regn mrn uhid pid opd health-id code patient-no"
    " patient-number patient"
    " आईडी कार्ड पंजीकरण पंजीयन पहचान আইডি কার্ড নিবন্ধন রেজিস্ট্রেশন",
    name="name full-name नाम पूरा-नाम নাম পুরো-নাম",
    first_name="first-name given-name",
    middle_name="middle-name",
    last_name="last-name surname family-name उपनाम পদবি",
    village="village village-name vill gram gaon town place locality address"
    " गाँव ग्राम गाँव-का-नाम पता গ্রাম গ্রামের-নাম ঠিকানা",
    phone="phone mobile mobile-phone cell cell-phone telephone tel mob ph contact"
    " फ़ोन मोबाइल दूरभाष संपर्क ফোন মোবাইল",
    age="age उम्र आयु বয়স",
    born="date-of-birth dob birth-date born birthday year-of-birth birth-year yob"
    " जन्म-तिथि जन्म-तारीख जन्म-वर्ष জন্ম-তারিখ জন্ম-সাল",
    sex="sex gender लिंग লিঙ্গ",
    known_diabetes="diabetic dm मधुमेह डायबिटीज़ ডায়াবেটিস বহুমূত্র",
    known_hypertension="hypertensive htn high-bp high-blood-pressure उच्च-रक्तचाप উচ্চ-রক্তচাপ",
    pacemaker="पेसमेकर পেসমেকার",
    died="died dead deceased death date-of-death मृत्यु মৃত্যু",
    status="status remarks outcome स्थिति অবস্থা মন্তব্য",
) | {
    fold(word): name
    for name, question in LASTING.items()
    for word in (name, name.removeprefix("known_"), question.label)
}
_RANKS = {heading: rank for rank, heading in enumerate(_HEADINGS)}
_PADDING = re.compile(
    "^(patients?|known|has|takes|on|(मरीज|रोगी)(का|की)?|রোগীর)"
    "|(no|number|num|(in)?(years|yrs)|नं|नंबर|संख्या|है|নং|নম্বর|আছে)$"
)
_HINT = re.compile("(in)?(years?|yrs?)|y|n|yes|no|m|f|male|female|dd|mm|yy(yy)?|वर्ष|साल|বছর|")

WORDS = _meanings(
    f="f female woman w fem girl महिला स्त्री औरत মহিলা নারী স্ত্রী মেয়ে",
    m="m male man boy पुरुष पुरूष पु পুরুষ ছেলে",
    yes="yes y 1 true haan हाँ हा জি হ্যাঁ হাঁ আছে",
    no="no n 0 false nahi नहीं नही ना না নেই নাই",
    died="died dead deceased death deaths expired मृत मृत्यु মৃত মৃত্যু",
    unknown="unknown not-known dont-know nil अज्ञात पता-नहीं অজানা জানা-নেই",
)
UNITS = _meanings(
    years="y yr yrs year years वर्ष साल বছর বৎসর",
    months="mo mos mth mths month months माह महीने महीना মাস",
    weeks="wk wks week weeks सप्ताह हफ़्ते সপ্তাহ",
    days="d day days दिन দিন",
)


def heading_fields(heading: str) -> dict[str, int]:
    """What a column holds, each with its rank. "Age/Sex" holds two things, and "Notes" none."""
    whole, parts = fold(heading), [fold(part) for part in re.split(r"[/()\[\]]", heading[:200])]
    for words in ([whole], [part for part in parts if not _HINT.fullmatch(part)]):
        known = [w if w in _RANKS else _PADDING.sub("", w) for w in words]
        if all(word in _HEADINGS for word in known):
            fields = {_HEADINGS[word]: _RANKS[word] for word in known}
            return fields if len(fields) == 1 or fields.keys() == {"age", "sex"} else {}
    return {}
