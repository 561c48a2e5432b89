"""From an alignment's findings to what a person would say of them (compiled).

A finding has only its own moves. Its statement adds what lies around them: where extra work came, which steps went
together as a block, and whether the case just stopped.
"""

# mypy: disable-error-code="attr-defined, has-type"
from collections.abc import Iterable, Sequence

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.core.orders import flag_joined
from cython.cimports.ualign_cli.core.teller import Side
from cython.cimports.ualign_cli.native.buffers import NONE, Vector, high_half, low_half, pack

from ualign_cli.core.record import FindingRecord
from ualign_cli.core.statement import Choice, Form, Statement
from ualign_cli.native.buffers import vector_of

Names = tuple[str, ...]
Blocks = dict[int, tuple[Choice, ...]]

SIDES = {"silent": Side.NEITHER, "log": Side.IN_LOG, "model": Side.IN_MODEL, "sync": Side.IN_BOTH}
MOST_SHARED = 100_000  # statements that are remembered; real logs have a few thousand

# The kinds of block.
SKIPS = cython.declare(i64, 0)
MISSING_END = cython.declare(i64, 1)  # the skips that no event follows
REPEATS = cython.declare(i64, 2)


@cython.final
@cython.cclass
class Teller:
    """Equal statements are one object, which is pickled once for a whole chunk of results."""

    def __init__(self) -> None:
        self.shared: dict[object, Statement] = {}
        self.event_before, self.has_event_after, self.leads_to_event = Vector(), Vector(), Vector()
        self.model_before, self.model_after = Vector(), Vector()
        self.block_kind, self.block_parent = Vector(), Vector()
        self.joined_in_log, self.joined_in_model = Vector(), Vector()
        self.stands_alone = Vector()

    @cython.cfunc
    def load(
        self, sides: Vector, activities: Vector, names: list[str], log_order: Vector, model_order: Vector
    ) -> cython.void:
        """Take up an alignment. teller.pxd describes the arguments."""
        self.sides = sides
        self.activities = activities
        self.names = names
        self.log_order = log_order
        self.model_order = model_order
        self.stands_alone.clear()
        self.last_activities: Names | None = None
        self._find_neighbours()

    @cython.cfunc
    def tell(self, findings: list[FindingRecord]) -> tuple[Statement, ...]:
        """The statement of each of the alignment's findings."""
        if len(self.shared) > MOST_SHARED:
            self.shared.clear()
        blocks = self._find_blocks(findings)
        statements = []
        for finding in findings:
            kind: str = finding["kind"]
            activity, other, moves = finding["activity"], finding["other"], finding["moves"]
            move: i64 = moves[0] if moves else NONE
            form: str = "plain"
            block: object = ()
            choice: Choice = ()
            after: Names | None = None
            text = ""
            if kind == "skipped":
                choice = _choice_of(finding)
                block = steps = blocks.get(self._first_of_block(move)) or (choice,)
                if self.block_kind.data[move] == MISSING_END:
                    form = "stopped"
                    after = self._last_activities()
                    if len(steps) > 1:  # the cheapest way to the end need not be the one that was due
                        block = ()
            elif kind == "repeated":
                first = self._first_of_block(move)
                block = steps = blocks[first]
                if len(steps) == 1 and self._is_in_a_row(move):
                    after = (activity,)
                else:
                    after = self._after(first)
                    if (not after and not self._stands_alone(first)) or after == (activity,):
                        form = "among others"
            elif kind == "inserted":
                if other is not None:
                    block = _replaced_by(finding, findings)
                if not finding.get("in_model", True):
                    form = "not in model"
                else:
                    after = self._after(move)
                    if after == (activity,):
                        if not self._is_in_a_row(move):
                            form = "among others"
                    elif not after and not self._stands_alone(move):
                        form = "among others"
            elif kind == "out_of_order":
                form = self._crossing(move, moves[1], other)
            else:
                form = _form_of(finding)
                text = finding.get("sentence", "")
            fields = (kind, activity, other, form, block, choice, after, False, text)
            statement = self.shared.get(fields)
            if statement is None:
                statement = self.shared[fields] = Statement._make(fields)
            statements.append(statement)
        return tuple(statements)

    @cython.cfunc
    def _find_neighbours(self) -> cython.void:
        moves = self.sides.size
        sides = self.sides.data
        self.event_before.fill(moves, NONE)
        self.has_event_after.fill(moves, False)
        for i in range(self.log_order.size):
            earlier, later = high_half(self.log_order.data[i]), low_half(self.log_order.data[i])
            self.has_event_after.data[earlier] = True
            known = self.event_before.data[later]
            if known == NONE or sides[earlier] == Side.IN_BOTH or sides[known] != Side.IN_BOTH:
                self.event_before.data[later] = earlier  # the latest, and a step of the model before extra work
        self.leads_to_event.fill(moves, False)
        self.model_before.fill(moves, NONE)
        self.model_after.fill(moves, NONE)
        for i in range(self.model_order.size - 1, -1, -1):
            earlier, later = high_half(self.model_order.data[i]), low_half(self.model_order.data[i])
            if sides[later] == Side.IN_BOTH or self.leads_to_event.data[later]:
                self.leads_to_event.data[earlier] = True
            self.model_before.data[later] = earlier
            self.model_after.data[earlier] = later

    @cython.cfunc
    def _find_blocks(self, findings: list[FindingRecord]) -> Blocks:
        """The distinct steps of each block, by its first move.

        Skips are a block where they follow each other in the model, or lie side by side between the same steps.
        Repeats are where they follow each other in the log. Work that stood in for other work is in none.
        """
        kinds = self.block_kind
        kinds.fill(self.sides.size, NONE)
        self.block_parent.fill(self.sides.size, NONE)
        members = []
        first_between: dict[object, int] = {}
        for finding in findings:
            kind: str = finding["kind"]
            move: i64
            if kind == "repeated":
                move = finding["moves"][0]
                kinds.data[move] = REPEATS
                members.append(finding)
            elif kind == "skipped" and finding["other"] is None:
                move = finding["moves"][0]
                kinds.data[move] = SKIPS if self.leads_to_event.data[move] else MISSING_END
                members.append(finding)
                between: object = None
                if kinds.data[move] == SKIPS:
                    between = self.model_before.data[move], self.model_after.data[move]
                self._join(first_between.setdefault(between, move), move)
        if len(members) > 1:
            for i in range(self.model_order.size):
                earlier, later = high_half(self.model_order.data[i]), low_half(self.model_order.data[i])
                if kinds.data[earlier] == kinds.data[later] == SKIPS:
                    self._join(earlier, later)
            for i in range(self.log_order.size):
                earlier, later = high_half(self.log_order.data[i]), low_half(self.log_order.data[i])
                if kinds.data[earlier] == kinds.data[later] == REPEATS:
                    self._join(earlier, later)
        blocks: dict[int, tuple[Choice, ...]] = {}
        for finding in members:
            first = self._first_of_block(finding["moves"][0])
            block = blocks.get(first, ())
            choice = _choice_of(finding)
            if choice not in block:
                blocks[first] = (*block, choice)
        return blocks

    @cython.cfunc
    @cython.exceptval(check=False)
    def _join(self, one: i64, other: i64) -> cython.void:
        one = self._first_of_block(one)
        other = self._first_of_block(other)
        if one != other:
            self.block_parent.data[max(one, other)] = min(one, other)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _first_of_block(self, move: i64) -> i64:
        parent = self.block_parent.data
        first = move
        while parent[first] != NONE:
            first = parent[first]
        if first != move:
            parent[move] = first
        return first

    @cython.cfunc
    def _after(self, move: i64) -> Names:
        before = self.event_before.data[move]
        return () if before == NONE else (self.names[self.activities.data[before]],)

    @cython.cfunc
    def _last_activities(self) -> Names:
        """Those that no event follows. Where several end together, the ones that came furthest in the model."""
        if self.last_activities is not None:
            return self.last_activities
        last, furthest = set(), set()
        for move in range(self.sides.size):
            if self.sides.data[move] & Side.IN_LOG and not self.has_event_after.data[move]:
                last.add(self.names[self.activities.data[move]])
                if self.sides.data[move] == Side.IN_BOTH and not self.leads_to_event.data[move]:
                    furthest.add(self.names[self.activities.data[move]])
        self.last_activities = tuple(sorted(furthest or last))
        return self.last_activities

    @cython.cfunc
    def _crossing(self, logged: i64, modelled: i64, other: object) -> str:
        """Work is early or late only if the log has the other activity on one side, and the model on the other."""
        in_log = flag_joined(self.log_order, logged, modelled, self.joined_in_log)
        in_model = flag_joined(self.model_order, modelled, logged, self.joined_in_model)
        low = min(logged, modelled)
        for move in range(low + 1, max(logged, modelled)):
            if in_log[move - low] and in_model[move - low] and self.names[self.activities.data[move]] == other:
                return "early" if logged < modelled else "late"
        return "plain"

    @cython.cfunc
    def _stands_alone(self, move: i64) -> cython.bint:
        if not self.stands_alone.size:
            self.stands_alone = _standing_alone(self.sides, self.log_order)
        return self.stands_alone.data[move]

    @cython.cfunc
    def _is_in_a_row(self, move: i64) -> cython.bint:
        """Whether the event before or after it has the same activity, and nothing can have come between them."""
        sides, activities = self.sides, self.activities.data
        step: i64
        for step in (-1, 1):
            other: i64 = move + step
            while 0 <= other < sides.size and not sides.data[other] & Side.IN_LOG:
                other += step
            has_same_activity: cython.bint = 0 <= other < sides.size and activities[other] == activities[move]
            if has_same_activity and self._stands_alone(move) and self._stands_alone(other):
                return True
        return False


