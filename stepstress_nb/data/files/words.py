"""What the words in headers and cells mean."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FAILURE = _set(
    "f fail fails failed failure dead died death broken broke breakdown event exact uncensored "
    "notcensored ausfall ausgefallen defekt défaillant défaillance panne fallo falla fallado falha "
    "falhou guasto rotto defect uitgevallen отказ 故障 失效"
)
SURVIVOR = _set(
    "s c r rc susp suspend suspended suspension cens censor censored rightcensored survive "
    "survived survivor surviving survival running stillrunning unfailed nofailure nofail notfailed "
    "nonfailure didnotfail removed withdrawn working alive ok pass passed runout zensiert intakt "
    "right rcensored keinausfall überlebt durchläufer censuré suspendu survivant censurado "
    "suspendido suspenso censurato sospeso 打切り 打ち切り 删失 截尾"
)
#: Failures that are known only to lie before a time, or between two.
LEFT = _set("l lc left leftcensored lcensored linkszensiert")
INTERVAL = _set("i ic interval intervalcensored intervallzensiert")
STATUSES = FAILURE | SURVIVOR | (LEFT | INTERVAL) - {"l", "i"}
YES = _set("1 yes y true t ja wahr oui vrai si sí sì sim")
NO = _set("0 no n false nein falsch non faux não nee")
MISSING = _set("- – — * . na n/a #n/a nan null none nat")
ENDLESS = MISSING | {""} | _set("inf +inf infinity ∞")
_ERROR = re.compile(r"#[¡¿]?[A-ZÀ-ÞА-Я/0_]+[!?]|#(?i:N/[ADB])|#NV|#Н/Д|#{3,}|Err:\d{3}")

TIMES = _set("time duration inspection start last end dwell")
#: Hints that do not tell a header from a remark.
ASIDES = {None, *_set("date step profile group comment label serial size ramp weight share")}
OUTCOMES = _set("status failed failures survived survivors")

_NARROW = str.maketrans("（）［］／", "()[]/")
_SECONDS = {
    1e-3: "ms msec milliseconds",
    1: "s sec secs second seconds",
    60: "min mins minute minutes minuten",
    3600: "h hr hrs hour hours std stunden heures horas ore uren",
    3.6e6: "kh khr khrs",
    86400: "d day days tage jours dias giorni",
    604800: "wk wks week weeks",
    2629800: "mo month months",
    31557600: "y yr yrs year years",
}
_UNITS = {
    **{name: ("s", float(size)) for size, names in _SECONDS.items() for name in names.split()},
    **dict.fromkeys(_set("cycle cycles cyc zyklen ciclos cicli"), ("cycles", 1.0)),
    **dict.fromkeys(_set("kcycles kcyc kilocycles"), ("cycles", 1e3)),
    **dict.fromkeys(_set("km kilometres kilometers"), ("km", 1.0)),
    **dict.fromkeys(_set("mi mile miles"), ("km", 1.609344)),
}
_UNIT_WORDS = frozenset(name for name in _UNITS if len(name) > 1)
_STRESS_UNITS = _set("v kv mv a ma pa kpa mpa gpa psi ksi bar n kn nm % %rh w hz g grms rpm kv/mm")
_SPELLED_UNITS = {"celsius": "C", "centigrade": "C", "kelvin": "K", "fahrenheit": "F"}
_SPELLED_UNITS |= {"volt": "V", "volts": "V", "vdc": "V", "kilovolts": "kV", "amps": "A"}
_GONE = SURVIVOR - _set("s c r rc cens censor survival right")

# The senses that a word of a header can have. A word that starts with ~ counts inside another too.
_SENSES = {
    "time": " ".join(_UNIT_WORDS) + " time times t ttf tte life lives lifetime lifetimes age "
    "duration elapsed runtime mileage failtime failuretime futime tstop ~zeit ~dauer ~stunden "
    "~lastwechsel temps duree tiempo tempo duracion durata vida tijd czas время ~時間 ~时间 ~寿命",
    "duration": "duration dauer duree duracion durata",
    "date": "date datetime timestamp clock stamp ~datum fecha uhrzeit ~zeitpunkt ~zeitstempel "
    "~日時 ~日付 ~日期",
    "start": "start starts started starting begin beginning from lower left beginn von debut "
    "inicio inizio desde startzeit startdatum starttime startdate ~開始 ~开始",
    "end": "end ends ended ending until stop stopped finish finished upper ende bis fin fine fim "
    "hasta tstop endzeit enddatum endtime enddate stoptime ~終了 ~结束",
    "bound": "lower left from von desde interval",
    "initial": "initial",
    "final": "final",
    "entry": "entry entered enter truncation truncated trunc tstart ~eintritt",
    "last": "last previous prev prior letzte letzter zuletzt derniere dernier ultima ultimo",
    "seen": "good ok pass passed seen working alive check checked known read",
    "inspection": "inspection inspections inspected readout readpoint checkpoint ~inspektion "
    "inspeccion ispezione",
    "since": "since between after",
    "step": "step stage segment phase stufe schritt etape palier paso escalon",
    "dwell": "dwell hold soak length haltezeit",
    "ramp": "ramp rampe rate",
    "stress": "stress stresses temp temperature ~temperatur voltage volt volts load pressure "
    "humidity rh current amplitude force ~spannung kelvin celsius centigrade fahrenheit degc degf "
    "degrees kv vdc vdd vcc vgs vds bias tj "
    "~feuchte tension tensao tensione voltaje humidite humedad umidita carga "
    "contrainte vibration torque температура напряжение ~温度 ~電圧 ~电压 ~湿度",
    "heat": "temp ~temperatur celsius kelvin fahrenheit degc",
    "cause": "cause causes mode modes mechanism reason ~ursache causa modo",
    "serial": "id serial sn dut uut barcode seriennummer serie seriennr prufling probe",
    "profile": "profile profil perfil profilo",
    "group": "group grp gruppe groupe grupo gruppo subset cell leg condition treatment arm",
    "comment": "comment comments note notes remark remarks description ~bemerkung kommentar "
    "commentaire remarque comentario comentarios observaciones ~備考 ~备注",
    "label": "order rank operator technician lot batch chamber rack slot position channel socket "
    "board index unnamed name by charge lote prufer",
    "failed": " ".join(FAILURE - {"f", "exact"}) + " failing falla",
    "failures": "failures fails deaths events ausfalle defaillances pannes fallos fallas falhas "
    "guasti rejects",
    "observed": "observed",
    "survived": " ".join(_GONE) + " censure",
    "survivors": "suspensions survivors removals withdrawals remaining",
    "censoring": "cens censor censoring censura zensierung",
    "status": "status state result outcome delta zustand etat ergebnis statut resultat estado "
    "resultado stato esito статус ~状態 ~状态 ~結果 ~结果",
    "cumulative": "cumulative cumulated cum cumul total accumulated ~kumul acumulado acumulados "
    "acumuladas ~累積 ~累计",
    "number": "number num no nr n nb nombre numero",
    "count": "count counts qty quantity freq frequency ~anzahl menge stuck stuckzahl haufigkeit "
    "quantite effectif cantidad frecuencia quantidade quantita aantal antal "
    "multiplicity количество ~数量 ~個数",
    "weight": "weight weights wt wgt",
    "things": "units items samples specimens parts devices pieces pcs",
    "thing": "unit item sample specimen part device echantillon muestra amostra campione",
    "risk": "risk atrisk nrisk",
    "size": "size",
    "not": "not non never without",
    "kind": "type code",
    "row": "no nr row run obs",
    "filler": "of to at the in on or test tested and for per is has was h de",
}
_WORDS = {sense: _set(text.replace("~", "")) for sense, text in _SENSES.items()}
_STEMS = {sense: re.findall(r"~(\S+)", text) for sense, text in _SENSES.items()}

_NAMING = "serial|group|comment|label|step|profile"
_COUNTED = "number|count|things|'#'"
# What a header hints at: the first row whose terms all hold. A term is a sense or a 'word', with
# | for "or" and ! for "none of". only:a|b holds if every word but the fillers has such a sense.
_HINTS = (
    ("date", "date"),
    ("date", "'of' 'day'"),
    ("share", "share broken|working"),
    ("cumulative", "cumulative failed|failures !time"),
    ("time", f"time 'since'|'from' 'start' !{_NAMING}"),
    ("dwell", "time since"),
    ("dwell", "time 'at' 'stress'|'level'"),
    ("ramp", "ramp !stress !failed"),
    ("stress from", "stress start|initial"),
    ("stress to", "stress end|final"),
    ("stress to", "stress 'to' !time !failed"),
    ("entry", f"entry !{_COUNTED}|{_NAMING}"),
    ("last", "last inspection|seen !status"),
    ("left flag", "'left' censoring|survived !time"),
    ("survivors", f"'left' {_COUNTED} !time"),
    ("risk", f"start {_COUNTED} !time"),
    ("start", "start"),
    ("status", "end 'status'|'result'"),
    ("status", "end status !time"),
    ("end", "end"),
    ("end", "leading-to"),
    ("end", "'right' only:time|'right'"),
    ("inspection", f"inspection !{_NAMING}|number|count|'result'|'status'"),
    ("dwell", "dwell"),
    ("dwell", "time step"),
    ("stress", "'t' degrees"),
    ("label", "time trailing-unit"),
    (None, f"time {_NAMING}|stress|'change'"),
    ("duration", "duration"),
    ("time", "time"),
    ("time", "'h' only:'h'"),
    ("stress", "stress"),
    ("stress", "'level' only:'level'"),
    ("stress", "'v' only:'v'"),
    ("cause", "cause"),
    ("risk", "risk"),
    ("size", "size thing|group|label"),
    ("count", "number|count|things|'#' 'in'|'per' group|status|'row'|'interval'"),
    ("size", "'tested' only:filler|number|things|'total'|'#'|count"),
    ("risk", "'on' 'test' only:filler|things|number"),
    ("step", "step"),
    ("profile", "profile"),
    ("group", "group"),
    ("comment", "comment"),
    ("label", "label"),
    ("serial", "serial"),
    ("serial", "'s' 'n' only:'s'|'n'"),
    # 'Failure no.' and 'Failed unit' are labels, unlike 'No. of failures' and 'Failed units'.
    ("label", "'failure' number|things|'#' !count !working"),
    ("serial", "broken trailing-thing"),
    ("failures", f"broken !working !kind|'status'|'state' {_COUNTED}|failures"),
    ("failed", "broken !working !kind|'status'|'state'"),
    ("survivors", f"working !broken !kind|'status'|'state' {_COUNTED}|survivors"),
    ("survived", "working !broken !kind|'status'|'state'"),
    ("survivors", "censoring 'n'|'number'"),
    ("count", "count"),
    ("count", "number things|'state'"),
    ("weight", "weight only:weight|'case'"),
    ("cause", "failed|failures 'type' !'event'"),
    ("status", "broken|working|status|censoring"),
    ("status", "'f' 's' only:'f'|'s'"),
    ("number", "things|'n'|'number'|'num' only:things|'n'|'number'|'num'|'total'"),
    ("serial", "thing"),
    ("label", "row"),
    ("label", "'#' only:'#'"),
)


def key(cell: str) -> str:
    """A status or a name without its case, spaces and punctuation; 1.0 is 1."""
    text = unicodedata.normalize("NFKC", cell).casefold().strip()
    if whole := re.fullmatch(r"'?\+?(-?\d{1,9})(?:[.,]0*)?(?:e\+?0+)?", text):
        return str(int(whole[1]))
    return text if re.search(r"\d", text) else re.sub(r"[\s_.'-]+", "", text) or text


def is_blank(cell: str) -> bool:
    return not cell or cell.lower() in MISSING


def is_error(cell: str) -> bool:
    """Whether a cell is a spreadsheet's error, in any language, or too wide to be shown."""
    return cell.startswith(("#", "Err:")) and _ERROR.fullmatch(cell) is not None


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W\d_]+|#", unicodedata.normalize("NFC", text).casefold())


