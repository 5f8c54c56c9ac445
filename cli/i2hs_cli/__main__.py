"""`python -m i2hs_cli` is the `i2hs` command."""

from i2hs_cli.main import main

if __name__ == "__main__":
    main()
