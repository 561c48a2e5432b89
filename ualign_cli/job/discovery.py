"""A first model of a log, from pm4py's Inductive Miner."""

import io
import os
import warnings
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from numbers import Real
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import LogOptions, ModelOptions, given
from ualign_cli.job.inputs import log_from, paths_in
from ualign_cli.readers.models.draft import Draft
from ualign_cli.writers.files import check_outputs, write_file


def discover(
    log: Any, output: str | os.PathLike[str] | None = None, *, noise: float = 0.2, log_options: LogOptions | None = None
) -> PetriNet:
    """Mine a model, and write it to `output` as PNML or BPMN, by that name's ending.

    `log` is a `Log`, or anything that `read_log` takes. `noise` is the miner's threshold for rare behaviour.
    Open cases are left out, as the miner would take their last steps for ends. The net has the log's `notices`.
    """
    from ualign_cli.readers.models.objects import tree_of
    from ualign_cli.readers.models.trees import translate_tree
    from ualign_cli.writers.models import net_pnml, tree_bpmn

    path, options = None if output is None else os.fspath(output), given(log_options, LogOptions)
    if not (isinstance(noise, Real) and 0 <= float(noise) <= 1):
        raise UalignError(f"--noise is {noise}; give a number from 0 to 1")
    if path is not None and path != "-" and not path.lower().endswith((".pnml", ".bpmn")):
        raise UalignError(f"{path}: its ending chooses the format; name it MODEL.pnml or MODEL.bpmn")
    if options.ignore_unknown:
        raise UalignError("--ignore-unknown needs a model, and there is none yet; leave it out")
    check_outputs({"-o": path}, paths_in([log, options.rename]))
    read, draft = log_from(log, options, None, None), Draft("the discovered model")
    tree = tree_of(_mined(read, float(noise)), draft)
    translate_tree(tree, draft)
    draft.ids = {}  # the keys are unique, which a file needs
    net = replace(draft.finish(ModelOptions()), notices=(*read.notices, *filter(None, [read.warning])))
    try:
        if path is not None:
            write_file(path, tree_bpmn(tree) if path.lower().endswith(".bpmn") else net_pnml(net))
    except ValueError:
        raise UalignError(
            f"{path}: an activity's name has a control code, which XML cannot hold; see --rename"
        ) from None
    return net


def _mined(log: Log, noise: float) -> Any:
    """The miner takes sequences. Each p-trace gives two, with its concurrent work in opposite orders."""
    sequences: Counter[tuple[str, ...]] = Counter()
    for variant in (variant for variant in log.variants if not variant.trace.open):
        trace = variant.trace
        backwards = sorted(range(len(trace)), key=lambda i: (trace.last[i], -i))
        for order in (trace.activities, tuple(trace.activities[i] for i in backwards)):
            sequences[order] += len(variant.cases)
    if not sequences:
        raise UalignError("every case is open, so nothing shows how the process ends; see --closed-by")
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
        from pm4py.algo.discovery.inductive.dtypes.im_ds import IMDataStructureUVCL
        from pm4py.algo.discovery.inductive.variants.im import IMUVCL
        from pm4py.algo.discovery.inductive.variants.imf import IMFUVCL
        from pm4py.objects.process_tree.utils.generic import fold, tree_sort

        settings = {"noise_threshold": noise, "multiprocessing": False}
        tree = fold((IMFUVCL if noise else IMUVCL)(settings).apply(IMDataStructureUVCL(sequences), settings))
        tree_sort(tree)
    return tree
