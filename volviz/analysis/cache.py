"""Remembers results by their arguments, which are all that a result depends on."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, Generic, TypeVar, TypeVarTuple

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")

_KEPT_PER_FUNCTION = 4
_UNKNOWN = object()


@dataclass
class _Entry:
    arguments: tuple[Any, ...] = ()  # Held so that an id in the key is never reused.
    result: Any = _UNKNOWN
    lock: Lock = field(default_factory=Lock)


class Cache:
    """The last few results of each function. Safe to share between threads."""

    def __init__(self) -> None:
        self._entries: dict[Any, OrderedDict[Hashable, _Entry]] = defaultdict(OrderedDict)
        self._lock = Lock()

    def call(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
        """Return ``function(*arguments)``. Settings count by value, and arrays by identity."""
        return self._result(function, arguments, _key(arguments), _Entry(arguments), 1)

    def by_key(
        self,
        key: Hashable,
        function: Callable[[*Arguments], Result],
        *arguments: *Arguments,
        among: int,
    ) -> Result:
        """Like `call`, for a result that `key` decides, and that is one of `among` of its kind.

        So an edit costs only the clusters that it changes. The arguments are not kept.
        """
        return self._result(function, arguments, key, _Entry(), among)

    def put(
        self, result: Result, function: Callable[[*Arguments], Result], *arguments: *Arguments
    ) -> None:
        """Spare `call` its work, as the result is at hand already."""
        self._result(function, arguments, _key(arguments), _Entry(arguments, result), 1)

    def has(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> bool:
        entry = self._entries[function].get(_key(arguments))
        return entry is not None and entry.result is not _UNKNOWN

    def _result(
        self,
        function: Callable[[*Arguments], Result],
        arguments: tuple[*Arguments],
        key: Hashable,
        fresh: _Entry,
        among: int,
    ) -> Result:
        with self._lock:
            entries = self._entries[function]
            entry = entries.setdefault(key, fresh)
            entries.move_to_end(key)
            while len(entries) > _KEPT_PER_FUNCTION * among:
                entries.popitem(last=False)
        with entry.lock:
            if entry.result is _UNKNOWN:
                entry.result = function(*arguments)
            return entry.result


class lazy(Generic[Result]):
    """Like `functools.cached_property`, without the lock that Python 3.11 shares between objects.

    That lock would make one thread wait for another's clustering, or deadlock with the cache's.
    """

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, owner: object, kind: type | None = None) -> Result:
        if owner is None:
            return self  # type: ignore[return-value]
        result = vars(owner)[self._compute.__name__] = self._compute(owner)
        return result


def _key(arguments: tuple[Any, ...]) -> Hashable:
    return tuple(item if _has_hash(item) else ("id", id(item)) for item in arguments)


def _has_hash(item: object) -> bool:
    try:
        hash(item)
    except TypeError:
        return False
    return True
