"""`python -m ualign_cli`."""

from ualign_cli.cli.script import main

if __name__ == "__main__":
    main()
