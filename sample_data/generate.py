"""Write the claims sample: a made-up insurance process as PNML and BPMN, and seeded logs of it."""

import csv
import random
from datetime import UTC, datetime, timedelta
from math import copysign
from pathlib import Path

HERE = Path(__file__).parent
CASES, EXPORTED, RUNNING = 60, 240, 8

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

XOR, AND = "exclusiveGateway", "parallelGateway"
SIZES = {"task": (104, 60), XOR: (40, 40), AND: (40, 40), "startEvent": (34, 34), "endEvent": (34, 34)}
LANES = {"assessors": ("Assessors", 0, 190), "desk": ("Claims desk", 190, 160), "payments": ("Payments", 350, 220)}
# id: (tag, name unless it is in the net, x, y)
DIAGRAM = {
    "start": ("startEvent", "Claim received", 110, 270),
    "register": ("task", "", 220, 270), "fork": (AND, "", 325, 270),
    "policy": ("task", "", 440, 270), "fraud": ("task", "", 600, 270), "again": (XOR, "", 400, 135),
    "assess": ("task", "", 520, 135), "enough": (XOR, "", 640, 135), "photos": ("task", "", 520, 45),
    "both": (AND, "", 720, 270), "decide": ("task", "", 830, 270), "choice": (XOR, "", 950, 270),
    "approve": ("task", "", 950, 460), "fan": (AND, "", 820, 460), "pay": ("task", "", 690, 410),
    "notify": ("task", "", 690, 515), "paid": (AND, "", 570, 460), "reject": ("task", "", 1010, 135),
    "merge": (XOR, "", 460, 460), "close": ("task", "", 330, 460), "end": ("endEvent", "Claim closed", 200, 460),
}  # fmt: skip
# (source, target, bends)
FLOWS = [
    ("start", "register"), ("register", "fork"), ("fork", "policy"), ("policy", "fraud"), ("fraud", "both"),
    ("fork", "again", (325, 135)), ("again", "assess"), ("assess", "enough"), ("enough", "photos", (640, 45)),
    ("photos", "again", (400, 45)), ("enough", "both", (720, 135)), ("both", "decide"), ("decide", "choice"),
    ("choice", "approve"), ("choice", "reject", (1010, 270)), ("approve", "fan"), ("fan", "pay", (820, 410)),
    ("fan", "notify", (820, 515)), ("pay", "paid", (570, 410)), ("notify", "paid", (570, 515)), ("paid", "merge"),
    ("reject", "merge", (1076, 135), (1076, 562), (460, 562)), ("merge", "close"), ("close", "end"),
]  # fmt: skip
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


def claim(chance: random.Random, skipping: float = 0.12, rushing: float = 0.12) -> list[Instance]:
    work: list[Instance] = []

    def do(activity: str, start: int, shortest: int, longest: int) -> int:
        work.append((activity, start, start + chance.randint(shortest, longest)))
        return work[-1][2]

    now = do("Register claim", 0, 5, 15)
    checked = do("Check policy", now + chance.randint(6, 20), 10, 25)
    if chance.random() > skipping:  # the screening is sometimes skipped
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
        rushed = chance.random() < rushing  # paid first, and approved afterwards
        approved = do("Approve payment", now + (60 if rushed else 10), 5, 10)
        do("Pay claim", now + 5 if rushed else approved + 5, 0, 0)
        now = do("Notify customer", approved + 5, 0, 0)  # the same job pays and notifies, so the times tie
    do("Close claim", now + 30, 0, 0)
    return sorted(work, key=lambda instance: instance[2])


