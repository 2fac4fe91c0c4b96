"""`python -m cadlink` is the `cadlink` command."""

from cadlink.cli.main import main

if __name__ == "__main__":
    main()