@cython.cfunc
def _form_of(finding: FindingRecord) -> Form:
    """Of a finding whose sentence needs nothing of the moves around it."""
    if finding.get("either_order"):
        return "either order"
    return "back to back" if finding.get("back_to_back") else "plain"


@cython.cfunc
def _standing_alone(sides: Vector, log_order: Vector) -> Vector:
    """By move: whether it is an event that is concurrent with no other.

    The moves are sorted topologically. So it is one that no edge of the log passes over, with no last event before it
    and no first event after it.
    """
    alone, has_earlier, furthest_next = Vector(), Vector(), Vector()
    alone.fill(sides.size, False)
    has_earlier.fill(sides.size, False)
    furthest_next.fill(sides.size, sides.size)  # past the end, for a last event
    for i in range(log_order.size):  # sorted, so each move's furthest comes last
        earlier, later = high_half(log_order.data[i]), low_half(log_order.data[i])
        furthest_next.data[earlier] = later
        has_earlier.data[later] = True
    latest_first: i64 = 0
    for move in range(sides.size):
        if sides.data[move] & Side.IN_LOG and not has_earlier.data[move]:
            latest_first = move
    reach: i64 = 0
    for move in range(sides.size):
        if sides.data[move] & Side.IN_LOG:
            alone.data[move] = reach <= move and latest_first <= move
            reach = max(reach, furthest_next.data[move])
    return alone


