"""`python -m gisplan` is the `gisplan` command."""

from gisplan.cli import main

if __name__ == "__main__":
    main(prog_name="gisplan")
