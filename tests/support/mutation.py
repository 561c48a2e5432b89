"""Seeded damage to a file."""

SPLINTERS = [
    *(bytes([byte]) for byte in b"<>/&;\"'=,\n\r\t\0 -.:09\x80\xff"),
    b"<!--", b"]]>", b"&#0;", b"\xef\xbf\xbf", b"9" * 30, b"-1", b"NaN", b"null", b"[]", b"{}",
]  # fmt: skip


def mutated(chance, data):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 4])):
        at, size = chance.randrange(len(data) + 1), chance.choice([1, 1, 3, 20, 200])
        other = chance.randrange(len(data) + 1)
        kind = chance.choice(["cut", "drop", "copy", "insert", "insert", "replace", "replace", "line"])
        if kind == "cut":
            del data[at:]
        elif kind == "line":
            lines = data.split(b"\n")
            lines[chance.randrange(len(lines))] = chance.choice([b"", chance.choice(lines)])
            data = bytearray(b"\n".join(lines))
        else:
            piece = (
                b"" if kind == "drop" else data[other : other + size] if kind == "copy" else chance.choice(SPLINTERS)
            )
            data[at : at + (size if kind == "drop" else kind == "replace")] = piece
    return bytes(data)
