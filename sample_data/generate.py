"""Write claims.pnml, claims.xes and claims.csv: a made-up insurance process, and a seeded log of it."""

import csv
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

HERE = Path(__file__).parent
CASES = 60

# id: (label, input places, output places)
NET = {
    "register": ("Register claim", ["start"], ["to_policy", "to_assess"]),
    "policy": ("Check policy", ["to_policy"], ["to_fraud"]),
    "fraud": ("Screen for fraud", ["to_fraud"], ["screened"]),
    "assess": ("Assess damage", ["to_assess"], ["assessed"]),
    "photos": ("Request photos", ["assessed"], ["to_assess"]),
    "decide": ("Decide", ["screened", "assessed"], ["decided"]),
    "reject": ("Send rejection", ["decided"], ["to_close"]),
    "approve": ("Approve payment", ["decided"], ["to_pay", "to_notify"]),
    "pay": ("Pay claim", ["to_pay"], ["paid"]),
    "notify": ("Notify customer", ["to_notify"], ["notified"]),
    "settled": (None, ["paid", "notified"], ["to_close"]),
    "close": ("Close claim", ["to_close"], ["end"]),
}

Instance = tuple[str, int, int]  # activity, start and end in minutes


def pnml() -> str:
    places = dict.fromkeys(place for _, inputs, outputs in NET.values() for place in inputs + outputs)
    marked = "<initialMarking><text>1</text></initialMarking>"
    lines = [f'<place id="{place}">{marked * (place == "start")}</place>' for place in places]
    for name, (label, inputs, outputs) in NET.items():
        silent = "" if label else '<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>'
        lines.append(f'<transition id="{name}"><name><text>{label or name}</text></name>{silent}</transition>')
        arcs = [(place, name) for place in inputs] + [(name, place) for place in outputs]
        lines += [f'<arc id="{source}-{target}" source="{source}" target="{target}"/>' for source, target in arcs]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<pnml>\n'
        '<net id="claims" type="http://www.pnml.org/version-2009/grammar/ptnet">\n<page id="page">\n'
        + "".join(f"  {line}\n" for line in lines)
        + '</page>\n<finalmarkings><marking><place idref="end"><text>1</text></place></marking></finalmarkings>\n'
        "</net>\n</pnml>\n"
    )


def claim(chance: random.Random) -> list[Instance]:
    work: list[Instance] = []

    def do(activity: str, start: int, shortest: int, longest: int) -> int:
        work.append((activity, start, start + chance.randint(shortest, longest)))
        return work[-1][2]

    now = do("Register claim", 0, 5, 15)
    checked = do("Check policy", now + chance.randint(6, 20), 10, 25)
    if chance.random() > 0.12:  # the screening is sometimes skipped
        checked = do("Screen for fraud", checked + chance.randint(1, 10), 15, 30)
    assessed = do("Assess damage", now + chance.randint(1, 5), 70, 150)
    if chance.random() < 0.15:
        assessed = do("Assess damage", do("Request photos", assessed + 5, 0, 0) + 90, 20, 40)
    if chance.random() < 0.08:  # not in the model at all
        do("Call customer", checked + 2, 5, 10)
    # Sometimes the decision is begun before the assessment is over.
    now = do("Decide", max(checked, assessed) + (-8 if chance.random() < 0.1 else 15), 15, 40)
    if chance.random() < 0.25:
        now = do("Send rejection", now + 10, 0, 0)
    else:
        rushed = chance.random() < 0.12  # paid first, and approved afterwards
        approved = do("Approve payment", now + (60 if rushed else 10), 5, 10)
        do("Pay claim", now + 5 if rushed else approved + 5, 0, 0)
        now = do("Notify customer", approved + 5, 0, 0)  # the same job pays and notifies, so the times tie
    do("Close claim", now + 30, 0, 0)
    return sorted(work, key=lambda instance: instance[2])


def main() -> None:
    chance = random.Random(7)
    rows, traces = [], []
    for number in range(CASES):
        case, opened = (
            f"C-{101 + number}",
            datetime(2025, 3, 3, 8, tzinfo=UTC) + timedelta(days=number // 3, minutes=number % 3 * 50),
        )
        events = ""
        for activity, *minutes in claim(chance):
            start, end = ((opened + timedelta(minutes=minute)).isoformat() for minute in minutes)
            rows.append((case, activity, start, end))
            events += (
                f'  <event><string key="concept:name" value="{activity}"/><date key="start_timestamp" value="{start}"/>'
                f'<date key="time:timestamp" value="{end}"/></event>\n'
            )
        traces.append(f'<trace>\n  <string key="concept:name" value="{case}"/>\n{events}</trace>\n')
    opening = '<?xml version="1.0" encoding="UTF-8"?>\n<log xes.version="1.0" xmlns="http://www.xes-standard.org/">\n'
    (HERE / "claims.xes").write_text(opening + "".join(traces) + "</log>\n")
    (HERE / "claims.pnml").write_text(pnml())
    with open(HERE / "claims.csv", "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [("Case ID", "Activity", "Start Timestamp", "Complete Timestamp"), *rows]
        )


if __name__ == "__main__":
    main()
