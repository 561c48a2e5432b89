"""Distinct p-traces and their patterns of touching instants, as rows of numbers (compiled).

A *form* is a p-trace: whether it is open, and then an entry per instance, whose item is its activity's number.
A row of *contacts* has a form's number, and then the start and end points of each instance, packed into one.
"""

# The fields and the functions on entries are in variants.pxd, which Cython checks and mypy cannot read.
# mypy: disable-error-code="attr-defined, has-type"
from __future__ import annotations

from array import array

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import NONE, Interner, Vector, high_half, low_half
from cython.cimports.ualign_cli.native.column import Names
from cython.cimports.ualign_cli.readers.logs.packed_ids import PackedIds
from cython.cimports.ualign_cli.readers.logs.variants import first_slot_in, item_in, last_slot_in, slots_in, with_item

from ualign_cli.core.log import Contacts, Variant, ties_of_cases
from ualign_cli.core.options import LogOptions
from ualign_cli.core.ptrace import PTrace
from ualign_cli.readers.logs.codes import rows_by_code, zeros
from ualign_cli.readers.logs.part import PackedRows, PackedVariants


@cython.final
@cython.cclass
class VariantTable:
    """Numbers forms and contacts by their content, as it first sees them."""

    def __init__(self, activities: Names) -> None:
        self.activities = activities
        self.forms = Interner()
        self.contacts = Interner()

    def packed(self) -> PackedVariants:
        return PackedVariants(self.activities.texts, _packed(self.forms), _packed(self.contacts))

    def absorb(self, other: PackedVariants) -> tuple[array[int], array[int]]:
        """Take in another table. Returns the numbers that its forms have here, and those of its contacts."""
        new_activities: cython.int[::1] = array("i", [self.activities.number(name) for name in other.activities])
        row = Vector()
        values: i64[::1] = other.forms.values
        bounds: i64[::1] = other.forms.bounds
        new_forms = zeros(len(bounds) - 1)
        new_form: cython.int[::1] = new_forms
        for number in range(len(bounds) - 1):
            row.fill(1, values[bounds[number]])
            for at in range(bounds[number] + 1, bounds[number + 1]):
                row.push(with_item(values[at], new_activities[item_in(values[at])]))
            new_form[number] = self.forms.number(row)
        values = other.contacts.values
        bounds = other.contacts.bounds
        new_contacts = zeros(len(bounds) - 1)
        for number in range(len(bounds) - 1):
            row.fill(1, new_form[values[bounds[number]]])
            for at in range(bounds[number] + 1, bounds[number + 1]):
                row.push(values[at])
            new_contacts[number] = self.contacts.number(row)
        return new_forms, new_contacts


@cython.cfunc
def _packed(rows: Interner) -> PackedRows:
    return PackedRows(_as_array(rows.values), _as_array(rows.at))


@cython.cfunc
def _as_array(vector: Vector) -> object:
    numbers = array("q", [0]) * vector.size
    into: i64[::1] = numbers
    for i in range(vector.size):
        into[i] = vector.data[i]
    return numbers


def unpacked(
    variants: PackedVariants,
    ids: PackedIds,
    form_of_case: cython.int[::1],
    contacts_of_case: cython.int[::1],
    options: LogOptions,
) -> tuple[tuple[Variant, ...], array[int]]:
    """The variants of these cases in order of first appearance, and each case's index among them.

    The ids become texts variant by variant, so that those which are hashed and written together lie together.
    """
    forms, variant_of_case = _renumbered(form_of_case, len(variants.forms.bounds) - 1)
    names: list[str] = variants.activities
    values: i64[::1] = variants.forms.values
    bounds: i64[::1] = variants.forms.bounds
    points = _Points(variants.contacts)
    shapes = _Shapes()
    found = []
    form: i64
    for form, members in zip(forms, rows_by_code(variant_of_case, len(forms)), strict=True):
        cases = []
        touching: dict[int, list[str]] = {}  # by row of the contacts
        case: i64
        for case in members:
            cases.append(text := ids.text(case))
            if contacts_of_case[case] != NONE:
                touching.setdefault(contacts_of_case[case], []).append(text)
        contacts = tuple([Contacts(points.of(number), tuple(own)) for number, own in touching.items()])

        row = cython.address(values[bounds[form]])
        entries = row + 1
        count: i64 = bounds[form + 1] - bounds[form] - 1
        activities = tuple([names[item_in(entries[k])] for k in range(count)])
        first, last = shapes.slots_of(entries, count)
        ties = ties_of_cases(first, last, cases, contacts, options.touching)
        found.append(Variant(PTrace(activities, first, last, row[0] != 0, ties), tuple(cases), contacts))
    return tuple(found), variant_of_case


@cython.cfunc
def _renumbered(form_of_case: cython.int[::1], count: i64) -> tuple[list[int], array[int]]:
    """The forms that the cases have, in order of first appearance, and each case's index among those."""
    forms: list[int] = []
    index_of_form: cython.int[::1] = array("i", [NONE]) * count
    index_of_case = zeros(len(form_of_case))
    into: cython.int[::1] = index_of_case
    for case in range(len(form_of_case)):
        form = form_of_case[case]
        if index_of_form[form] == NONE:
            index_of_form[form] = len(forms)
            forms.append(form)
        into[case] = index_of_form[form]
    return forms, index_of_case


@cython.final
@cython.cclass
class _Points:
    """The rows of contacts, with each start and end as a number of its own."""

    bounds: i64[::1]
    halves: array[int]

    def __init__(self, contacts: PackedRows) -> None:
        values: i64[::1] = contacts.values
        self.bounds = contacts.bounds
        self.halves = zeros(2 * len(values))
        into: cython.int[::1] = self.halves
        for at in range(len(values)):
            into[2 * at] = high_half(values[at])
            into[2 * at + 1] = low_half(values[at])

    @cython.cfunc
    def of(self, row: i64) -> array[int]:
        return self.halves[2 * (self.bounds[row] + 1) : 2 * self.bounds[row + 1]]  # less the form's number


@cython.final
@cython.cclass
class _Shapes:
    """To save memory, p-traces of one shape share their tuples of slots, and all share the numbers in those."""

    numbers: list[int]
    shapes: Interner
    shape: Vector
    slots_by_shape: list[tuple[tuple[int, ...], tuple[int, ...]]]

    def __init__(self) -> None:
        self.numbers = []
        self.shapes = Interner()
        self.shape = Vector()
        self.slots_by_shape = []

    @cython.cfunc
    def slots_of(self, entries: cython.pointer[i64], count: i64) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The first slots of a form's entries, and the last."""
        self.shape.clear()
        for k in range(count):
            self.shape.push(slots_in(entries[k]))
        number = self.shapes.number(self.shape)
        if number == len(self.slots_by_shape):
            self.numbers.extend(range(len(self.numbers), count + 1))
            first = tuple([self.numbers[first_slot_in(entries[k])] for k in range(count)])
            last = tuple([self.numbers[last_slot_in(entries[k])] for k in range(count)])
            self.slots_by_shape.append((first, first if first == last else last))
        return self.slots_by_shape[number]
