import pytest
from support.documents import pnml
from support.nets import net_of

from ualign_cli import ModelOptions, UalignError, read_model

PLACES = '<place id="i"><name><text>Begin</text></name></place><place id="o"/>'
TRANSITION = '<transition id="t"><name><text> a </text></name></transition>'
ARCS = '<arc id="x" source="i" target="t"/><arc id="y" source="t" target="o"/>'
PLAIN = PLACES + TRANSITION + ARCS


@pytest.fixture
def read(write):
    def read(content, root="<pnml>", **options):
        return read_model(write("net.xml", f'{root}<net id="n">{content}</net></pnml>'), ModelOptions(**options))

    return read


@pytest.mark.parametrize(
    "content",
    [
        f'<page id="a">{PLACES}<page id="b">{TRANSITION}</page></page><page id="c">{ARCS}</page>',
        PLAIN.replace('source="i"', 'source="r2"').replace('source="t"', 'source="rt"')
        + '<referencePlace id="r1" ref="i"/><referencePlace id="r2" ref="r1"/><referenceTransition id="rt" ref="t"/>',
        PLACES
        + '<transition id="sub"><toolspecific tool="WoPeD"><subprocess>true</subprocess></toolspecific></transition>'
        + ARCS.replace('"t"', '"sub"')
        + f'<page id="sub"><net>{PLAIN}</net></page>',
        PLAIN.replace("text>", "value>"),
        PLAIN.replace(
            'target="t"/>', 'target="t"><name><text>7</text></name><arctype><text>normal</text></arctype></arc>'
        ),
        PLAIN.replace("</name></place>", "</name><initialMarking><value>Default,1</value></initialMarking></place>"),
        PLAIN + '<finalmarkings><marking><place idref="o"><text>0</text></place></marking></finalmarkings>',
        PLAIN + '<toolspecific tool="x"><place id="decoration"/></toolspecific>',
    ],
    ids=["pages", "references", "subprocess", "value", "arc name", "PIPE", "blank final", "tool"],
)
@pytest.mark.parametrize("root", ["<pnml>", '<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">'])
def test_spellings_of_one_net(read, content, root):
    net = read(content, root)
    assert net == read(PLAIN)
    assert (net.places, net.transitions[0].label, net.initial, net.finals) == (("i", "o"), "a", ((0, 1),), (((1, 1),),))
    assert "inferred one token on the only sink place, 'o'" in net.notices[-1]


NAME = "<name><text>a</text></name>"


@pytest.mark.parametrize(
    ("rest", "label"),
    [
        (f'>{NAME}<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>', None),
        (f'>{NAME}<toolspecific tool="ProM" version="6.4" activity="a\\n\\n$invisible$"/>', None),
        (f'>{NAME}<toolspecific tool="ProM" version="6.4" activity="a"/>', "a"),
        (f'>{NAME}<toolspecific tool="ProM" version="5.2"/>', None),
        (f'>{NAME}<toolspecific tool="ProM" version="5.2"><logevent><name>b</name></logevent></toolspecific>', "b"),
        (
            f'>{NAME}<toolspecific tool="StochasticPetriNet"><property key="invisible">true</property></toolspecific>',
            None,
        ),
        (
            f'>{NAME}<toolspecific tool="StochasticPetriNet"><property key="invisible">false</property></toolspecific>',
            "a",
        ),
        (f' invisible="true">{NAME}', None),
        (f' invisible="false">{NAME}', "a"),
        (">", None),
        ("><name><text/></name>", None),
        (' name="a">', "a"),
    ],
)
def test_silent_transitions(read, rest, label):
    assert read(f'{PLACES}<transition id="t"{rest}</transition>{ARCS}').transitions[0].label == label


def test_weights_and_final_markings(read):
    marking = '<marking><place idref="{}"><text>{}</text></place></marking>'.format
    weighted = PLAIN.replace('target="o"/>', 'target="o"><inscription><text>2</text></inscription></arc>')
    net = read(f"{weighted}<finalmarkings>{marking('o', 2)}{marking('i', 1)}</finalmarkings>")
    assert (net.transitions[0].produces, net.finals) == (((1, 2),), (((0, 1),), ((1, 2),)))
    net = read(PLAIN.replace('<place id="o"/>', '<place id="o"><finalMarking><text>3</text></finalMarking></place>'))
    assert net.finals == (((1, 3),),)


def test_options_override_the_file(read):
    net = read(PLAIN, initial_marking="Begin=2, o", final_marking=["o=3", ""], silent="a|b")
    assert (net.initial, net.finals, net.activities) == (((0, 2), (1, 1)), ((), ((1, 3),)), set())
    assert read(PLAIN, silent="t|").activities == {"a"}  # neither an id nor a part of a label matches
    with pytest.raises(UalignError, match=r"--final-marking names 'z'.*'i', 'o'"):
        read(PLAIN, final_marking="z")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + '<arc id="z" source="o" target="t" type="inhibitor"/>', "arc 'z' is of the type 'inhibitor'"),
        (PLAIN + '<arc id="z" source="o" target="t"><type value="inhibitor"/></arc>', "'inhibitor'"),
        (PLAIN + '<arc id="z" source="o" target="t"><arctype><text>reset</text></arctype></arc>', "'reset'"),
        (PLAIN + '<arc id="z" source="o" target="t"><type><text>reset</text></type></arc>', "'reset'"),
        (PLAIN + '<inhibitorArc id="z" source="o" target="t"/>', "'inhibitor'"),
        (PLAIN + '<arc id="z" source="i" target="o"/>', "must join a place and a transition"),
        (PLAIN + '<arc id="z" source="i" target="gone"/>', "refers to 'gone'"),
        (PLAIN + '<referencePlace id="r" ref="r"/><arc id="z" source="r" target="t"/>', "refers to 'r'"),
        (
            PLAIN + '<arc id="z" source="i" target="t"><inscription><text>x</text></inscription></arc>',
            "not a whole number",
        ),
        (PLAIN + '<place id="t"/>', "'t' is used twice"),
        (PLAIN + '<place id="c"><capacity><value>2</value></capacity></place>', "capacity"),
        (PLAIN + '<place id="c"><hlinitialMarking/></place>', "coloured"),
        (PLAIN + '<place id="p"/><arc id="z" source="t" target="p"/>', "2 sink places .*--final-marking"),
        (PLAIN + '<arc id="z" source="t" target="i"/>', "no source place.*--initial-marking"),
        (PLAIN + '</net><net id="m">', "holds 2 nets"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_is_not_supported_is_refused_by_name(read, content, message):
    with pytest.raises(UalignError, match=rf"net\.xml.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("detail", "message"),
    [
        ("<type><text>XOR</text></type>", "XOR"),
        ('<toolspecific tool="YAWL"><splitType>OR</splitType></toolspecific>', "splitType.*OR"),
        ('<toolspecific tool="YAWL"><joinType>XOR</joinType></toolspecific>', "joinType.*XOR"),
    ],
)
def test_a_node_that_fires_by_another_rule_is_refused_by_name(write, detail, message):
    document = pnml(net_of(("a", "i", "o"))).replace("</transition>", f"{detail}</transition>")
    with pytest.raises(UalignError, match=message):
        read_model(write("net.pnml", document))


def test_tokens_of_several_colours_are_refused(write):
    document = pnml(net_of(("a", "i", "o"))).replace(
        "<text>1</text></initialMarking>", "<value>Red,1,Blue,1</value></initialMarking>"
    )
    with pytest.raises(UalignError, match="colour"):
        read_model(write("net.pnml", document))
