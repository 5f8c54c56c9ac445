"""The `i2hs` command, which here also prints the part that found each answer."""

from i2hs_cli.main import main
from i2hs_core.runtime.trace import Observer


def _tell(_: Observer, part: str, *credit: object) -> None:
    print(f"c Found by {part}", flush=True)


if __name__ == "__main__":
    Observer.found = _tell
    main()
