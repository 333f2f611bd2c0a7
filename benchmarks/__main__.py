"""Runs benchmarks by name, and prints a Markdown table for each."""

import argparse
from pathlib import Path

from benchmarks import (
    applications,
    claims,
    earlier,
    editions,
    explorer,
    faults,
    files,
    paper,
    planning,
    quality,
    scale,
    speed,
    views,
)
from benchmarks.tools import Options, hardware

BENCHMARKS = {
    "paper-gaps": paper.gaps,
    "paper-speed": paper.speed,
    "own-operators": paper.own_operators,
    "going-back": explorer.going_back,
    "start": explorer.start,
    "frame": views.frame,
    "report": views.report,
    "earlier": earlier.compare,
    "dye": paper.dye,
    "scaling": speed.scaling,
    "islands": speed.islands,
    "response": speed.response,
    "explorer-rate": explorer.rate,
    "csv": files.csv,
    "workbook": files.workbook,
    "loading": files.loading,
    "qaplib": quality.qaplib,
    "hard-ten": quality.hard_ten,
    "families": quality.families,
    "minute": quality.minute,
    "clustered": quality.clustered,
    "geometry": quality.geometry,
    "tight": quality.tight,
    "applications": applications.applications,
    "graph-matching": applications.graph_matching,
    "site-costs": applications.site_costs,
    "groups": applications.groups,
    "editions-easy": editions.easy,
    "editions-qaplib": editions.qaplib,
    "editions-hard": editions.hard,
    "capacities": planning.capacities,
    "rules": planning.rules,
    "few-moves": planning.few_moves,
    "claims": claims.claims,
    "migration": claims.migration,
    "exhaustive": claims.exhaustive,
    "exact": scale.exact,
    "busy": scale.busy,
    "host": scale.host,
    "cluster": scale.cluster,
    "kills": faults.kills,
    "soak": faults.soak,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="QAPVIZ_QAPLIB must name a folder of QAPLIB files. All of it takes some hours.",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument(
        "--peer",
        dest="peers",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="a solver that is given a QAPLIB file, seconds and a seed, and prints permutations",
    )
    parser.add_argument("--earlier", type=Path, help="a checkout of qapviz to compare with")
    parser.add_argument("--seconds", type=float, default=10, help="for each run of each solver")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1001, 1002, 1003])
    parser.add_argument(
        "--files", type=Path, nargs="+", default=[], help="instances of other families"
    )
    parser.add_argument("--out", type=Path, default=Path("benchmarks/results"))
    arguments = vars(parser.parse_args())
    names = arguments.pop("names") or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    if not all("=" in peer for peer in arguments["peers"]):
        parser.error("--peer takes NAME=COMMAND")
    arguments["peers"] = dict(peer.split("=", 1) for peer in arguments["peers"])
    options = Options(**arguments)
    options.out.mkdir(parents=True, exist_ok=True)
    print(hardware())
    for name in names:
        text = BENCHMARKS[name](options)
        (options.out / f"{name}.md").write_text(text, encoding="utf-8")
        print(f"\n## {name}\n\n{text}", flush=True)


if __name__ == "__main__":
    main()
