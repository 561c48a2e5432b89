"""The Typer commands: options in, library calls, an exit status out."""