def bare(header: str) -> str:
    """A header without what stands in brackets."""
    return re.sub(r"[(\[][^()\[\]]*[)\]]", " ", header[:200].translate(_NARROW)).strip()


@lru_cache(maxsize=4096)
def _word_senses(word: str) -> frozenset[str]:
    whole = [sense for sense, known in _WORDS.items() if word in known]
    parts = [sense for sense, stems in _STEMS.items() if any(stem in word for stem in stems)]
    return frozenset([f"'{word}'", *whole, *parts])


@lru_cache(maxsize=4096)
def _senses(header: str) -> tuple[set[str], list[frozenset[str]]]:
    """The senses of a header as a whole, and those of each of its words."""
    tokens = _tokens(bare(header)) or _tokens(header)
    each = list(map(_word_senses, tokens)) if len(tokens) <= 8 else []
    found = set().union(*each)
    broken = bool(found & {"failed", "failures", "observed"})
    working = bool(found & {"survived", "survivors"})
    if key(header) in _GONE:
        broken, working = False, True
    elif "not" in found and broken != working:
        broken, working = working, broken
    shapes = {
        "share": "%" in header or found & {"'percent'", "'fraction'", "'proportion'"},
        "broken": broken,
        "working": working,
        "leading-to": tokens[:1] == ["to"],
        "trailing-unit": tokens[-1:] == ["unit"],
        "trailing-thing": each and "thing" in each[-1],
        "degrees": tokens[:1] == ["t"] and re.search(r"°|[(\[_] ?[CKF] ?([)\]]|$)", header),
    }
    return found | {name for name, holds in shapes.items() if holds}, each


