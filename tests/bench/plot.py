#!/usr/bin/python3
"""Draws by how much each target is met, from what coterie-bench printed.

Usage: plot.py PICTURE.png < OUTPUT
"""

import re
import sys

from matplotlib.figure import Figure

rows = re.findall(r"^(.+?) {2,}([\d.]+) +at (least|most) ([\d.]+)", sys.stdin.read(), re.MULTILINE)
rows = [row for row in reversed(rows) if not re.search("bits|precision", row[0])]
margins = [(float(measured) / float(target)) ** (1 if way == "least" else -1)
           for _, measured, way, target in rows]

figure = Figure(figsize=(8.5, 0.8 + 0.27 * len(rows)), layout="tight")
axes = figure.subplots()
bars = axes.barh([row[0] for row in rows], [margin - 1 for margin in margins], left=1,
                 color=["#2563a8" if margin >= 1 else "#c2410c" for margin in margins])
axes.bar_label(bars, [f"{float(row[1]):.3g}" for row in rows], padding=3, fontsize=8)
axes.set_xscale("log")
axes.set_xlim(min(0.8, min(margins) / 1.5), max(margins) * 1.4)
ticks = [tick for tick in (0.5, 1, 2, 4, 8) if axes.get_xlim()[0] < tick < axes.get_xlim()[1]]
axes.set_xticks(ticks, [f"{tick}×" for tick in ticks])
axes.minorticks_off()
axes.axvline(1, color="black", linewidth=0.8)
axes.set_xlabel("Better than the target by (labels give the measured figure)")
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(sys.argv[1], dpi=100, metadata={"Software": None})
