"""What a column's name says about its content."""

import re
from collections.abc import Iterable

_IDENTIFIERS = {
    *("id", "uid", "uuid", "key", "code", "fips", "geoid", "zip", "zipcode", "postcode", "plz"),
    *("isbn", "serial", "phone", "flight", "rowid", "objectid", "rownames", "idx", "ticket"),
}
_SERIALS = {"no", "nr", "num", "number", "index", "row", "unnamed", "record", "case"}
_LABELS = {"cluster", "class", "label", "target", "group", "category", "type"}
_CLUSTERINGS = {"leiden", "louvain", "hdbscan", "dbscan", "kmeans", "phenograph", "flowsom", "snn"}
_GROUPINGS = {
    *("cluster", "clusters", "metacluster", "label", "labels", "batch", "plate", "lane", "well"),
    *("replicate", "rep", "run", "donor", "subject", "patient", "participant", "respondent"),
    *("sample", "site", "fold", "split", "file", "gate", "condition", "cohort"),
}
_FIELD_IDS = (
    r"(?:sample|subject|patient|cell|obj|object|source|site|station|user|record|event|case)"
)
_LAYOUT = re.compile(r"(?i)(?:x_)?(?:umap|t-?sne|phate|pacmap|densmap)[ _.-]?(?:[0-3xyz])")
_SCATTER = re.compile(r"(?i)[vbuy]?(?:fsc|ssc|fs|ss)(?:[-_. ](?:[ahwb]|lin|log|int|width)\b.*)?")
_FEATURES = {
    *("gene", "genes", "geneid", "symbol", "probe", "probeset", "transcript", "protein", "peptide"),
    *("feature", "otu", "asv", "taxon", "metabolite", "peak", "wavelength", "wavenumber"),
}
_VARIABLES = {
    *("variable", "analyte", "parameter", "characteristic", "measure", "measurement", "metric"),
    *("indicator", "element", "compound", "chemical", "cas", "marker", "question", "item", "test"),
}
_VALUES = {"value", "result", "concentration", "conc", "expression", "abundance", "reading"}
_SAMPLE = re.compile(r"(?i)(?:sample|patient|subject|donor|gsm|[sde]rr)[ _.-]?\d+.*|s\d\d+|tcga-.+")
_COORDINATES = (
    ({"x"}, {"y"}),
    ({"lon", "long", "longitude"}, {"lat", "latitude"}),
    ({"easting"}, {"northing"}),
    ({"ra", "raj", "raicrs"}, {"dec", "dej", "deicrs"}),
    ({"glon"}, {"glat"}),
)
_UNCERTAINTY = re.compile(r"(?i)(?:e|err|error|unc)_(.+)|(.+?)[ _.-]?(?:err|error|unc|uncertainty)")
_YEARS = {"year", "yr", "yyyy", "jahr", "año", "année", "年"}
_CALENDAR = _YEARS | {
    *("month", "day", "weekday", "day of week", "week", "quarter", "hour", "minute", "second"),
    *("date", "timestamp"),
}
_SHORT_CALENDAR = {"yy", "mo", "mon", "mm", "dy", "dd", "doy", "hh"}


def names_identifier(name: str) -> bool:
    """True for ``sample_id``, ``PassengerId`` or ``ZIP code``."""
    words = _words(name)
    return words[-1] in _IDENTIFIERS or words[0] in ("id", "iso") or name.endswith("コード")


def names_serial(name: str) -> bool:
    """True for ``No.``, ``#`` or ``index``, which may count rows or may count something else."""
    words = _words(name)
    return name == "#" or words[0] in _SERIALS or words[-1] in _SERIALS


def names_label(name: str) -> bool:
    """True for ``class`` or ``target``."""
    return " ".join(_words(name)) in _LABELS


def names_bookkeeping(name: str) -> bool:
    """True for ``leiden_0.5``, ``seurat_clusters`` or ``batch``, but not for ``sample 3``."""
    words = _words(name)
    if _CLUSTERINGS & set(words) or words[-1] in ("cluster", "clusters", "batch", "label"):
        return words[0] not in ("n", "num", "number")
    return len(words) == 1 and words[0] in _GROUPINGS and not re.search(r"\d", name)


