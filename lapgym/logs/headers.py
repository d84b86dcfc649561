"""The usual names of columns, as patterns of headers in lower case with no spaces or marks."""

from lapgym import limits
from lapgym.logs.columns import TableForm

_LOAD = "(load|shipment|order|trip|booking|job|consignment|freight)"
_ID = "(id|no|nr|nbr|num|number|ref|reference)"
_NOT_A_LOAD = (
    "truck|tractor|trailer|vehicle|unit|driver|carrier|customer|client|account|shipper|consignee|"
    "broker|vendor|supplier|user|company|lane|route|orig|dest|location|site|stop|facility|"
    "warehouse|depot|terminal|equipment|product|commodity|gps|device|type|status|from|pickup"
)
_FROM = "(origin|orig|org|o|from|shipfrom|pickup|pu|source|src|start|loading|collection|shipper)"
_TO = (
    "(destination|dest|des|dst|d|to|shipto|delivery|del|drop|dropoff|end|unloading|consignee"
    "|receiver)"
)
_LAT = "(lat|latitude)(deg|degrees)?"
_LON = "(lon|lng|long|longitude)(deg|degrees)?"
_PAIR = f"({_LAT}(and)?{_LON}|{_LON}{_LAT}|coords?|coordinates?|gps|geo|position|point)"
_STATE = "(state|st|province|prov|stateprovince)(code|name|abbr)?"
_HOURS = "(in)?(h|hr|hrs|hours|min|mins|minutes|sec|secs|seconds|days)"
_EQUIPMENT = ("(required)?(equipment|equip|eq)(type|types|code|required)?", "trailer(type|types)")
_VEHICLE = "(vehicle|truck|body)(type|class)"


def _moment(field: str, *events: str) -> dict[str, list[str]]:
    """A date and time, in one column or in two. Plain names beat "planned" and "actual" ones."""
    kind = "(scheduled|sched|planned|plan|requested|actual|appointment|appt|earliest|first)"
    names = [
        name for event in events for name in (f"{_LOAD}?{event}", f"({kind}{event}|{event}{kind})")
    ]
    dates = "(datetime|dateandtime|timestamp|ts|dttm|at)", "(date|dt|day|on)", "", "(time)"
    clock = "(utc|local)?"
    return {
        field: [f"({name}{date}|{date}(of)?{name}){clock}" for name in names for date in dates],
        f"{field}_time": [],
    }


def _place(field: str, side: str, *bare: str) -> dict[str, list[str]]:
    def either_way(part: str) -> str:
        return f"{side}(city|location|loc)?{part}|{part}(of)?{side}"

    return {
        field: [
            either_way("(city|town)(name|state|st)?"),
            *bare,
            either_way("(location|loc|place)(name)?"),
            either_way("(name|site|facility)"),
        ],
        f"{field}_state": [either_way(_STATE)],
        f"{field}_country": [either_way("country(code)?")],
        f"{field}_lat": [either_way(_LAT)],
        f"{field}_lon": [either_way(_LON)],
        f"{field}_coordinates": [either_way(_PAIR)],
    }


def _lone_place(side: str, *bare: str) -> dict[str, list[str]]:
    """The one place of a row, whose other fields need no prefix."""
    return {name.removeprefix("city_"): each for name, each in _place("city", side, *bare).items()}


_PICKUP = _moment("pickup", "(pickup|pu|pick|collection)", "(ship|loading|start|depart|departure)")
_PICKUP["pickup"] += ["load(date|datetime)", "date|datetime|timestamp"]

