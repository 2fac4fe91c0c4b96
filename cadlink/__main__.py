"""`python -m cadlink` is the `cadlink` command."""

from cadlink.cli.main import run

if __name__ == "__main__":
    run()
