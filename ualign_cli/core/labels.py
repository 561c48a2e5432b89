"""How a model's labels meet a log's activities."""

import re
from collections import defaultdict
from collections.abc import Set
from dataclasses import replace

from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.text import counted, examples, folded, quoted

NEAR_MATCHES = 200  # names on each side that are compared; the work is their product
_LIFECYCLE_SUFFIX = re.compile(r"(.*?)\s*(?:\+|\\n)(start|complete|)", re.I | re.S)
_LOOKS_SILENT = re.compile(r"(tau|τ|skip|silent|inv(isible)?|hid(den)?)([\W_\d].*)?", re.I)


def near_matches(logged: Set[str], modelled: Set[str]) -> dict[str, str]:
    """For each name that only the log has, the closest that only the model has, where one is close."""
    only_log, only_model = (sorted(names)[:NEAR_MATCHES] for names in (logged - modelled, modelled - logged))
    if not only_log or not only_model:
        return {}
    from difflib import get_close_matches

    labels = {label.casefold()[:200]: label for label in only_model}
    near = {a: get_close_matches(a.casefold()[:200], labels, 1, 0.75) for a in only_log}
    return {activity: labels[matches[0]] for activity, matches in near.items() if matches}


def meet(log: Log, net: PetriNet) -> tuple[Log, PetriNet]:
    """Both as they are aligned: with names matched, and without what the log's options ignore."""
    if pattern := log.options.ignore:
        net = net.relabelled({label: None for label in net.activities if re.fullmatch(pattern, label)})
    matched = match_labels(net, log.activities)
    if log.options.ignore_unknown and (unknown := log.activities - matched.activities - matched.aliases.keys()):
        log = log.keeping(log.activities - unknown)
        if not log.activities:
            raise UalignError(
                f"{net.name}: it has none of the log's activities, so --ignore-unknown leaves nothing; see --rename"
            )
        matched = replace(
            matched, notices=(*matched.notices, f"dropped, as the model lacks them: {examples(sorted(unknown))}")
        )
    return log, matched.with_room_for([variant.trace for variant in log.variants])


def match_labels(net: PetriNet, activities: Set[str]) -> PetriNet:
    """The net with the log's spelling of each name, and notices on what matches poorly.

    Where the log has several spellings of one name, the others become the net's `aliases`.
    """
    spellings = defaultdict(list)
    for activity in sorted(activities):
        spellings[folded(activity)].append(activity)
    respelt = {label: found[0] for label in net.activities - activities if (found := spellings.get(folded(label)))}
    net = _without_suffixes(net.relabelled(respelt), activities)
    labels = {folded(label): label for label in sorted(net.activities, reverse=True)}
    aliases = {a: labels[folded(a)] for a in activities - net.activities if folded(a) in labels}
    notices = _on_poor_matches(net.activities, activities - aliases.keys())
    tasks = {name: {t.label for t in net.transitions if t.id in ids and t.label} for name, ids in net.pools.items()}
    absent = [name for name, own in tasks.items() if own and own.isdisjoint(activities)]
    if absent and (present := [name for name, own in tasks.items() if own and name not in absent]):
        flags = " ".join(f"--pool {quoted(name)}" for name in present)
        notices.append(
            f"the log has no task of the pool {examples(absent)}, so those count as skipped; to leave them out, "
            f"give {flags}"
        )
    if unlike := sorted([*respelt.values(), *aliases]):
        notices.insert(0, f"names match the model's apart from white space or Unicode form: {examples(unlike)}")
    return replace(net, notices=(*net.notices, *notices), aliases=aliases)


def _without_suffixes(net: PetriNet, activities: Set[str]) -> PetriNet:
    """The net with ProM's `a+complete` or `a+` renamed to the log's `a`.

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
    return replace(net.relabelled(renamed), notices=(*net.notices, *notices))


def _on_poor_matches(labels: Set[str], activities: Set[str]) -> list[str]:
    notices = []
    if silent := sorted(filter(_LOOKS_SILENT.fullmatch, labels - activities)):
        notices.append(f"model labels look silent but are not marked so: {examples(silent)}; see --silent")
    if alike := _look_alikes(activities ^ labels, activities | labels):
        shown = "; ".join(" and ".join(ascii(name[:80]) for name in names[:3]) for names in alike[:3])
        notices.append(f"names differ only in letter case or spacing, and do not match: {shown}; see --rename")
    told = {name for names in alike for name in names}
    if near := [pair for pair in near_matches(activities, labels).items() if pair[0] not in told]:
        shown = "; ".join(f"{quoted(own)} and {quoted(label)}" for own, label in near[:3])
        notices.append(
            f"{counted(len(near), 'name')} in the log nearly match{'es' * (len(near) == 1)} the model: {shown}. "
            "If they mean the same, `ualign inspect LOG MODEL --write-rename FILE` drafts a file for --rename"
        )
    if 2 * len(activities & labels) < len(activities):
        notices.append(
            f"only {len(activities & labels)} of the log's {counted(len(activities), 'activity', 'activities')} occur "
            f"in the model. Only in the log: {examples(sorted(activities - labels))}. Only in the model: "
            f"{examples(sorted(labels - activities))}. `ualign inspect LOG MODEL` shows near matches"
        )
    return notices


def _look_alikes(unmatched: Set[str], names: Set[str]) -> list[list[str]]:
    """Groups of names that read the same, where one of them is on one side only."""
    groups = defaultdict(list)
    for name in sorted(names):
        plain = folded(name).casefold()
        groups["".join(c for c in plain if c.isprintable() and c != " ")].append(name)
    return [group for group in groups.values() if len(group) > 1 and not unmatched.isdisjoint(group)]
