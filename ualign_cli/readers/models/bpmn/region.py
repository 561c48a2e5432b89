"""A part of the net that knows when it is empty, and that can be emptied."""

from collections.abc import Iterable

from ualign_cli.readers.models.builder import Builder


class Region:
    """Every place that is made between its opening and `close` lies inside. It runs once at a time.

    To stop it, silent steps sweep its tokens away. Its tasks need not ask whether they may still complete, which
    would put them in sequence: one that completes during the sweep could as well have done so just before.
    """

    def __init__(self, net: Builder, owner: str, entry: int) -> None:
        self.net, self.owner = net, owner
        self.active, self.sweeping = net.place(owner), net.place(owner)
        self.first = len(net.owners)
        self.entry = entry
        self.stops: dict[tuple[int, ...], int] = {}  # by what follows a sweep: the place that remembers it

    def stop(self, consumes: Iterable[int], then: Iterable[int], owner: str, produces: Iterable[int] = ()) -> None:
        """A step that empties the region, after which the places `then` get a token."""
        then = tuple(then)
        if then not in self.stops:
            self.stops[then] = self.net.place(owner)
        self.net.step([self.active, *consumes], [self.sweeping, self.stops[then], *produces], owner)

    def close(self, starts: Iterable[int], end: int, shared: set[int], is_one_of_several: bool) -> None:
        """`shared` are places that belong to no region. Of several copies, each takes a token only when it is free."""
        net = self.net
        net.step([self.entry], [self.active, *starts], self.owner)
        inside = set(range(self.first, len(net.owners))).difference(self.stops.values(), shared)
        empty = [net.gauge(inside, is_entered_once=True)]
        net.step([self.active], [end], self.owner, empty)
        for then, reason in self.stops.items():
            net.step([self.sweeping, reason], then, net.owners[reason], empty)
        for place in sorted(inside) if self.stops else ():
            net.step([self.sweeping, place], [self.sweeping], self.owner)
        if is_one_of_several:
            net.limit([self.active, self.sweeping], 1)
