"""The algorithms that find an optimal run, and the choice between them."""
