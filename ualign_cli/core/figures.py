"""How data shows itself in a notebook, without depending on the views that draw it."""

from functools import singledispatch


@singledispatch
def figure_of(shown: object) -> str | None:
    """SVG, from whatever is registered for the type."""
    return None


class Drawable:
    __slots__ = ()

    def _repr_svg_(self) -> str | None:
        return figure_of(self)