def says(header: str, terms: str) -> bool:
    """Whether a header meets terms that are written as in `_HINTS`."""
    found, each = _senses(header)

    def holds(term: str) -> bool:
        wanted = set(term.removeprefix("!").removeprefix("only:").split("|"))
        if term.startswith("only:"):
            return all(senses & (wanted | {"filler"}) for senses in each)
        return bool(found & wanted) != term.startswith("!")

    return all(map(holds, terms.split()))


@lru_cache(maxsize=4096)
def hint(header: str) -> str | None:
    """What a column with this header may hold, or None if the header does not say."""
    if not _senses(header)[1]:
        return None
    return next((name for name, terms in _HINTS if says(header, terms)), None)


def is_condition(header: str) -> bool:
    """Whether a header names a condition of the test, by its words or by its unit."""
    own = unit(header) or ""
    # A last letter, as in 'Line A', is too little, and % and g may be a yield and a mass.
    plain = own not in ("%", "g") and (len(own) > 1 or bare(header) != header)
    known = plain and stress_unit(own) and hint(header) in (None, "group", "label")
    return hint(header) == "stress" or bool(known)


def marks_failures(header: str) -> bool:
    """Whether failures would have a mark under a header. Under 'Censored' they need none."""
    return hint(header) in ("status", "failed", "failures") and says(header, "!working|censoring")


