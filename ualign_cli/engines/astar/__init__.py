"""Classic PA: a shortest path through the state space of the synchronous product."""