@cython.cfunc
def _choice_of(finding: FindingRecord) -> Choice:
    alternatives = finding.get("alternatives")
    return tuple(sorted([finding["activity"], *alternatives])) if alternatives else (finding["activity"],)


@cython.cfunc
def _replaced_by(stand_in: FindingRecord, findings: list[FindingRecord]) -> tuple[Choice, ...]:
    """The step of the nearest skip that names it."""
    wanted = "skipped", stand_in["other"], stand_in["activity"]
    skips = [
        (abs(finding["moves"][0] - stand_in["moves"][0]), _choice_of(finding))
        for finding in findings
        if (finding["kind"], finding["activity"], finding["other"]) == wanted
    ]
    return (min(skips)[1],) if skips else ()


_teller = cython.declare(Teller, Teller())


def statements_of(
    findings: Sequence[FindingRecord],
    kinds: Iterable[str],
    activities: Sequence[str | None],
    log_order: Iterable[Sequence[int]],
    model_order: Iterable[Sequence[int]],
) -> tuple[Statement, ...]:
    """For an alignment whose moves have these kinds and activities."""
    teller = Teller()  # one for each call, so that threads do not meet
    teller.shared = _teller.shared
    sides = vector_of([SIDES[kind] for kind in kinds])
    numbers: dict[str, int] = {}
    numbered = vector_of([numbers.setdefault(activity or "", len(numbers)) for activity in activities])
    teller.load(sides, numbered, list(numbers), order_of(log_order), order_of(model_order))
    return teller.tell(list(findings))


def order_of(pairs: Iterable[Sequence[int]]) -> Vector:
    order = Vector()
    for earlier, later in pairs:
        order.push(pack(earlier, later))
    order.sort()
    return order