LOADS = TableForm(
    kind="loads",
    prefix="",
    max_rows=limits.MAX_LOADS,
    names={
        "id": [
            "loadid",
            f"load{_ID}",
            "id",
            f"{_LOAD}id",
            f"{_LOAD}{_ID}",
            f"load|(pro|bol){_ID}?|ref|reference|ref(erence)?{_ID}",
            f"(?!.*({_NOT_A_LOAD})).+(?<!pa)(?<!val)(?<!vo)(?<!^b)(?<!gr)(?<!liqu)id",
        ],
        **_PICKUP,
        **_moment(
            "delivery",
            "(delivery|deliver|delivered|del|drop|dropoff)",
            "(end|unload|unloading|arrival|arrive)",
        ),
        "duration": [
            f"{_LOAD}?duration({_HOURS})?",
            # "Transit Days" counts midnights, and is 0 for a load that is delivered the same day.
            f"(transit|travel|loaded)(time)?(?!.*days){_HOURS}",
        ],
        **_moment(
            "booked",
            "(book|booked|booking|bookingid)",
            "(tender|tendered)",
            "(ordered|order(?=date|time)|created|creation|entered)",
        ),
        "notice_days": ["(notice|lead|leadtime)(in)?days|days(of)?notice"],
        **_place("origin", _FROM, "origin|orig|from|shipfrom", "source|pickup|start"),
        **_place("destination", _TO, "destination|dest|to|shipto", "delivery|drop|dropoff|end"),
        "lane": ["lane|lanename|od|odpair|origindestination|fromto", "route|routename"],
        "equipment": [*_EQUIPMENT, _VEHICLE],
        "cancelled": [
            f"(is|was)?{_LOAD}?(is|was)?(cancel(l?ed|l?ation)?|void|voided)(flag|ind|yn|status)?",
            "cancel(l?ed|l?ation)?(date|datetime|time|at|on)|datecancell?ed",
            ".*cancell?ed",
        ],
        "status": [
            f"({_LOAD}|dispatch|current)?status",
            "(?!pay|invoice|bill|doc|pod|gps).*status|outcome",
        ],
    },
    needs=[
        ["pickup"],
        ["origin", "origin_lat", "origin_coordinates", "lane"],
        ["destination", "destination_lat", "destination_coordinates", "lane"],
    ],
    chosen={},
)

_TRUCK = "(truck|tractor|vehicle|unit|powerunit)"
TRUCKS = TableForm(
    kind="trucks",
    prefix="trucks.",
    max_rows=limits.MAX_TRUCKS,
    names={
        "id": [f"truck{_ID}", f"{_TRUCK}{_ID}", "id", f"{_TRUCK}(name)?", "plate|registration"],
        **_lone_place(
            "(truck|start|starting|home|current|initial|domicile|base|depot)?",
            "home|homebase|base|domicile|depot|terminal|hometerminal|yard",
        ),
        "available_at": [
            "(available|avail|free|ready)(at|from|on|date|datetime|hour)",
            "(available|avail|free|ready)(time)?",
        ],
        "available_at_time": [],
        "equipment": [*_EQUIPMENT, _VEHICLE],
    },
    needs=[["city", "lat", "coordinates"]],
    chosen={},
)

PLACES = TableForm(
    kind="places",
    prefix="places.",
    max_rows=limits.MAX_LOADS,
    names={
        "name": [
            "(place|location|site)?name",
            "place|location|site|facility",
            "city|town",
            "id|code",
        ],
        **{field: each for field, each in _lone_place("(place)?").items() if field != "city"},
    },
    needs=[["name"], ["lat", "coordinates"]],
    chosen={},
)

TRAVEL = TableForm(
    kind="travel",
    prefix="travel.",
    max_rows=limits.MAX_TRAVEL_ROWS,
    names={
        **_place("origin", _FROM, "origin|orig|from|source"),
        **_place("destination", _TO, "destination|dest|to"),
        "lane": LOADS.names["lane"],
        "hours": [
            f"(travel|drive|driving|transit)?(time|duration)?{_HOURS}",
            "(travel|drive|driving|transit)?(time|duration)",
        ],
    },
    needs=[*LOADS.needs[1:], ["hours"]],
    chosen={},
)
