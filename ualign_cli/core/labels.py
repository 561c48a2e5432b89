"""How a model's labels meet a log's activities."""

import re
from collections import defaultdict
from collections.abc import Set
from dataclasses import replace

from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.text import QUOTED_LENGTH, counted, examples, folded, for_shell, quoted

COMPARED_NAMES = 200  # on each side, in the search for near matches; the work is their product
COMPARED_LENGTH = 200  # characters of each name; the work grows with their square
NEAR_SIMILARITY = 0.75  # difflib's ratio, from 0 to 1, from which two names nearly match
SHOWN_MATCHES = 3  # pairs or groups of similar names in one notice, and names in one group

# ProM writes `a+complete`, `a+` or, with a backslash and an n, `a\ncomplete`.
_LIFECYCLE_SUFFIX = re.compile(r"(?P<activity>.*?)\s*(?:\+|\\n)(start|complete|)", re.I | re.S)
_LOOKS_SILENT = re.compile(r"(tau|τ|skip|silent|inv(isible)?|hid(den)?)([\W_\d].*)?", re.I)


def meet(log: Log, net: PetriNet) -> tuple[Log, PetriNet]:
    """Both as they are aligned: with names matched, and without what the log's options ignore."""
    if pattern := log.options.ignore:
        net = net.relabelled({label: None for label in net.activities if re.fullmatch(pattern, label)})
    activities = log.activities
    net = match_labels(net, activities)
    unknown = activities - net.activities - net.aliases.keys()
    if log.options.ignore_unknown and unknown:
        log = log.keeping(activities - unknown)
        if not log.activities:
            raise UalignError(
                f"{net.name}: it has none of the log's activities, so --ignore-unknown leaves nothing; see --rename"
            )
        notice = f"dropped, as the model lacks them: {examples(sorted(unknown))}"
        net = replace(net, notices=(*net.notices, notice))
    return log, net.with_room_for([variant.trace for variant in log.variants])


def match_labels(net: PetriNet, activities: Set[str]) -> PetriNet:
    """The net with the log's spelling of each name, and notices on what matches poorly.

    Where the log has several spellings of one name, the others become the net's `aliases`.
    """
    respelt = _other_spellings(net.activities - activities, activities)
    net = _without_lifecycle_suffixes(net.relabelled(respelt), activities)
    aliases = _other_spellings(activities - net.activities, net.activities)
    notices = list(net.notices)
    if inexact := sorted([*respelt.values(), *aliases]):
        notices.append(f"names match the model's apart from white space or Unicode form: {examples(inexact)}")
    notices += _notices_on_poor_matches(net.activities, activities - aliases.keys())
    notices += _notices_on_absent_pools(net, activities)
    return replace(net, notices=tuple(notices), aliases=aliases)


def near_matches(activities: Set[str], labels: Set[str]) -> dict[str, str]:
    """For each name that only the log has, the closest that only the model has, where one is close."""
    only_in_log = sorted(activities - labels)[:COMPARED_NAMES]
    only_in_model = sorted(labels - activities)[:COMPARED_NAMES]
    if not (only_in_log and only_in_model):
        return {}
    from difflib import get_close_matches

    candidates = {label.casefold()[:COMPARED_LENGTH]: label for label in only_in_model}
    matches = {}
    for activity in only_in_log:
        closest = get_close_matches(activity.casefold()[:COMPARED_LENGTH], candidates, n=1, cutoff=NEAR_SIMILARITY)
        if closest:
            matches[activity] = candidates[closest[0]]
    return matches


def _other_spellings(names: Set[str], others: Set[str]) -> dict[str, str]:
    """For each name, the first of the others that differs from it only in white space or Unicode form, if any."""
    spellings: dict[str, str] = {}
    for other in sorted(others):
        spellings.setdefault(folded(other), other)
    return {name: spellings[folded(name)] for name in names if folded(name) in spellings}


