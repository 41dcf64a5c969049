"""Numbers as people type them into forms."""

import re

from ...data.errors import SeisnbError


def typed_number(typed: str, label: str) -> float | None:
    """The number in a text box, with a decimal point or comma; None if the box is empty.

    >>> typed_number(" 12,5", "Spacing"), typed_number("25", "Spacing"), typed_number("", "Spacing")
    (12.5, 25, None)
    """
    typed = typed.strip().replace("−", "-")
    if not typed:
        return None
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", typed):
        raise SeisnbError(
            f"{label}: {typed!r} could be read two ways. Type {typed.replace(',', '')} or {typed.replace(',', '.')}."
        )
    if not re.fullmatch(r"[+-]?([0-9]{1,15}[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?", typed):
        raise SeisnbError(f"{label}: {typed[:30]!r} is not a number. Type digits only, such as 12.5.")
    value = float(typed.replace(",", "."))
    return int(value) if value.is_integer() else value


def typed_numbers(typed: str, label: str) -> list[float]:
    """A list of numbers. Commas part them too, unless blanks or semicolons already do.

    >>> typed_numbers("1,2.5, 3", "Values"), typed_numbers("0,5 1,5", "Values")
    ([1, 2.5, 3], [0.5, 1.5])
    """
    decimal_commas = re.search(r"\d[\s;]+[-\d]", typed) and "." not in typed and ", " not in typed
    tokens = re.split(r"[\s;]+" if decimal_commas else r"[\s;,]+", typed.strip().strip("[]()"))
    return [number for token in tokens if (number := typed_number(token, label)) is not None]
