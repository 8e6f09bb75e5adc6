"""The STATS message."""

from __future__ import annotations

from typing import Any

from milkrun.search.progress import Progress

MEASURES = {
    "Balance": ("BalanceMinutes", 1),
    "Carbon": ("CarbonKg", 1),
    "Cost": ("Cost", 1),
    "Distance": ("DistanceKm", 1),
    "Overtime": ("OvertimeSecond", 1 / 60),
    "Vehicles": ("ShiftsNumber", 1),
    "Time": ("TotalTimeSecond", 1 / 60),
}


class Statistics:
    """A `...Solution` is the best in the set of plans. An `...Improvement` is its gain on the first, in percent."""

    def __init__(self, progress: Progress, paced_from: float) -> None:
        self.progress, self.paced_from = progress, paced_from
        self.first = self._bests()

    def _bests(self) -> dict[str, float]:
        archive, judge = self.progress.archive, self.progress.desk.judge
        plans = [judge.objectives(plan) for plan in (archive.best, *(plan for _, plan in archive.front))]
        bests = {name: min(plan[key] for plan in plans) * scale for name, (key, scale) in MEASURES.items()}
        routes = archive.best.routes
        return bests | {"Feasibility": float(routes["penalty"].sum()), "Productivity": int(routes["jobs"].sum())}

    def after(self, elapsed: float) -> dict[str, Any]:
        progress, now, bests, data = self.progress, self.progress.threads.timer.now(), self._bests(), {}
        for name, best in bests.items():
            gain = (best - self.first[name]) * (1 if name == "Productivity" else -1)
            data[f"Best{name}Improvement"] = round(100 * gain / (self.first[name] or 1), 4) + 0
            data[f"Best{name}Solution"] = round(best, 4)
        elapsed = max(elapsed, 1e-3)
        left = max(min(progress.final_deadline, progress.improved_at + progress.patience) - now, 0.0)
        left *= elapsed / max(now - self.paced_from, 1e-3)  # the timer's seconds need not be real ones
        return data | {
            "EtaMinutes": round(left / 60, 4),
            "ProgressPercentageEstimate": int(100 * elapsed / (elapsed + left)),
            "ImprovementsFreqPerMin": round(60 * progress.improvements / elapsed, 2),
            "SolutionsFreqPerMin": round(60 * progress.threads.iterations / elapsed),
            "NumberOfSolutions": len(progress.archive.choose({})),
            "UnplannedJobsNumber": progress.desk.problem.jobs - int(bests["Productivity"]),
            "Iterations": progress.threads.iterations,
            "ElapsedSecond": round(elapsed, 2),
        }
