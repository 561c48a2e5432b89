"""From parts to one part. The work is by case and by distinct value; what is by event is copied in arrays."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ualign_cli.core.details import Details, Values
from ualign_cli.core.options import LogOptions
from ualign_cli.native.column import Names
from ualign_cli.readers.logs.attributes import AttributeCodes
from ualign_cli.readers.logs.codes import recoded
from ualign_cli.readers.logs.dealing import picked, rearrange, sorted_by
from ualign_cli.readers.logs.packed_ids import PackedIds, joined_ids
from ualign_cli.readers.logs.part import NONE, Part, Tally
from ualign_cli.readers.logs.variants import VariantTable

if TYPE_CHECKING:
    from ualign_cli.readers.logs.auditing.part import AuditPart


def merged(parts: Iterable[Part], options: LogOptions) -> Part:
    """The parts may come in any order, and may be merged ones themselves. Without a tie key, none is held."""
    if not options.tie_key:
        return _merged(parts, options)
    parts = list(parts)
    as_text = _merged((part.with_ties_as_text or part for part in parts), options)
    if all(part.with_ties_as_text for part in parts):
        return replace(_merged(parts, options), with_ties_as_text=as_text)
    return as_text


def _merged(parts: Iterable[Part], options: LogOptions) -> Part:
    ids: list[PackedIds] = []
    positions = array("q")
    form_of_case = array("i")
    contacts_of_case = array("i")
    variants = VariantTable(Names())
    tally = Tally()
    details = _MergedDetails(options)
    audits: list[AuditPart] = []
    is_in_order = True
    for part in parts:
        if positions and part.positions and part.positions[0] < positions[-1]:
            is_in_order = False
        ids.append(part.ids)
        positions += part.positions
        new_forms, new_contacts = variants.absorb(part.variants)
        form_of_case += recoded(part.form_of_case, new_forms)
        contacts_of_case += recoded(part.contacts_of_case, new_contacts)
        tally.merge(part.tally)
        audits += list(part.audits)
        if part.details:
            details.add(part.details, part.abandoned_keys)
    whole = Part(
        ids=joined_ids(ids),
        positions=positions,
        form_of_case=form_of_case,
        contacts_of_case=contacts_of_case,
        variants=variants.packed(),
        tally=tally,
        details=details.whole() if options.keeps_details else None,
        abandoned_keys=frozenset(details.of_instances.abandoned),
        audits=audits,
    )
    return whole if is_in_order else with_cases(whole, sorted_by(positions))


class _MergedDetails:
    """The details of parts, end to end."""

    def __init__(self, options: LogOptions) -> None:
        self.bounds = array("q", [0])
        self.times = array("q")
        self.offsets = array("h")
        self.of_instances = AttributeCodes(options)
        self.of_cases = AttributeCodes(options)

    def add(self, details: Details, abandoned_keys: Iterable[str]) -> None:
        instances = self.bounds[-1]
        self.of_instances.add_values(details.of_events, instances)
        self.of_instances.abandon_ids(abandoned_keys)
        self.of_cases.add_values(details.of_cases, len(self.bounds) - 1)
        self.bounds.extend([instances + bound for bound in details.bounds[1:]])
        self.times.extend(details.times)
        self.offsets.extend(details.offsets)

    def whole(self) -> Details:
        of_instances = self.of_instances.values(self.bounds[-1])
        of_cases = self.of_cases.values(len(self.bounds) - 1)
        return Details(self.bounds, self.times, self.offsets, of_instances, of_cases)


def with_cases(part: Part, order: array[int]) -> Part:
    """Only these, in this order. Its tally stays that of all. The part's details are used up, as they are large."""
    return replace(
        part,
        ids=part.ids.picked(order),
        positions=picked(part.positions, order),
        form_of_case=recoded(order, part.form_of_case),
        contacts_of_case=recoded(order, part.contacts_of_case),
        details=_reordered(part.details, order) if part.details else None,
    )


def _reordered(details: Details, order: Sequence[int]) -> Details:
    from ualign_cli.readers.logs.workers.spill import spilling  # which loads tempfile

    old_bounds = details.bounds
    bounds = array("q", [0])
    new_begins = array("q", [NONE]) * (len(old_bounds) - 1)
    for case in order:
        new_begins[case] = bounds[-1]
        bounds.append(bounds[-1] + old_bounds[case + 1] - old_bounds[case])
    with spilling():
        for items, width in (
            (details.times, 2),
            (details.offsets, 2),
            *((own.codes, 1) for own in details.of_events.values()),
        ):
            assert isinstance(items, array)
            rearrange(items, width, old_bounds, new_begins, bounds[-1])
    of_cases = {key: Values(recoded(order, codes), texts) for key, (codes, texts) in details.of_cases.items()}
    return replace(details, bounds=bounds, of_cases=of_cases)
