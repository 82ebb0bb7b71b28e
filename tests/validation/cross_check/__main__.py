import sys
import time
import traceback

from . import cross_check

first, last, *step = map(int, sys.argv[1:])
for number in range(first, last + 1, *step):
    started = time.process_time()
    try:
        study, findings = cross_check(number)
    except Exception:
        print(number, "TRACEBACK", traceback.format_exc(), flush=True)
        continue
    verdicts = {finding.verdict for finding in findings}
    worst = next(verdict for verdict in ("WRONG", "flagged", "right") if verdict in verdicts)
    about = f"{study.problem.member_class.name} {study.problem.load_class.name}, {len(findings)} comparisons"
    print(number, worst, about, f"{time.process_time() - started:.0f} s", flush=True)
    for finding in findings:
        if finding.verdict != "right":
            print("   ", finding, flush=True)
