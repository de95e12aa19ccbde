"""Plan once with whichever checkout of batchreach is first on the path, and print the result.

It uses only the public API, so that it also runs against older releases.
"""

import json
import sys
import time

import batchreach

_WARM_UP = {
    "units": {"unit": {}},
    "materials": {"product": {}},
    "tasks": {"make": {"durations": {"unit": 1}, "produces": {"product": 1}}},
    "orders": [{"id": "order", "product": "product", "quantity": 2}],
}


def main() -> None:
    path, options = sys.argv[1], json.loads(sys.argv[2])
    try:
        plant = batchreach.load(path)
    except batchreach.InputError as error:
        print(json.dumps({"status": "not covered", "reason": error.cause}))
        return
    batchreach.solve(batchreach.load(_WARM_UP), work_limit=1)  # Compiles, or loads the cache.
    began = time.perf_counter()
    schedule = batchreach.solve(plant, **options)
    print(json.dumps({"seconds": time.perf_counter() - began} | schedule.to_dict()))


if __name__ == "__main__":
    main()
