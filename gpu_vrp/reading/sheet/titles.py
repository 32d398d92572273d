"""What a column's title means, and the unit that it states."""

import re
import unicodedata

from gpu_vrp.model import units
from gpu_vrp.reading.sheet.glossary import english

# Each field's common headers, as bare letters. One before a | wins over those after it.
_HEADERS = {
    "id": "id | orderid orderno ordernumber ordernr | stopid jobid deliveryid order reference ref"
    " | customerid customerno customernumber custno clientid locationid nodeid node"
    " | no nr number # code",
    "name": "name | customername shopname storename clientname locationname"
    " | customer shop store client company | location address label description",
    "x": "x | xcoord xcoordinate coordx easting | pointx posx",
    "y": "y | ycoord ycoordinate coordy northing | pointy posy",
    "lat": "lat latitude | gpslat customerlat customerlatitude deliverylat deliverylatitude",
    "lon": "lon lng long longitude | gpslon gpslng customerlon customerlng customerlongitude"
    " deliverylon deliverylng deliverylongitude",
    "demand": "demand | weight quantity qty load volume size orderweight orderquantity totalweight"
    " totalkg kg litres liters crates cases boxes pallets units",
    "ready": "ready readytime | start starttime from timefrom open opens opening opentime"
    " openingtime windowstart windowfrom windowopen timewindowstart timewindowfrom twstart twfrom"
    " twopen twearly deliveryfrom deliverystart deliverywindowstart after notbefore"
    " completeafter",
    "due": "due duetime | end endtime to timeto until close closes closing closetime closingtime"
    " windowend windowto windowclose timewindowend timewindowto twend twto twclose twlate"
    " deliveryto deliveryend deliverywindowend deliverby before deadline notafter"
    " completebefore | duedate",
    "window": "window timewindow deliverywindow | timeslot slot deliveryslot openinghours tw",
    "service": "service servicetime serviceduration | stoptime stopduration duration unloading"
    " unloadingtime unloadtime dwell dwelltime timeatstop timeonsite onsitetime",
    "earliest": "earliest earliesttime earliestarrival earlieststart",
    "latest": "latest latesttime latestarrival lateststart",
    "unit_value": "unitvalue | unitprice valueperunit priceperunit",
    "decay_rate": "decayrate | decay spoilagerate spoilage",
    "half_life": "halflife",
    "min_freshness": "minfreshness minimumfreshness freshnessfloor",
    "shelf_life": "shelflife",
    "requires": "requires | skills skill requiredskills requiredskill",
    "release": "release | releasetime",
    "pickup": "pickup | pickups pickupquantity pickupqty pickupweight pickupamount",
    "skip_cost": "skipcost | skippenalty dropcost droppenalty",
}
# Their other headers often mean something else, and count only where the config has a fleet.
FLEET_FIELDS = ("requires", "release", "pickup", "skip_cost")
LOAD_PREFIX = "load "  # before its name, as the field of a further load
PART_PREFIX = "demand "  # before its number, as the field of a further column that adds to it
UNIT_PREFIX = "unit of "  # before a field, as the field of a column that holds its unit
_MEANINGS = {
    header: (field, rank)
    for field, ranks in _HEADERS.items()
    for rank, headers in enumerate(ranks.split("|"))
    for header in headers.split()
}
PLACE = ("x", "y", "lat", "lon")
WINDOW_FIELDS = ("ready", "due", "window", "earliest", "latest")
TIMES = ("ready", "due", "earliest", "latest", "release")
DIMENSIONS = dict.fromkeys((*TIMES, "service", "half_life", "shelf_life"), units.DURATION) | {
    "x": units.DISTANCE,
    "y": units.DISTANCE,
    "demand": units.LOAD,
    "pickup": units.LOAD,
    "unit_value": units.PER_LOAD,
    "decay_rate": units.DECAY,
    "min_freshness": units.FRACTION,
}
CLOCK_DIGITS = "hhmm"  # the unit of 650, 0650 or 6.50 for ten to seven
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
ORIGIN = re.compile(r"\b(?:depot|warehouse|hub|dc|origin|source)\b")  # where an order leaves from
# What is counted, and so has no known weight. A ton may be any of three.
COUNTED = re.compile(r"pallet|crate|case|box|carton|piece|pcs|volume|\btons?\b", re.IGNORECASE)
WHOLE_LOAD = {"gross", "net", "total"}  # words of a title whose column is no part to add up
_PER_WEIGHT = re.compile(r"(?:/|\b(?:per|pro|par|por|je) ) ?((?:100 ?)?[a-z]+)")
_OTHER_ID = re.compile(
    r"(?:shop|store|site|outlet|customer|account|invoice|shipment|auftrags|kunden|bestell) ?"
    r"(?:id|code|no|number|nr|nummer)|.*编号"
)
_SHIP_TO = re.compile(r"^ship to\b")  # the customer, and no end of a window
_PRICE = re.compile(r"(?:unit |net |sales? )?(?:price|value|worth|eur|usd|gbp)\b")

