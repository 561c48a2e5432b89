"""How a model's labels meet a log's activities."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Set
from dataclasses import replace

from ualign_cli.core.net import PetriNet
from ualign_cli.core.text import counted, examples

_LIFECYCLE_SUFFIX = re.compile(r"(.*?)\s*(?:\+|\\n)(start|complete|)", re.I | re.S)
_LOOKS_SILENT = re.compile(r"(tau|τ|skip|silent|inv(isible)?|hid(den)?)([\W_\d].*)?", re.I)


def match_labels(net: PetriNet, activities: Set[str]) -> PetriNet:
    """The net with ProM's `a+complete` or `a+` renamed to the log's `a`, and notices on what matches poorly.

    A label is renamed only where the log lacks it, and the net has no other label for that activity.
    """
    labels = net.activities
    claims = defaultdict(list)
    for label in sorted(labels - activities):
        if (parts := _LIFECYCLE_SUFFIX.fullmatch(label)) and parts[1] in activities:
            claims[parts[1]].append(label)
    renamed = {
        found[0]: activity
        for activity, found in claims.items()
        if len(found) == 1 and activity not in labels and not found[0].lower().endswith("start")
    }
    notices = []
    if renamed:
        notices.append(f"model labels match the log without their lifecycle suffix: {examples(renamed)}")
    if ambiguous := [label for found in claims.values() for label in found if label not in renamed]:
        notices.append(
            f"model labels are ambiguous and stay unmatched: {examples(ambiguous)}; see --classifier and --silent"
        )
    labels = (labels - renamed.keys()) | set(renamed.values())
    if silent := sorted(filter(_LOOKS_SILENT.fullmatch, labels - activities)):
        notices.append(f"model labels look silent but are not marked so: {examples(silent)}; see --silent")
    if alike := _look_alikes(activities ^ labels, activities | labels):
        shown = "; ".join(" and ".join(ascii(name[:80]) for name in names[:3]) for names in alike[:3])
        notices.append(f"names differ only in letter case, spacing or Unicode form, and do not match: {shown}")
    if 2 * len(activities & labels) < len(activities):
        notices.append(
            f"only {len(activities & labels)} of the log's {counted(len(activities), 'activity', 'activities')} occur "
            f"in the model. Only in the log: {examples(sorted(activities - labels))}. Only in the model: "
            f"{examples(sorted(labels - activities))}. `ualign inspect LOG MODEL` shows near matches"
        )
    return replace(net.relabelled(renamed), notices=(*net.notices, *notices))


def _look_alikes(unmatched: Set[str], names: Set[str]) -> list[list[str]]:
    """Groups of names that read the same, where one of them is on one side only."""
    groups = defaultdict(list)
    for name in sorted(names):
        folded = unicodedata.normalize("NFKC", name).casefold()
        groups["".join(c for c in folded if c.isprintable() and c != " ")].append(name)
    return [group for group in groups.values() if len(group) > 1 and not unmatched.isdisjoint(group)]
