"""The kinds of sheet, and the words that people and other route planners head their columns with."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from milkrun.schema import Depot, Driver, Job, Request, Vehicle, VehicleProfile
from milkrun.schema.profiles import ChargingParameters
from milkrun.schema.wire import WireModel

# Meanings that are not keys of the request, but that keys are put together from.
FROM, TO, DATE, LOAD, COUNT, NAME = "From", "To", "Date", "Quantity", "Count", "Name"
DEPOT, DRIVER, VEHICLE, SKILLS = "Depot", "Driver", "Vehicle", "Skills"
IS_COLLECTION, IS_DEPOT, END_LATITUDE, END_LONGITUDE = "IsCollection", "IsDepot", "EndLatitude", "EndLongitude"
ADDRESS, PHONE, EMAIL, CONTACT, NOTES = "Address", "Phone", "Email", "Contact", "Notes"
FOR_THE_DRIVER = (NAME, ADDRESS, CONTACT, PHONE, EMAIL, NOTES)

WEIGHT, VOLUME, ANY = "weight", "volume", "quantity"
# What a load is measured in. With several, this is the order of Quantities, whatever the order of the columns.
MEASURES = {
    WEIGHT: "weight wt wgt mass payload gewicht poids peso",
    VOLUME: "volume vol cube volumen",
    "pallets": "pallets pallet plts plt paletten palettes palletspaces",
    "cages": "cages cage rollcages",
    "crates": "crates crate totes",
    "boxes": "boxes box cartons cases",
    "parcels": "parcels parcel packages package colli colis",
    "items": "items pieces pcs units",
    "seats": "seats passengers pax",
    ANY: "quantity quantities qty q demand load size menge",
}
# A unit's measure, and how many kilograms or cubic metres it is.
LOAD_UNITS = {
    **dict.fromkeys(("kg", "kgs", "kilos", "kilograms"), (WEIGHT, 1.0)),
    **dict.fromkeys(("t", "tonne", "tonnes"), (WEIGHT, 1000.0)),
    **dict.fromkeys(("lb", "lbs", "pounds"), (WEIGHT, 0.45359237)),
    **dict.fromkeys(("g", "grams"), (WEIGHT, 0.001)),
    **dict.fromkeys(("m3", "cbm"), (VOLUME, 1.0)),
    **dict.fromkeys(("l", "ltr", "litres", "liters"), (VOLUME, 0.001)),
    **dict.fromkeys(("ft3", "cuft"), (VOLUME, 0.028316846592)),
}
TIME_UNITS = {
    **dict.fromkeys(("seconds", "second", "secs", "sec", "s"), 1),
    **dict.fromkeys(("minutes", "minute", "mins", "min", "m"), 60),
    **dict.fromkeys(("hours", "hour", "hrs", "hr", "h"), 3600),
}


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    titles: str  # of such a sheet in a workbook
    models: tuple[type[WireModel], ...]  # whose keys are headings. Of two with one key, the first has it
    everyday: dict[str, str]  # headings by meaning, without spaces. One that ends in ? is taken with a warning
    fillers: str = ""  # words that change no heading's meaning

    def model_of(self, name: str) -> type[WireModel] | None:
        return next((model for model in self.models if model.wire_key(name)), None)

    @cached_property
    def keys(self) -> list[str]:
        fields = (field for model in self.models for field in model.model_fields.values())
        return list(dict.fromkeys(field.alias for field in fields if field.alias and not field.exclude))

    @cached_property
    def meanings(self) -> dict[str, str]:
        return {word: meaning for meaning, words in self.everyday.items() for word in [meaning.lower(), *words.split()]}


def _window_words(ends: str, others: str) -> str:
    """Such as "Time window from", "TW_START" and "Earliest arrival time"."""
    stems = ("", "time", "window", "timewindow", "tw", "slot", "timeslot", "arrival", "arrivaltime")
    return " ".join([others, *(f"{stem}{end} {end}{stem} {stem}{end}time" for stem in stems for end in ends.split())])


_PLACE = {
    "Latitude": "lat breitengrad latitud y? ycoord?",
    "Longitude": "lon lng long langengrad longitud x? xcoord?",
    "LocationLatLong": "latlong latlon latlng latitudelongitude coordinates coords gps position",
    "LocationGeohash": "geohash",
    ADDRESS: "addr addressline line street streetaddress streetname housenumber houseno streetnumber apartment city "
    "town towncity citytown suburb county state province stateprovince postcode postalcode zip zipcode country "
    "countryregion adresse strasse plz ort",
    NOTES: "note comment comments remark remarks instruction instructions details description",
    PHONE: "phonenumber phoneno telephone telephonenumber tel mobile mobilenumber cell telefon",
}
_OPENING = {
    FROM: _window_words(
        "from start begin earliest open opens opening after", "readytime ready notbefore completeafter"
    ),
    TO: _window_words("to end latest close closes closing until before", "duetime notafter completebefore deadline by"),
    "TimeWindows": "window windows timewindow tw slot timeslot openinghours",
    "PossibleDays": "days",
}
_STARTS = "start starttime from shiftstart earlieststart workstart availablefrom timewindowstart twstart"
_ENDS = "end endtime to until finish finishtime shiftend latestend workend availableto timewindowend twend"
_TERMS = {
    "CostPerHour": "hourlycost hourlyrate hourlypay payperhour wage",
    "Breaks": "break lunch lunchbreak",
    "PossibleDays": "days",
    COUNT: "howmany number?",
    NOTES: _PLACE[NOTES],
    NAME: "",
}

ORDERS = Kind(
    "Orders",
    "orders order jobs stops tasks",
    (Job,),
    {
        **_PLACE,
        **_OPENING,
        "IdString": "id jobid job jobno jobnumber order orderid orderno ordernumber orderref ref reference stopid "
        "stopno stopnumber externalid taskid consignment trackingnumber custno",
        "Service": "servicetype jobtype ordertype stoptype tasktype deliverytype action activity direction dc pd "
        "delcol deliverycollection deliveryorcollection delivercollect pickupdelivery pickupordelivery",
        IS_COLLECTION: "pickup ispickup collection collect",
        IS_DEPOT: "depot",
        "ServiceVisitDuration": "duration servicetime serviceduration visitduration stoptime timeatstop timeonsite "
        "dwell dwelltime unloadingtime unloadtime unload unloading",
        "CustomerIdString": "customer customerid customername client clientname account",
        "RevenueIncome": "revenue",
        "Type": "stocktype product",
        VEHICLE: "vehicleid assignedvehicle",
        "IncludeDriverCharacteristics": "skill skills driverskills",
        "IncludeVehicleCharacteristics": "features vehiclefeatures",
        "LateCostPerMinute": "latecost latepenalty",
        "UnplannedCost": "outsourcingcost subcontractcost",
        DATE: "deliverydate jobdate servicedate scheduleddate duedate",
        NAME: "alias locationname company",
        CONTACT: "contactname recipient recipientname",
        EMAIL: "emailaddress",
    },
    "delivery deliver dropoff drop dst dest destination ship shipping shipto order job stop task customer recipient "
    "contact location point site total gross net geo required special driver full no num number nr count of in",
)
DEPOTS = Kind(
    "Depots",
    "depots depot warehouses warehouse hubs bases",
    (Depot,),
    {**_PLACE, **_OPENING, "IdString": "id depot code", NAME: "", "LoadingTime": "loading loadtime servicetime"},
    "depot warehouse location point site full",
)
VEHICLES = Kind(
    "Vehicles",
    "vehicles vehicle fleet vans trucks lorries",
    (Vehicle, VehicleProfile, ChargingParameters, Driver),
    {
        **_TERMS,
        "IdString": "id vehicle van truck reg registration plate licenseplate",
        DEPOT: "depots depotid depotname base warehouse",
        DRIVER: "driverid drivername",
        SKILLS: "skill driverskills",
        "Characteristics": "features",
        "StartTime": _STARTS,
        "EndTime": _ENDS,
        "Latitude": "lat startlat startlatitude",
        "Longitude": "lon lng long startlon startlng startlongitude",
        END_LATITUDE: "endlat",
        END_LONGITUDE: "endlon endlng",
        "CostPerDay": "fixedcost daycost dailycost dayrate",
        "CostPerKm": "costkm kmcost costperkilometre costperkilometer",
        "MaximumJobs": "maxjobs maxstops maxorders maxdrops maxtasks maximumstops",
        "MaximumWorkingTime": "maxworkingtime maxduration maxshift maxhours",
        "MaximumSpeedKPH": "topspeedkph topspeedkmh maxspeedkph maxspeedkmh",
        "RangeKm": "maxdistancekm maxkm",
        "HeightMetre": "heightm",
        "WidthMetre": "widthm",
        "LengthMetre": "lengthm",
        "WeightKg": "grossweightkg gvwkg",
        "TransportMode": "mode",
    },
    "vehicle capacity cap max maximum limit load no number of in",
)
DRIVERS = Kind(
    "Drivers",
    "drivers driver staff crew",
    (Driver,),
    {
        **_TERMS,
        "IdString": "id driver",
        VEHICLE: "vehicleid van truck",
        "Characteristics": "skill skills",
        "ShiftEarlyStartTime": _STARTS,
        "ShiftLateStartTime": "lateststart",
        "ShiftEndTime": _ENDS,
        "MaximumWorkingTime": "maxworkingtime maxduration maxshift maxhours",
        "MaximumOvertime": "overtime maxovertime",
        "CostPerDay": "dayrate dailycost",
    },
    "driver in",
)
SETTINGS = Kind(
    "Settings",
    "settings options parameters",
    (Request,),
    {"PlanDate": "date", "NumDays": "days", "TotalRunTime": "runtime searchtime"},
)
KINDS = (ORDERS, VEHICLES, DEPOTS, DRIVERS, SETTINGS)


def column_keys(sheet: str = "Orders") -> list[str]:
    """What a column of Orders, Vehicles, Depots or Drivers can be said to hold. So can any known heading."""
    kind = next(kind for kind in KINDS if kind.name == sheet)
    loads = [f"{LOAD} {number}" for number in (1, 2, 3)] * (kind in (ORDERS, VEHICLES))
    return list(dict.fromkeys([*loads, *kind.everyday, *kind.keys, "ignore"]))
