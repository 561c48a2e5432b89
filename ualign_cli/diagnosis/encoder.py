"""An alignment's moves and findings as JSON, from pieces that are encoded once per net (compiled)."""

# mypy: disable-error-code="attr-defined, has-type"
from typing import Any

import cython
import orjson
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.diagnosis.findings import Found, Role
from cython.cimports.ualign_cli.native.buffers import Vector
from cython.cimports.ualign_cli.native.json_buffer import JsonBuffer

from ualign_cli.core.alignment import Move
from ualign_cli.core.costs import Costs
from ualign_cli.core.net import PetriNet
from ualign_cli.diagnosis.findings import KINDS


@cython.final
@cython.cclass
class Encoder:
    """Writes to `json`. Activities are numbered as they are met, and `label` has each transition's, or -1."""

    def __init__(self, net: PetriNet, costs: Costs) -> None:
        self.json, self.costs = JsonBuffer(), costs
        self.numbers, self.told = dict[str, int](), dict[int, Any]()
        self.names, self.quoted, self.log_moves = list[str](), list[bytes](), list[bytes]()
        self.label, self.model_costs, self.log_costs = Vector(), Vector(), Vector()
        self.roles, self.activities = Vector(), Vector()
        self.openings = [b'{"kind":%b,"activity":' % orjson.dumps(kind) for kind in KINDS]
        self.sync_moves = [_encoded("sync", t.label, t.id) for t in net.transitions]
        self.model_moves = [_encoded("silent" if t.label is None else "model", t.label, t.id) for t in net.transitions]
        for t in net.transitions:
            self.label.push(-1 if t.label is None else self._number(t.label))
            self.model_costs.push(0 if t.label is None else costs.model_move(t.label))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _number(self, activity: Any) -> i64:
        number = self.numbers.get(activity)
        if number is None:
            quoted = orjson.dumps(activity)
            self.log_costs.push(self.costs.log_move(activity))
            number = self.numbers[activity] = len(self.names)
            self.names.append(activity)
            self.quoted.append(quoted)
            self.log_moves.append(_encoded("log", activity, None))
        return number

    @cython.cfunc
    def moves(self, transition: Vector, event: Vector, activities: tuple[Any, ...]) -> tuple[Any, ...]:
        """Begin a record, and set `roles`, `activities` and `cost`. Returns the sync, log and model activities."""
        sync, log, model = [], [], []
        json = self.json
        json.size = self.cost = 0
        json.text(b'{"moves":[')
        self.roles.fill(event.size, Role.NEUTRAL)
        self.activities.fill(event.size, -1)
        for i in range(event.size):
            t = transition.data[i]
            activity: i64 = self._number(activities[event.data[i]]) if t < 0 else self.label.data[t]
            cost: i64 = 0
            self.activities.data[i] = activity
            if t < 0:
                log.append(self.names[activity])
                json.text(self.log_moves[activity])
                cost = self.log_costs.data[activity]
            elif event.data[i] >= 0:
                sync.append(self.names[activity])
                json.text(self.sync_moves[t])
                self.roles.data[i] = Role.SYNC
            else:
                if activity >= 0:
                    model.append(self.names[activity])
                json.text(self.model_moves[t])
                cost = self.model_costs.data[t]
            if cost:
                self.cost += cost
                self.roles.data[i] = Role.LOG if t < 0 else Role.MODEL
        json.end_list()
        return tuple(sync), tuple(log), tuple(model)

    @cython.cfunc
    def findings(self, found: cython.pointer[Found], count: i64, last_event: i64) -> tuple[Any, ...]:
        """Write a list of findings. Returns each as a `Told`; equal ones are one object, which is pickled once."""
        json, all_told = self.json, []
        json.text(b',"findings":[')
        for i in range(count):
            own = found[i]
            json.text(self.openings[own.kind])
            json.text(self.quoted[own.activity])
            json.text(b',"other":')
            json.text(b"null" if own.other < 0 else self.quoted[own.other])
            json.text(b',"moves":[')
            json.item(own.move)
            if own.partner >= 0:
                json.item(own.partner)
            json.end_list()
            json.text(b"},")
            is_early: cython.bint = own.move < own.partner or own.move > last_event
            key: i64 = own.activity << 34 | (own.other + 1) << 4 | own.kind << 1 | is_early
            told = self.told.get(key)
            if told is None:
                other = None if own.other < 0 else self.names[own.other]
                told = self.told[key] = KINDS[own.kind], self.names[own.activity], other, is_early
            all_told.append(told)
        json.end_list()
        return tuple(all_told)


def _encoded(kind: Any, activity: str | None, transition: str | None) -> bytes:
    return orjson.dumps(Move(kind, activity, transition)) + b","
