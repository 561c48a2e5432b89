"""The searches minimise one integer, the weight: cost * UNIT + the number of silent moves."""

UNIT = 1 << 20
INFINITE = 1 << 60  # the sum of two weights never overflows, even where both are infinite
