def discover():
    "x"
