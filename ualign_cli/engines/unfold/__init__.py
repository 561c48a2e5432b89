"""ERV unfolding of the extended synchronous product, by cost or directed by a bound."""
