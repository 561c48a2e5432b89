"""The algorithms that find an optimal run, and the choice between them.

slot     A maximal set of concurrent events. Slots line up in time, and an event lies in a range of them.
ideal    A set of events that can be done first. With a marking, it is a state of a search.
weight   What a search minimises: the cost, then the silent moves, in one integer (`flat/weights.py`).
blame    What settles a tie between equal weights: a sum over the names of the deviating moves.
bound    A weight that no completion of a state is below.
stray    A move that the bound's own solution does not have. Strays only order a queue.
work     Counted effort, in units of about a nanosecond. It makes every choice, where the clock would vary.
open     Of a case that is still running: its run may stop wherever the model can still finish.
"""
