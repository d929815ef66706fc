"""What the names of columns suggest. A name alone never makes a column a weight."""

import re
import unicodedata


def _whole(words: str) -> re.Pattern[str]:
    """Matches a name, as `plain_name` gives it, that is one of `words`."""
    return re.compile(rf"^(?:{words})$")


def _word(words: str) -> re.Pattern[str]:
    """Matches a name that holds one of `words`."""
    return re.compile(rf"\b(?:{words})\b")


def plain_name(name: str) -> str:
    """Lower-case words with no unit: `Shot_No (ms)` and `shotNo` are both `shot no`."""
    name = re.sub(r"(?<=\S)\s*[(\[].*", "", unicodedata.normalize("NFKC", name[:200]))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def unit_in(name: str) -> str | None:
    """The unit that a name such as `x (nm)` or `x [nm]` states."""
    found = re.search(r"\S\s*[(\[]\s*(\S.*?)\s*[)\]]\s*$", name[:200])
    return found[1] if found else None


_NUMBERED = r"(?: ?(?:id|no|nr|num|number|index|idx))?"
SHOT_NUMBER = _whole(rf"(?:shot|trial){_NUMBERED}")
ROW_NUMBER = _whole(
    rf"(?:shot|trial|run|rep|repetition|sample|row|event|n|i)?{_NUMBERED}|unnamed.*"
)
TIME = re.compile(r"^t(?: [mnuµμ]?s)?$|\btime|\bdate(?:time)?\b|^(?:seconds|elapsed|epoch|clock)\b")
REPETITION = _whole(
    r"(?:n ?|num |single )?(?:shot|trial|run|rep|repeat|repetition|avg|average|iteration|sample"
    rf"|event|record|round|batch|block|buffer)s?{_NUMBERED}|n|i|index"
)
"""An axis along which one measurement is made again."""
CHANNEL = _whole(
    r"(?:(?:target |which )?(?:qubit|ion|transmon|channel|detector|mode)s?(?: name| label)?"
    rf"|reads?){_NUMBERED}"
    r"|(?:readout|measurement) (?:id|no|nr|num|number|index|idx)|quadrature"
)
"""Which qubit, ion or readout a value is of."""
SWEPT = re.compile(
    r"\b(?:beta|alpha)s?\b|[αβ]|^(?:true |drive |signal |set )?(?:signal|displacement|amplitude|amp"
    r"|squeez\w*)s?(?: value| size| index| phase)?$|^(?:truth|true (?:value|re|im)|label|prep\w*"
    rf"(?: state)?|seq(?:uence)?{_NUMBERED})$"
)
"""Which signal a shot saw, or what was played in its place."""
SETTING = _word(
    r"prep\w*|init\w*|input|target|expected|ideal|true|truth|label|flag|trigger|valid|herald\w*"
    r"|basis|run|batch|block|job|seed|success|ok|on|off|enabled"
)
"""What the experimenter chose or noted, which is no measurement even if it is 0 or 1."""

OUTCOME = _whole(
    r"(?:(?:measured|measurement|qubit|ion|final|readout) )?"
    r"(?:outcome|result|bit|bit ?string|state|measurement|measured|meas|readout)s?"
)
OUTCOME_LIKE = re.compile(r"outcome|result|(?<!qu)bit|state|meas|readout|^[qc] ?\d+$")
RAW_READING = _word(r"i\d*|q|iq|re|im|real|imag|v|mv|volt\w*|photon\w*|counts?|pmt|fluor\w*|adc")
CONDITION = _word(r"temp|temperature|pressure|humidity|duration|wait|detuning")
"""What is logged beside a shot, and is never the qubit's reading."""
COUNT = _whole(r"counts?|frequency|freq|occurrences|total|(?:n ?|num )?shots")
FREQUENCY = _whole(r"frequency|freq")
TOTAL = _word(r"total|n?shots")
COUNT_LIKE = _word(
    r"n|num|number|counts?|cnt|hits|occurr?ences?|weights?|w|times|tally|multiplicity"
    r"|p|prob\w*|percent\w*|fraction|proportion|share|population"
)

SIGNAL = re.compile(r"beta|β|alpha|α|value|signal|displacement|squeez|amplitude|kick|^x\b")
DENSITY = re.compile(r"dens|pdf|prob|weight|prior|count|freq|^[pfwy]\b")
ONLY_DENSITY = _whole(r"(?:probability )?density|pdf|prob|probability|weights?")
NO_DENSITY = re.compile(r"cdf|cumul|err|sigma|std|\bsd\b|uncert|\bvar|phase|\bim|temp")
CLASS_COLUMNS = {
    "re": _whole(r"re|real|re alpha|alpha re"),
    "im": _whole(r"im|imag|im alpha|alpha im"),
    "beta": _whole(r"beta|β|alpha|α|signal"),
    "label": _whole(r"label"),
    "weight": _whole(r"weights?"),
}

_ALL = (ROW_NUMBER, TIME, CHANNEL, OUTCOME, COUNT, SIGNAL, DENSITY, *CLASS_COLUMNS.values())


def is_familiar(name: str) -> bool:
    """Whether a cell reads as a column's name, rather than as a unit or a title."""
    plain = plain_name(name)
    is_a_name = len(plain) > 1 and plain.count(" ") < 2
    return plain == "q" or (is_a_name and any(kind.search(plain) for kind in _ALL))
