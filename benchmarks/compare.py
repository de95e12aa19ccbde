"""batchreach against CP-SAT and a MILP, one after the other on the same problems.

    python -m benchmarks.compare                        the plants in benchmarks/plants/
    python -m benchmarks.compare --shops FOLDER         and job shops from that folder
    python -m benchmarks.compare --published FOLDER     in their place, those of its published.csv
    python -m benchmarks.compare paint-40 my.yaml       only these, by name, group, pattern or path
    python -m benchmarks.compare --no-peer --half tuning --seconds 1
    python -m benchmarks.compare --old CHECKOUT         also an older batchreach, and what got worse

Every run has a fresh process, and every schedule is checked. The peer's figures are the best of its
settings; `hinted` is CP-SAT starting from batchreach's first schedule, and `milp` runs where CP-SAT
has no model. Each run is saved in the output folder as it ends. Saved runs of other contenders are
used again, and ours too with --resume.
"""

import argparse
import hashlib
import json
import sys
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.support import problems
from benchmarks.support.comparison import plant_tables, shop_table
from benchmarks.support.contenders import (
    CONTENDERS,
    HINTED_PEER,
    MILP,
    NOT_COVERED,
    OLD,
    OURS,
    PEER,
    Attempt,
    Run,
    attempts,
    run_attempt,
)
from benchmarks.support.entries import Entry, cost_text
from benchmarks.support.gap_tables import against_old, failures, gap_tables
from benchmarks.support.measuring import RESULTS, hardware
from benchmarks.support.plots import plot_cost_over_time
from benchmarks.support.problems import Problem

_TABLES = {"plants": plant_tables, "shops": shop_table, "published": gap_tables}


def main() -> None:
    arguments = _arguments()
    entries = [_measure(problem, arguments) for problem in _chosen(arguments)]
    print(_report([entry for entry in entries if entry.runs], arguments.out))
    sys.exit(bool(failures(entries)))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("problems", nargs="*", help="names, groups, patterns or paths")
    add("--shops", type=Path, help="a folder of job shops, with bounds.csv")
    add("--published", type=Path, help="a folder of plant files, with published.csv")
    add("--half", choices=[problems.TUNING, problems.HELD_OUT])
    add("--old", type=Path, metavar="CHECKOUT", help="runs with this Python and its libraries")
    add("--contenders", nargs="*", choices=CONTENDERS, help="with none, only write the tables")
    add("--no-peer", action="store_true", help="run no peer; its saved runs still show")
    add("--workers", nargs="+", type=int, default=[2, 8], help="of CP-SAT")
    add("--seconds", type=float, default=10)
    add("--seed", type=int, default=0, help="of batchreach")
    add("--resume", action="store_true", help="use our own saved runs again too")
    add("--fresh", action="store_true", help="use no saved run of these contenders again")
    add("--out", type=Path, default=RESULTS / "compare")
    arguments = parser.parse_args()
    if arguments.old and not (arguments.old / "batchreach" / "__init__.py").exists():
        parser.error(f"{arguments.old} is no checkout of batchreach")
    if OLD in (arguments.contenders or ()) and not arguments.old:
        parser.error("the contender `old` needs --old")
    return arguments


def _chosen(arguments: argparse.Namespace) -> list[Problem]:
    own = problems.own_plants()
    shops = problems.shops_in(arguments.shops) if arguments.shops else []
    published = (
        problems.published_in(arguments.published, arguments.out) if arguments.published else []
    )
    usual = [*(published or own), *(shop for shop in shops if shop.name in problems.USUAL_SHOPS)]
    chosen = [] if arguments.problems else usual
    for pattern in arguments.problems:
        named = [
            p for p in own + shops + published if fnmatch(p.name, pattern) or p.group == pattern
        ]
        if not named and not Path(pattern).is_file():
            raise SystemExit(f"no problem, group or file is called {pattern}")
        chosen += named or [Problem(Path(pattern), "plants", "given")]
    return [problem for problem in dict.fromkeys(chosen) if arguments.half in (None, problem.half)]


def _contenders(problem: Problem, arguments: argparse.Namespace) -> list[str]:
    if arguments.contenders is not None:
        return arguments.contenders
    peers = [PEER, MILP] if problem.kind == "published" else [PEER, HINTED_PEER, MILP]
    return [OURS, *([OLD] if arguments.old else []), *([] if arguments.no_peer else peers)]


def _measure(problem: Problem, arguments: argparse.Namespace) -> Entry:
    """Run what is asked for and not saved, and add what is saved of the other contenders."""
    wanted, runs = _contenders(problem, arguments), []
    for contender in CONTENDERS:
        has_peer = bool(Entry(problem, runs).of(PEER))
        needless = contender == MILP and has_peer and arguments.contenders is None
        reuse = not arguments.fresh and (contender != OURS or arguments.resume)
        for attempt in attempts(contender, arguments.workers, arguments.seconds, arguments.seed):
            path = _saved_path(problem, attempt, arguments.out)
            if contender in wanted and not needless and not (reuse and path.exists()):
                run = run_attempt(problem, attempt, arguments.old, runs)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(asdict(run)))
                outcome = run.reason or cost_text(run.cost_at(attempt.time_limit))
                print(problem.name, *attempt[:3], run.status, outcome, file=sys.stderr)
            if path.exists():
                runs.append(Run(**json.loads(path.read_text())))
                if runs[-1].status == NOT_COVERED:
                    break
    return Entry(problem, runs)


def _saved_path(problem: Problem, attempt: Attempt, out: Path) -> Path:
    """Its name has a digest of the problem, so that an edited one runs again."""
    digest = hashlib.sha256(problem.path.read_bytes()).hexdigest()[:8]
    contender, setting, seconds, seed = attempt
    return (
        out
        / problem.kind
        / f"{problem.name}.{digest}.{contender}.{setting}.{seconds:g}s.{seed}.json"
    )


def _report(entries: list[Entry], out: Path) -> str:
    parts = []
    for kind, tabulate in _TABLES.items():
        if of_kind := [entry for entry in entries if entry.problem.kind == kind]:
            parts.append(tabulate(of_kind))
            if kind != "published":
                plot_cost_over_time(of_kind, out / f"{kind}.png")
    parts += [*against_old(entries), *failures(entries), f"Measured on {hardware()}."]
    out.mkdir(parents=True, exist_ok=True)
    (out / "compare.md").write_text("\n\n".join(parts) + "\n")
    return "\n\n".join(parts)


if __name__ == "__main__":
    main()
