"""``python -m benchmarks [GROUP ...]`` prints a Markdown table for each group."""

import importlib
import os
import platform
import sys
import warnings
from pathlib import Path

GROUPS = (
    "peaks",
    "capacities",
    "members",
    "gaussian_process",
    "reliability",
    "shapley",
    "risk",
    "scaling",
    "cluster",
    "studies",
    "waiting",
    "big",
)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if "model name" in line), platform.processor())


def main() -> None:
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENTURNS_NUM_THREADS"):
        os.environ[variable] = "1"  # before any library loads: everything runs on one core unless it says otherwise
    warnings.simplefilter("ignore")
    groups = sys.argv[1:] or GROUPS
    if unknown := set(groups) - set(GROUPS):
        sys.exit(f"Unknown group {unknown.pop()!r}. Choose from: {', '.join(GROUPS)}.")
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for group in groups:
        module = importlib.import_module(f"benchmarks.{group}")
        print(f"\n{(module.__doc__ or '').splitlines()[0]}\n")
        print("| Work | Ours | Beside | Theirs | Ratio | Target |\n|---|---|---|---|---|---|")
        for row in module.rows():
            print(row, flush=True)


if __name__ == "__main__":
    main()