def bpmn() -> str:
    def centre(name: str) -> tuple[int, int]:
        return DIAGRAM[name][2:]

    def border(name: str, x: float, y: float) -> tuple[float, float]:
        (cx, cy), (width, height) = centre(name), SIZES[DIAGRAM[name][0]]
        return (cx, cy + copysign(height / 2, y - cy)) if x == cx else (cx + copysign(width / 2, x - cx), cy)

    def bounds(name: str, x: float, y: float, width: float, height: float) -> str:
        box = f'<dc:Bounds x="{x:g}" y="{y:g}" width="{width}" height="{height}"/>'
        return f'<bpmndi:BPMNShape id="{name}_di" bpmnElement="{name}">{box}</bpmndi:BPMNShape>'

    lanes, nodes, shown = [], [], [bounds("insurer", 0, 0, 1090, 570)]
    for name, (label, top, height) in LANES.items():
        members = "".join(f"<flowNodeRef>{key}</flowNodeRef>" for key in DIAGRAM if 0 < centre(key)[1] - top < height)
        lanes.append(f'<lane id="{name}" name="{label}">{members}</lane>')
        shown.append(bounds(name, 30, top, 1060, height))
    for name, (tag, label, x, y) in DIAGRAM.items():
        nodes.append(f'<{tag} id="{name}" name="{label or NET.get(name, [""])[0]}"/>')
        shown.append(bounds(name, x - SIZES[tag][0] / 2, y - SIZES[tag][1] / 2, *SIZES[tag]))
    for source, target, *bends in FLOWS:
        points = [
            border(source, *(bends or [centre(target)])[0]),
            *bends,
            border(target, *(bends or [centre(source)])[-1]),
        ]
        nodes.append(f'<sequenceFlow id="{source}-{target}" sourceRef="{source}" targetRef="{target}"/>')
        way = "".join(f'<di:waypoint x="{x:g}" y="{y:g}"/>' for x, y in points)
        shown.append(
            f'<bpmndi:BPMNEdge id="{source}-{target}_di" bpmnElement="{source}-{target}">{way}</bpmndi:BPMNEdge>'
        )
    omg = "http://www.omg.org/spec"
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<definitions xmlns="{omg}/BPMN/20100524/MODEL" xmlns:bpmndi="{omg}/BPMN/20100524/DI"',
        f'  xmlns:dc="{omg}/DD/20100524/DC" xmlns:di="{omg}/DD/20100524/DI" id="model" targetNamespace="urn:ualign">',
        '<collaboration id="all"><participant id="insurer" name="Insurer" processRef="claims"/></collaboration>',
        *('<process id="claims">', '<laneSet id="lanes">', *lanes, "</laneSet>", *nodes, "</process>"),
        *('<bpmndi:BPMNDiagram id="diagram"><bpmndi:BPMNPlane id="plane" bpmnElement="all">', *shown),
        "</bpmndi:BPMNPlane></bpmndi:BPMNDiagram></definitions>",
    ]
    return "\n".join(lines) + "\n"


def export() -> list[tuple[object, ...]]:
    """As from a live system. Brokers' claims tend to skip the screening, and from April some are paid too soon."""
    chance, first, rows = random.Random(11), datetime(2025, 2, 3, 8), []
    for number in range(EXPORTED):
        opened = first + timedelta(weeks=number // 20, days=number % 20 // 4, minutes=number % 4 * 35)
        channel, amount = chance.choice(["Web", "Web", "Phone", "Broker"]), chance.randrange(120, 9000, 10)
        work = claim(chance, 0.55 if channel == "Broker" else 0.03, 0.3 if opened.month >= 4 else 0.01)
        for activity, *minutes in work[: chance.randint(2, 4) if number >= EXPORTED - RUNNING else None]:
            times = [f"{opened + timedelta(minutes=minute):%d.%m.%Y %H:%M}" for minute in minutes]
            team = "Assessor" if activity in ("Assess damage", "Request photos") else "Clerk"
            rows.append((f"K-{2001 + number}", activity, *times, f"{team} {chance.randint(1, 3)}", channel, amount))
    return [("Claim No", "Step", "Started", "Finished", "Resource", "Channel", "Amount"), *rows]


def main() -> None:
    (HERE / "claims.bpmn").write_text(bpmn())
    with open(HERE / "export.csv", "w", newline="") as file:
        csv.writer(file, delimiter=";", lineterminator="\n").writerows(export())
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
