"""The sentences for the findings of one case, and of many. The text is not yet escaped."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from operator import itemgetter

from ualign_cli.core.findings import RULE, sentence_of, topic_of
from ualign_cli.core.result import Result
from ualign_cli.core.statement import Statement


def sentences(statements: Iterable[Statement]) -> list[str]:
    """Of one case. Findings that read the same, as those of a block do, are one sentence."""
    counts: dict[str, Counter[Hashable]] = defaultdict(Counter)
    for said in statements:
        counts[sentence_of(said)]["the end" if said.form == "stopped" else (said.kind, said.activity)] += 1
    texts = []
    for text, by_step in counts.items():
        least, most = min(by_step.values()), max(by_step.values())
        if most == 1 or "the end" in by_step:
            texts.append(text)
        else:
            texts.append(f"{text} ({'' if least == most else 'up to '}{most} times)")
    return texts


def sentences_of(result: Result) -> list[str]:
    """Of its cases. A single one's broken rules are told with their facts."""
    if result.count > 1 or not result.violations:
        return sentences(result.tally.statements)
    return [*without_rules(result.tally.statements), *(violation.sentence for violation in result.violations)]


def without_rules(statements: Iterable[Statement]) -> list[str]:
    return sentences(said for said in statements if said.kind != RULE.name)


def subject_of(said: Statement) -> Hashable:
    """What a person would count as the same thing going wrong. It is the topic, but for a skip.

    A case that stopped is counted by where it did, and not once for each step that it lacks. And a step is counted
    with the others that would have done.
    """
    if said.form == "stopped":
        return "stopped", said.after
    if said.kind == "skipped":
        return "skipped", said.choice
    return topic_of(said)


def in_common(cases_by_statement: Mapping[Statement, int]) -> Statement:
    """What is true of all the cases that have any of these statements, which are of one kind."""
    first, *others = sorted(cases_by_statement, key=cases_by_statement.__getitem__, reverse=True)
    if not others:
        return first
    places: dict[tuple[str, ...] | None, int] = defaultdict(int)
    for said, cases in cases_by_statement.items():
        places[said.after] += cases
    (place, cases_there), *rivals = sorted(places.items(), key=itemgetter(1), reverse=True)
    is_usual = not rivals or cases_there > rivals[0][1]
    has_one_other = all(said.other == first.other for said in others)
    forms = {said.form for said in cases_by_statement}
    form = first.form if len(forms) == 1 else "mixed"
    if rivals and "among others" in forms:
        proven_there = [n for said, n in cases_by_statement.items() if (said.after, said.form) == (place, "plain")]
        if sum(proven_there) > rivals[0][1]:
            form = "plain"  # it is the most common place even without the cases whose times leave it in doubt
    return first._replace(
        other=first.other if has_one_other else None,
        form=form,
        block=tuple(step for step in first.block if all(step in said.block for said in others)),
        after=place if is_usual else None,
        is_only_usual=len(places) > 1,
    )


def naming_its_step(said: Statement) -> Statement:
    """For a list that has each topic apart, in which a case that stopped comes once for each step that it lacks."""
    return said._replace(block=(said.choice,)) if said.form == "stopped" else said
