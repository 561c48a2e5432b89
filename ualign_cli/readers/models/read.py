"""Read a model of any format."""

import os
import re

from ualign_cli.core.flags import given
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import ModelOptions
from ualign_cli.readers.markup import parse_whole
from ualign_cli.readers.models.draft import Draft
from ualign_cli.readers.models.objects import Pm4pyModel, draft_of
from ualign_cli.readers.models.pnml import read_pnml
from ualign_cli.readers.models.ptml import read_ptml
from ualign_cli.readers.sniff import MODEL_FORMATS, format_of
from ualign_cli.readers.source import Source, open_source

# Names with a separator between them. Notations for models have brackets before it, or end the line with it.
_TABLE_HEADER = rb"\s*[^\n(){}'<>]*?[,;\t|][^\n]*\w"


def read_model(model: str | os.PathLike[str] | Pm4pyModel, options: ModelOptions | None = None) -> PetriNet:
    """Read a process model as a Petri net.

    `model` is the path of a PNML, BPMN or PTML file, or pm4py's `(net, initial, final)`, process tree or BPMN
    graph. Raises `UalignError` for bad input. What is worth knowing but no error, such as an inferred
    marking, is in the net's `notices`, which are not printed.
    """
    options = given(options, ModelOptions)
    if isinstance(model, str | os.PathLike):
        with open_source(model) as source:
            return parse_model(source, options)
    return draft_of(model, options).finish(options)


def parse_model(source: Source, options: ModelOptions) -> PetriNet:
    """The model in an open source."""
    kind = format_of(source)
    if kind == "JSON":
        raise source.error("this is JSON, not a PNML, BPMN or PTML model; give LOG, then MODEL")
    if kind == "CSV" and not re.match(_TABLE_HEADER, source.head):
        raise source.error("this is plain text, not a PNML, BPMN or PTML model; export the model in one of those")
    if kind not in MODEL_FORMATS:
        found = "plain text, such as a CSV event log" if kind == "CSV" else f"an event log ({kind})"
        raise source.error(
            f"this is {found}, not a PNML, BPMN or PTML model; are the arguments swapped? Give LOG, then MODEL"
        )
    if options.pool and kind != "BPMN":
        raise source.error(f"--pool is for BPMN, and this is {kind}; leave it out")
    root = parse_whole(source)
    draft = Draft(source.name)
    if kind == "PNML":
        read_pnml(root, draft)
    elif kind == "BPMN":
        from ualign_cli.readers.models.bpmn.read import read_bpmn  # a whole package, which few runs need

        read_bpmn(root, draft, options.pool)
    else:
        read_ptml(root, draft)
    return draft.finish(options)
