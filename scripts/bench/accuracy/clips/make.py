"""Writes one group of labelled clips, a folder each: make.py GROUP DATA OUT"""
import sys
from pathlib import Path

import held_out
import tuned
from drawing import reseed

GROUPS = {
    prefix + kind: (getattr(module, kind), seed)
    for prefix, module, seed in (("", tuned, 1), ("held-out-", held_out, 2))
    for kind in ("upsets", "subjects", "lively", "moving")
} | {"empty": (tuned.empty, 1)}

if len(sys.argv) != 4 or sys.argv[1] not in GROUPS:
    sys.exit(f"{__doc__}\nThe groups are {', '.join(GROUPS)}.")
make, seed = GROUPS[sys.argv[1]]
reseed(seed)
make(Path(sys.argv[2]), Path(sys.argv[3]))
