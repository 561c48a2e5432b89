"""What was understood of a log and of a model, as data and as text."""

from collections import Counter
from typing import Any

from ualign_cli.core.costs import Costs
from ualign_cli.core.labels import near_matches
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.text import examples, printable, quoted
from ualign_cli.engines.model import Model

LISTED = 12


def log_facts(log: Log) -> dict[str, Any]:
    widths = [variant.trace.width for variant in log.variants]
    instances: Counter[str] = Counter()
    for variant in log.variants:
        instances.update({a: n * len(variant.cases) for a, n in Counter(variant.trace.activities).items()})
    return {
        "cases": len(log.cases),
        "events": log.events_read,
        "instances": instances.total(),
        "variants": len(log.variants),
        "activities": len(instances),
        "empty_cases": sum(len(variant.cases) for variant in log.variants if not variant.trace),
        "longest_case": max(len(variant.trace) for variant in log.variants),
        "cases_with_concurrency": sum(len(v.cases) for v, width in zip(log.variants, widths, strict=True) if width > 1),
        "most_concurrent_instances": max(widths),
        "order": log.ordering,
        "keys": dict(log.keys),
        "ignored_events": dict(log.ignored),
        "instances_by_activity": dict(instances.most_common()),
    }


def model_facts(net: PetriNet) -> dict[str, Any]:
    model = Model(net, Costs())
    weights = [weight for t in net.transitions for _, weight in (*t.consumes, *t.produces)]
    labels = Counter(t.label for t in net.transitions if t.label is not None)
    return {
        "places": len(net.places),
        "transitions": len(net.transitions),
        "silent_transitions": len(net.transitions) - labels.total(),
        "arcs": len(weights),
        "weighted_arcs": sum(weight > 1 for weight in weights),
        "activities": len(labels),
        "initial_marking": net.named(net.initial),
        "final_markings": [net.named(final) for final in net.finals],
        "safe": model.safeness.safe,
        "block_structured": model.tree is not None,
        "transitions_by_activity": dict(sorted(labels.items())),
    }


def comparison(log: Log, net: PetriNet) -> dict[str, Any]:
    logged, modelled = log.activities, net.activities
    logged -= net.aliases.keys()
    return {
        "shared": len(logged & modelled),
        "only_in_log": sorted(logged - modelled),
        "only_in_model": sorted(modelled - logged),
        "near_matches": near_matches(logged, modelled),
    }


def _phrase(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {True: "yes", False: "no", None: "unknown: too large to tell"}[value]
    if isinstance(value, dict):
        shown = [f"{quoted(key)}: {quoted(v) if isinstance(v, str) else _phrase(v)}" for key, v in value.items()]
        return ", ".join(shown[:LISTED] + [f"and {len(shown) - LISTED:,} more"] * (len(shown) > LISTED)) or "none"
    if isinstance(value, list):
        return " or ".join(map(_phrase, value)) if value and isinstance(value[0], dict) else examples(value, LISTED)
    return f"{value:,}" if isinstance(value, int) else value


def facts_text(facts: dict[str, Any]) -> str:
    lines = []
    for section, values in facts.items():
        if section != "notices":
            lines.append(section.capitalize())
            lines += [f"  {name.replace('_', ' '):<27}{_phrase(value)}" for name, value in values.items()]
    lines += [f"Note: {notice}" for notice in facts["notices"]]
    return "".join(printable(line) + "\n" for line in lines)