def names_field_identifier(name: str) -> bool:
    """True for ``SAMPLEID``, ``report_no`` and the index that pandas stores."""
    words = _words(name)
    return bool(
        re.fullmatch(rf"\w*{_FIELD_IDS}(?:id|no|nr)", words[-1])
        or (len(words) > 1 and words[-1] in ("no", "nr") and words[0] not in ("n", "total"))
        or re.fullmatch(r"__index_level_\d+__|Unnamed: \d+", name)
    )


def names_layout(name: str) -> bool:
    """True for ``UMAP_1`` or ``tsne.y``, which were computed from the other columns."""
    return _LAYOUT.fullmatch(name) is not None


def names_scatter(name: str) -> bool:
    """True for a cytometer's ``FSC-A`` or ``SSC-H``. Alone, ``SS`` may be anything."""
    return len(name) > 2 and _SCATTER.fullmatch(name) is not None


def names_marker(name: str) -> bool:
    """True for an antigen such as ``CD45RA``, or a detector such as ``FL2-H`` or ``FITC-A``."""
    return re.search(r"(?i)(?<![a-z])cd\d|^fl\d|.-[ah]$|\dDi$", name) is not None


def names_time(name: str) -> bool:
    """True for ``Time`` and ``time (s)``, but not for ``reaction time``."""
    return re.fullmatch(r"(?i)time(?: ?[(\[].*|_m?s|_sec|_min)?", name) is not None


def names_julian_day(name: str) -> bool:
    """True for an astronomer's ``MJD`` or ``HJD``."""
    return re.fullmatch(r"(?i)[mhb]jd(?:[_-]\w+)?|jd", name) is not None


def names_feature(name: str) -> bool:
    """True for ``gene_id`` or ``Probe``, as the heading of a column of names."""
    return bool(_FEATURES & set(_words(name))) or name.upper() == "ID_REF"


def names_sample(name: str) -> bool:
    """True for ``sample12``, ``S01`` or ``GSM1234``, as the heading of a column of numbers."""
    return _SAMPLE.fullmatch(name) is not None


def names_variable(name: str) -> bool:
    """True for ``analyte``, as the heading of the names in a long table."""
    return bool((_VARIABLES | _FEATURES) & set(_words(name)))


def names_measured_value(name: str) -> bool:
    """True for ``value`` or ``Result``, as the heading of the numbers in a long table."""
    return _words(name)[-1] in _VALUES


def coordinate_pair(names: Iterable[str]) -> list[str]:
    """Return the two names that give a place, such as ``Easting`` and ``Northing``, or none."""
    words = {"".join(_words(name)): name for name in names}
    for across, up in _COORDINATES:
        pair = [words[word] for side in (across, up) for word in sorted(side & words.keys())[:1]]
        if len(pair) == 2 and not any(re.fullmatch(r"(?i)[xy]\W?_?\d+", name) for name in pair):
            return pair
    return []


def uncertain_name(name: str) -> str | None:
    """Return ``parallax`` for ``parallax_error`` or ``e_parallax``, and None for other names."""
    found = _UNCERTAINTY.fullmatch(name)
    return found and (found[1] or found[2])


def ucd_names_identifier(ucd: str) -> bool:
    """True for the content descriptors by which astronomers mark identifiers and row numbers."""
    return ucd.lower().startswith(("meta.id", "meta.record"))


def numbered_stem(name: str) -> str | None:
    """Return ``dim`` for ``dim_12``, and None for a name that does not end in a number."""
    found = re.fullmatch(r"(.*?)[\d_. x]*\d[\])]?", name)
    return found[1] if found else None


def names_year(name: str) -> bool:
    """True for ``model_year``, but also for ``visits per year``."""
    return _words(name)[-1] in _YEARS


def names_calendar_part(name: str) -> bool:
    """True for ``month``, but not for ``day 3`` or ``sales per month``."""
    return " ".join(_words(name)) in _CALENDAR and not re.search(r"\d", name)


def abbreviates_calendar_part(name: str, others: Iterable[str]) -> bool:
    """True for ``MO`` or ``mm`` beside a year. Alone, they may be molybdenum and millimetres."""
    years = {*_YEARS, "yy"}
    return name.lower() in _SHORT_CALENDAR and any(other.lower() in years for other in others)


def names_date(name: str) -> bool:
    """True for ``start_date`` or ``Datum``."""
    return bool({"date", "datum", "fecha", "yyyymmdd"} & set(_words(name)))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()) or [""]
