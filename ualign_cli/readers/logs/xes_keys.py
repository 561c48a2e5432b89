"""Which XES attributes hold the case id, the activity, the times and the lifecycle."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import examples, quoted
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.instances import ROLES

FIRST_ACTIVITY_KEY = len(ROLES)


class Keys(NamedTuple):
    """`event` is in the order of an `Event`."""

    case: str
    event: tuple[str, ...]


def begin_xes(collector: Collector, classifiers: Mapping[str, str]) -> Keys:
    """Settle the keys from the options and the log's classifiers (name to keys), and begin collecting."""
    options = collector.options
    activity = [options.activity_key or "concept:name"]
    if options.classifier:
        # A classifier's keys are parted by spaces; one that has a space stands in single quotes.
        activity = [a or b for a, b in re.findall(r"'([^']*)'|(\S+)", classifiers.get(options.classifier, ""))]
        if not activity:
            raise UalignError(
                f"{collector.name}: there is no classifier {quoted(options.classifier)}; the log declares "
                f"{examples(classifiers, 20)}. Give one of those to --classifier, or use --activity-key"
            )
    usual = ("lifecycle:transition", "concept:instance", "start_timestamp", "time:timestamp")
    roles = {role: getattr(options, f"{role}_key") or key for role, key in zip(ROLES, usual, strict=True)}
    case = options.case_key or "concept:name"
    named = {"case": case, "activity": "+".join(activity), **roles}
    collector.begin(named, options.date_format or "iso", roles["lifecycle"] not in activity)
    return Keys(case, (*roles.values(), *activity))
