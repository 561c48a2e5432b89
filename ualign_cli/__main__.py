"""`python -m ualign_cli`."""

from ualign_cli.cli.app import script

if __name__ == "__main__":
    script()
