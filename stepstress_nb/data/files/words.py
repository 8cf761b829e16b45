"""What the words in headers and cells mean."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FAILURE = _set(
    "f fail fails failed failure dead died death broken broke breakdown event exact uncensored "
    "notcensored ausfall ausgefallen defekt"
)
SURVIVOR = _set(
    "s c r rc susp suspend suspended suspension cens censor censored rightcensored survive "
    "survived survivor surviving survival running stillrunning unfailed nofailure nofail notfailed "
    "nonfailure didnotfail removed withdrawn working alive ok pass passed runout zensiert intakt"
)
STATUSES = FAILURE | SURVIVOR
YES, NO = _set("1 yes y true t ja wahr oui vrai"), _set("0 no n false nein falsch non faux")
MISSING = _set("- – — * . na n/a #n/a nan null none")

TIMES = _set("time duration inspection start end dwell")
OUTCOMES = _set("status failed failures survived survivors")

_NARROW = str.maketrans("（）［］／", "()[]/")
_SECONDS = {
    1e-3: "ms msec milliseconds",
    1: "s sec secs second seconds",
    60: "min mins minute minutes minuten",
    3600: "h hr hrs hour hours std stunden heures horas",
    3.6e6: "kh khr khrs",
    86400: "d day days tage jours",
    604800: "wk wks week weeks",
    2629800: "mo month months",
    31557600: "y yr yrs year years",
}
_UNITS = {
    **{name: ("s", float(size)) for size, names in _SECONDS.items() for name in names.split()},
    **dict.fromkeys(_set("cycle cycles cyc zyklen"), ("cycles", 1.0)),
    **dict.fromkeys(_set("kcycles kcyc kilocycles"), ("cycles", 1e3)),
    **dict.fromkeys(_set("km kilometres kilometers"), ("km", 1.0)),
    **dict.fromkeys(_set("mi mile miles"), ("km", 1.609344)),
}
_UNIT_WORDS = frozenset(name for name in _UNITS if len(name) > 1)
_TIME = _UNIT_WORDS | _set(
    "time times t ttf tte life lives lifetime lifetimes age duration elapsed runtime mileage "
    "failtime failuretime zeit lebensdauer ausfallzeit laufzeit dauer temps duree tiempo tempo"
)
_FILLER = _set("of to at the in on or test tested and for per is has was h")
_NUMBER = _set("number num no nr n count counts qty quantity")
_THINGS = _set("units items samples specimens parts devices pieces pcs")
_ONE_THING = _set("unit item sample specimen part device")
_FAILED = FAILURE - {"f", "exact"} | _set("failures failing deaths events observed ausfalle")
_SURVIVED = SURVIVOR - _set("s c r rc cens censor survival") | _set(
    "suspensions survivors removals withdrawals"
)
_STRESS = _set(
    "stress stresses temp temperature temperatur voltage volt volts load pressure humidity rh "
    "current amplitude force spannung kelvin celsius"
)
_OTHER = _set(
    "id serial sn date timestamp clock stamp step stage comment comments note notes remark remarks "
    "order rank operator lot batch chamber rack slot position channel index unnamed name group"
)


def key(cell: str) -> str:
    """A status or a name without its case, spaces and punctuation; 1.0 is 1."""
    text = unicodedata.normalize("NFKC", cell).casefold().strip()
    if whole := re.fullmatch(r"'?\+?(-?\d{1,9})(?:[.,]0*)?(?:e\+?0+)?", text):
        return str(int(whole[1]))
    return text if re.search(r"\d", text) else re.sub(r"[\s_.'-]+", "", text) or text


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W\d_]+", text.casefold())


def bare(header: str) -> str:
    """A header without what stands in brackets."""
    return re.sub(r"[(\[][^()\[\]]*[)\]]", " ", header[:200].translate(_NARROW)).strip()


def mentions(header: str, words: str) -> bool:
    return bool(set(_tokens(header)) & _set(words))


def is_time_phrase(line: str) -> bool:
    found = set(_tokens(bare(line)))
    return bool(found & _TIME) and found <= _TIME | _FILLER | _FAILED


@lru_cache(maxsize=4096)
def role(header: str) -> str | None:
    """What a column with this header holds, or None if the header does not say."""
    tokens = _tokens(bare(header)) or _tokens(header)
    found = set(tokens)
    core = found - _FILLER
    timed = bool(found & _TIME) or tokens == ["h"]
    if len(tokens) > 8:
        return None
    if found & _set("date timestamp clock stamp") or {"of", "day"} <= found:
        return "other"
    if found & _set("cumulative cum total") and found & _FAILED and not timed:
        return "cumulative"
    if timed and found & _set("since from") and "start" in found and not found & _OTHER:
        return "time"
    within = "at" in found and bool(found & _set("stress level"))
    if timed and (within or found & _set("since between after")):
        return "dwell"
    if found & _set("start starts started begin from lower left beginn von") or (
        "last" in found and found & _set("inspected inspection good")
    ):
        return "other" if found & _STRESS else "start"
    if found & _set("end ends ended until stop finish upper ende bis") or tokens[:1] == ["to"]:
        if found & _set("status result") or ("state" in found and not timed):
            return "status"
        return "other" if found & _STRESS else "end"
    if core - _TIME == {"right"}:
        return "end"
    if found & _set("inspection inspections inspected readout readpoint checkpoint") and not (
        found & (_OTHER | _NUMBER | _set("by result status"))
    ):
        return "inspection"
    if found & _set("dwell hold length") or (timed and found & _set("step stage")):
        return "dwell"
    if timed and not (tokens[0] == "t" and re.search(r"°|[(\[] ?[CKF] ?[)\]]", header)):
        if found & (_OTHER | _STRESS | _set("change unit")) and core - _TIME != {"unit"}:
            return None
        if tokens[-1] == "unit":
            return "other"
        return "duration" if found & _set("duration dauer duree") else "time"
    if found & _STRESS or timed or core == {"level"}:
        return "stress"
    if found & _set("cause causes mode modes mechanism reason ursache"):
        return "cause"
    if found & _OTHER:
        return "other"
    counted = bool(found & (_NUMBER | _THINGS)) or "#" in header
    failed, survived = bool(found & _FAILED), bool(found & _SURVIVED)
    if key(header) in SURVIVOR - _set("s c r rc cens censor survival"):
        failed, survived = False, True
    elif found & _set("not non never without") and failed != survived:
        failed, survived = survived, failed
    # 'Failure no.' and 'Failed unit' are labels, unlike 'No. of failures' and 'Failed units'.
    label = counted and "failure" in found and not found & _set("count counts qty quantity")
    if (label and not survived) or (failed and tokens[-1] in _ONE_THING):
        return "other"
    if failed != survived and not found & _set("type code status state"):
        plural = any(word.endswith("s") for word in found & (_FAILED | _SURVIVED))
        if failed:
            return "failures" if counted or plural else "failed"
        return "survivors" if counted or plural else "survived"
    if found & _set("count counts qty quantity freq frequency anzahl menge") or (
        found & _NUMBER and found & (_THINGS | {"state"})
    ):
        return "count"
    if found & _FAILED and "type" in found and "event" not in found:
        return "cause"
    if (
        failed
        or survived
        or core == {"f", "s"}
        or found & _set("status state result outcome cens censor censoring delta zustand etat")
    ):
        return "status"
    if len(core) == 1 and core <= _THINGS | _set("n number num"):
        return "number"
    if header == "#" or core & (_ONE_THING | _set("no nr row run obs")):
        return "other"
    return None


def unit(header: str) -> str | None:
    """The unit in 'Time [h]', 'Time / h', 'time_h', 'Voltage in kV' or 'Hours'."""
    header = header[:200].translate(_NARROW)
    if found := re.search(r"[(\[]([^()\[\]]+)[)\]]", header):
        return found[1].strip().removeprefix("in ")
    if found := re.search(r"(?:[/,]| in )([^/,]+)$", header):
        text = found[1].strip()
        if unit_size(text) or stress_unit(text):
            return text
    parts = re.findall(r"[^\s_.]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header))
    if len(parts) > 1 and (unit_size(parts[-1]) or stress_unit(parts[-1])):
        scaled = " ".join(parts[-2:])
        return scaled if unit_size(scaled) else parts[-1]
    return next((part.lower() for part in parts if part.lower() in _UNIT_WORDS), None)


def unit_size(text: str) -> tuple[str, float] | None:
    """What a unit of life measures, and how much of it: '100 h' is 360000 seconds."""
    found = re.fullmatch(
        r"[x×]? ?(\d{1,9}(?:\.\d{1,9})?)? ?[x×]? ?([a-z]+)\.?", text.strip().lower()
    )
    if not found or found[2] not in _UNITS:
        return None
    kind, size = _UNITS[found[2]]
    return kind, size * float(found[1] or 1)


def stress_unit(text: str) -> str | None:
    """A known unit of stress, with temperatures spelled as the relations need them."""
    short = re.sub(
        r"degrees?|deg|[°º˚\s.]", "", unicodedata.normalize("NFKC", text.replace("º", "")).lower()
    )
    if short in ("c", "celsius", "k", "kelvin", "f", "fahrenheit"):
        return short[0].upper()
    return text if short in _set("v kv mv a ma pa kpa mpa psi bar n kn % %rh w hz g") else None