def _without_lifecycle_suffixes(net: PetriNet, activities: Set[str]) -> PetriNet:
    """The net with ProM's `a+complete` or `a+` renamed to the log's `a`.

    A label is renamed only where the log lacks it, and the net has no other label for that activity.
    """
    labels = net.activities
    suffixed = defaultdict(list)  # by activity
    for label in sorted(labels - activities):
        parts = _LIFECYCLE_SUFFIX.fullmatch(label)
        if parts and parts["activity"] in activities:
            suffixed[parts["activity"]].append(label)
    renamed = {}
    ambiguous = []
    for activity, own_labels in suffixed.items():
        label, *others = own_labels
        if others or activity in labels or label.lower().endswith("start"):
            ambiguous += own_labels
        else:
            renamed[label] = activity
    notices = list(net.notices)
    if renamed:
        notices.append(f"model labels match the log without their lifecycle suffix: {examples(renamed)}")
    if ambiguous:
        notices.append(
            f"model labels are ambiguous and stay unmatched: {examples(ambiguous)}; see --classifier and --silent"
        )
    return replace(net.relabelled(renamed), notices=tuple(notices))


def _notices_on_poor_matches(labels: Set[str], activities: Set[str]) -> list[str]:
    notices = []
    if silent := sorted(filter(_LOOKS_SILENT.fullmatch, labels - activities)):
        notices.append(f"model labels look silent but are not marked so: {examples(silent)}; see --silent")

    look_alikes = _look_alikes(labels, activities)
    if look_alikes:
        shown = "; ".join(
            " and ".join(ascii(name[:QUOTED_LENGTH]) for name in group[:SHOWN_MATCHES])
            for group in look_alikes[:SHOWN_MATCHES]
        )
        notices.append(f"names differ only in letter case or spacing, and do not match: {shown}; see --rename")

    mentioned = {name for group in look_alikes for name in group}
    near = [(name, label) for name, label in near_matches(activities, labels).items() if name not in mentioned]
    if near:
        shown = "; ".join(f"{quoted(name)} and {quoted(label)}" for name, label in near[:SHOWN_MATCHES])
        verb = "matches" if len(near) == 1 else "match"
        notices.append(
            f"{counted(len(near), 'name')} in the log nearly {verb} the model: {shown}. "
            "If they mean the same, `ualign inspect LOG MODEL --write-rename FILE` drafts a file for --rename"
        )

    shared = len(activities & labels)
    if shared < len(activities) / 2:
        notices.append(
            f"only {shared} of the log's {counted(len(activities), 'activity', 'activities')} occur "
            f"in the model. Only in the log: {examples(sorted(activities - labels))}. Only in the model: "
            f"{examples(sorted(labels - activities))}. `ualign inspect LOG MODEL` shows near matches"
        )
    return notices


def _look_alikes(labels: Set[str], activities: Set[str]) -> list[list[str]]:
    """Groups of names that read the same, where one of them is on one side only."""
    groups = defaultdict(list)
    for name in sorted(activities | labels):
        visible = "".join(letter for letter in folded(name).casefold() if letter.isprintable() and letter != " ")
        groups[visible].append(name)
    unmatched = activities ^ labels
    return [group for group in groups.values() if len(group) > 1 and not unmatched.isdisjoint(group)]


def _notices_on_absent_pools(net: PetriNet, activities: Set[str]) -> list[str]:
    """Most logs cover one party of a BPMN collaboration, and the user may not know of --pool."""
    absent = []
    present = []
    for pool, ids in net.pools.items():
        labels = {transition.label for transition in net.transitions if transition.id in ids and transition.label}
        if not labels.isdisjoint(activities):
            present.append(pool)
        elif labels:
            absent.append(pool)
    if not absent or not present:
        return []
    flags = " ".join(for_shell("--pool", pool) for pool in present)
    return [
        f"the log has no task of the pool {examples(absent)}, so those count as skipped; to leave them out, "
        f"give {flags}"
    ]
