"""How NumPy reads an argument: as a dtype, as a shape or as data."""

from __future__ import annotations

from dataclasses import dataclass

from convmigrate.languages.python import arithmetic, dtypes, facts
from convmigrate.languages.python.dtypes import Dtype
from convmigrate.languages.python.facts import (
    ANY_RANK,
    NONE,
    VECTOR,
    CScalar,
    DtypeObject,
    Fact,
    Imported,
    Items,
    Number,
    Rank,
    Shape,
    Text,
)


@dataclass(frozen=True, slots=True)
class Arguments:
    positional: tuple[Fact, ...]
    keywords: dict[str, Fact]

    def get(self, position: int | None, name: str) -> Fact:
        """NONE if it is not given, which is NumPy's default too."""
        if position is not None and position < len(self.positional):
            return self.positional[position]
        return self.keywords.get(name, NONE)

    def has_only(self, count: int, *names: str) -> bool:
        return len(self.positional) <= count and all(name in names for name in self.keywords)


def dtype_of(spelling: Fact) -> Dtype | None:
    """What `numpy.dtype(spelling)` gives, if that is a real number's."""
    if isinstance(spelling, DtypeObject):
        return spelling.dtype
    if isinstance(spelling, Text):
        return dtypes.from_text(spelling.value)
    if isinstance(spelling, CScalar):
        varies = "wintypes" in spelling.name or spelling.name.endswith(("c_long", "c_ulong"))
        return dtypes.sized(spelling.numeric).doubted(dtypes.PLATFORM_WIDTH if varies else "")
    if isinstance(spelling, Imported):
        module, _, name = spelling.name.rpartition(".")
        if module == "numpy.dtypes" and name.endswith("DType"):
            name = name.removesuffix("DType").lower()
            return dtypes.BY_NAME.get({"int": "intc", "uint": "uintc"}.get(name, name))
        return {"numpy": dtypes.BY_NAME, "builtins": dtypes.BUILTINS}.get(module, {}).get(name)
    return None


def as_array(fact: Fact) -> Number | None:
    """What `numpy.asarray` makes of it. Here a Python number has its full width."""
    if isinstance(fact, Number):
        if fact.numeric is not fact.dtype.numeric:
            return None
        return facts.array(arithmetic.common_dtype([fact]), fact.rank)
    if fact is facts.RANGE:
        return facts.array(dtypes.INTP, VECTOR)
    if not isinstance(fact, Items):
        return None
    if not fact.items:
        return facts.array(dtypes.FLOAT64, VECTOR)
    rows = [row for row in map(as_array, fact.items) if row is not None]
    kinds = {row.numeric for row in rows}
    # With three types the result can depend on their order.
    if len(rows) < len(fact.items) or len(kinds) > 2:
        return None
    rank = arithmetic.broadcast(rows)
    return facts.array(arithmetic.common_dtype(rows), Rank(rank.least + 1, rank.exact))


def rank_of_data(data: Fact) -> Rank:
    if isinstance(data, Items):
        rank = rank_of_data(data.items[0]) if data.items else facts.SCALAR_RANK
        return Rank(rank.least + 1, rank.exact)
    return data.rank if isinstance(data, Number) else ANY_RANK


def rank_of_shape(shape: Fact) -> Rank:
    if isinstance(shape, Items):
        return Rank(len(shape.items), True)
    if isinstance(shape, Shape):
        return shape.rank
    return VECTOR if isinstance(shape, Number) and shape.is_index else ANY_RANK