def is_time_phrase(line: str) -> bool:
    return says(line, "time only:time|failed|failures|observed")


def unit(header: str) -> str | None:
    """The unit in 'Time [h]', 'Time / h', 'time_h', 'Voltage in kV' or 'Hours'."""
    return split_unit(header)[1]


def split_unit(header: str) -> tuple[str, str | None]:
    """A header less its unit, and the unit. A header that is only a unit is both."""
    header = header[:200].translate(_NARROW)
    if found := re.search(r"[(\[]([^()\[\]]+)[)\]]", header):
        return " ".join(bare(header).split()) or header, found[1].strip().removeprefix("in ")
    # The longest ending first, so that 'Life 100 h' and 'Temp deg C' keep their whole unit.
    for gap in re.finditer(r"[/,] ?| in |[\s_.]+|(?<=[a-z]{2})(?=[A-Z])|(?=[°%℃])", header):
        name, text = header[: gap.start()].strip(), header[gap.end() :].strip()
        if name and (unit_size(text.replace("_", " ")) or stress_unit(text)):
            return name, text.replace("_", " ")
    for part in re.findall(r"[^\s_.]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)):
        if part.lower() in _UNIT_WORDS:
            return header, part.lower()
    return header, header if len(header) > 1 and stress_unit(header) else None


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
    plain = unicodedata.normalize("NFKC", text.replace("º", "").replace("˚", "")).lower()
    short = re.sub(r"degrees?|deg|grad|[°\s._]", "", plain)
    if short in ("c", "k", "f"):
        return short.upper()
    return text if short in _STRESS_UNITS else _SPELLED_UNITS.get(short)