# A long title is known by its words: one of a field's cues, and no others but its companions.
_SPANS = "window windows timewindow tw slot timeslot appointment appt"
_WHEN = f"{_SPANS} time times hour hours arrival arrive receiving service"
_WHERE = "gps geo point deg degrees decimal wgs 84 coord coordinate coordinates"
_STARTS = "from start starts begin beginning open opens opening earliest early ready after"
_ENDS = "to end ends until till close closes closing latest late finish due before deadline by"
_TIMELY = {*_WHEN.split(), "ready", "earliest", "latest", "deadline"} - {"slot", "window"}
_CUES = {
    "ready": (_STARTS, _WHEN),
    "due": (_ENDS, _WHEN),
    "window": (_SPANS, "time hours"),
    "service": (
        "service servicing unload unloading offload offloading handling dwell duration",
        "time times at on per loading",
    ),
    "lat": ("lat latitude", _WHERE),
    "lon": ("lon lng long longitude", _WHERE),
    "demand": (
        "demand weight quantity qty",
        "gross net ordered load of size product package parcel",
    ),
    "name": ("name", "building business full"),
}
_FILLERS = (
    "customer cust client shop store outlet site location address stop drop dropoff off order job "
    "task visit delivery deliver destination dest consignee recipient receiver ship shipment "
    "planned requested required preferred promised scheduled expected estimated est average avg "
    "total the 1 first"
)


def dimension_of(field: str) -> units.Dimension:
    is_load = field.startswith((LOAD_PREFIX, PART_PREFIX))
    return units.LOAD if is_load else DIMENSIONS.get(field, units.NUMBER)


def plain(title: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", title).casefold().replace("_", " ").split())


def words_of(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", BRACKETS.sub(" ", title[:100]))
    return re.findall(r"[^\W_]+|[%/#]", plain(spaced))


def meaning_of(title: str) -> tuple[str, int] | None:
    """The field and rank of a common title, which may end in a unit."""
    words = words_of(title)
    if _PRICE.match(english(" ".join(words))) and stated_unit(title, "unit_value"):
        return "unit_value", 0 if words[:2] == ["unit", "value"] else 1
    for end in range(len(words), 0, -1):
        meaning = _MEANINGS.get("".join(words[:end]))
        if meaning and (words[end:] == ["#"] or _is_unit(words[end:], meaning[0])):
            return meaning
    return None


def field_of(title: str) -> str | None:
    """What a title commonly means, or else what the words of a long one say."""
    if meaning := meaning_of(title):
        return meaning[0]
    words = re.findall(r"\d+|[^\d ]+", _SHIP_TO.sub("", english(" ".join(words_of(title)))))
    for field, (cues, companions) in _CUES.items():
        end = next(end for end in range(len(words) + 1) if _is_unit(words[end:], field))
        said = set(words[:end]) - set(_FILLERS.split())
        if said & set(cues.split()) and said <= {*cues.split(), *companions.split()}:
            return field
    return None


def may_be_id(title: str) -> bool:
    """It is not read unasked: two orders of one shop share its code."""
    return bool(_OTHER_ID.fullmatch(" ".join(words_of(title))))


def speaks_of_time(title: str) -> bool:
    """Unlike `End customer`, whose numbers need be no times."""
    words = english(" ".join(words_of(title))).split()
    return not _TIMELY.isdisjoint(words) or stated_unit(title, "due") is not None


def _is_unit(words: list[str], field: str) -> bool:
    """Also true of no words."""
    return not words or _unit(" ".join(words), field) is not None


def stated_unit(title: str, field: str) -> str | None:
    """As `Service (min)`, `weight_kg` and `price per kg` state one."""
    if field == "unit_value":
        stated = [f"/{unit}" for unit in _PER_WEIGHT.findall(english(plain(title)))]
        stated += [f"/{word}" for word in words_of(title)[1:][-1:] if len(word) > 1]
    else:
        words = words_of(title)
        stated = BRACKETS.findall(title) + [" ".join(words[first:]) for first in range(len(words))]
        # As in (minutes after midnight), but not in (min 3).
        inner = [text.split() for text in BRACKETS.findall(title) if not re.search(r"\d", text)]
        stated += [text[0] for text in inner if text and len(text[0]) > 2]
    return next(filter(None, (_unit(text, field) for text in stated)), None)


def _unit(text: str, field: str) -> str | None:
    text = re.sub("^(?:in|en|em) " if field == "decay_rate" else "^(?:in|en|em|/) ", "", text)
    if field in TIMES and re.fullmatch(r"hh?[. ]?mm", text.lower()):
        return CLOCK_DIGITS
    spellings = text, english(text)
    return next((unit for unit in spellings if units.unit_size(unit, dimension_of(field))), None)
