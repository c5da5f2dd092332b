"""Checks that objects pickled by a release still work. Run it in that release's ``book`` folder.

``save FILE``, on the release's package, runs its reference pages and pickles what they make.
``open FILE``, on today's, runs them again with the pickled objects in place of the new ones.
Each is pickled twice, as made and after use, because use fills its caches.
"""

import contextlib
import doctest
import pickle
import sys
from collections.abc import Callable
from pathlib import Path

Place = tuple[str, int, str]  # page, line and variable


def run_pages(swap: Callable[[Place, object], object]) -> int:
    """Run the examples, passing each object that one makes through ``swap``; count failures."""
    runner = doctest.DocTestRunner(verbose=False)
    for page in sorted(Path("reference").glob("api-*.md")):
        names: dict[str, object] = {"__name__": "__main__"}
        for example in doctest.DocTestParser().get_examples(page.read_text()):
            test = doctest.DocTest([example], names, page.name, str(page), 0, None)
            runner.run(test, clear_globs=False)
            for name, value in test.globs.items():
                if value is not names.get(name) and type(value).__module__.startswith("damtol"):
                    value = swap((page.name, example.lineno, name), value)
                names[name] = value
    return runner.failures


def save(file: Path) -> int:
    made, new = {}, {}

    def keep(place: Place, value: object) -> object:
        with contextlib.suppress(pickle.PicklingError, AttributeError):  # it holds a lambda
            new[place], made[place] = pickle.dumps(value), value
        return value

    failures = run_pages(keep)
    used = {place: pickle.dumps(value) for place, value in made.items()}
    file.write_bytes(pickle.dumps({"new": new, "used": used}))
    return failures


def open_saved(file: Path) -> int:
    failures = 0
    for state, saved in pickle.loads(file.read_bytes()).items():
        waiting = {place: pickle.loads(stored) for place, stored in saved.items()}
        failures += run_pages(waiting.pop)
        print(f"{len(saved) - len(waiting)} of {len(saved)} {state} objects were tried.")
        failures += len(waiting) + (not saved)
    return failures


if __name__ == "__main__":
    sys.exit({"save": save, "open": open_saved}[sys.argv[1]](Path(sys.argv[2])) > 0)
