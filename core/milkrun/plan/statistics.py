"""The STATS message."""

from __future__ import annotations

from typing import Any

from milkrun.search.control.monitor import Monitor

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

    def __init__(self, monitor: Monitor, paced_from: float) -> None:
        self.monitor, self.paced_from = monitor, paced_from
        self.first = self._bests()

    def _bests(self) -> dict[str, float]:
        archive, objective = self.monitor.archive, self.monitor.builder.objective
        plans = [objective.measure(plan) for plan in (archive.best, *(plan for _, plan in archive.front))]
        bests = {name: min(plan[key] for plan in plans) * scale for name, (key, scale) in MEASURES.items()}
        routes = archive.best.routes
        return bests | {"Feasibility": float(routes["penalty"].sum()), "Productivity": int(routes["jobs"].sum())}

    def after(self, elapsed: float) -> dict[str, Any]:
        monitor, now, bests, data = self.monitor, self.monitor.threads.timer.now(), self._bests(), {}
        for name, best in bests.items():
            gain = (best - self.first[name]) * (1 if name == "Productivity" else -1)
            data[f"Best{name}Improvement"] = round(100 * gain / (self.first[name] or 1), 4) + 0
            data[f"Best{name}Solution"] = round(best, 4)
        elapsed = max(elapsed, 1e-3)
        left = max(min(monitor.final_deadline, monitor.improved_at + monitor.patience) - now, 0.0)
        left *= elapsed / max(now - self.paced_from, 1e-3)  # the timer's seconds need not be real ones
        return data | {
            "EtaMinutes": round(left / 60, 4),
            "ProgressPercentageEstimate": int(100 * elapsed / (elapsed + left)),
            "ImprovementsFreqPerMin": round(60 * monitor.improvements / elapsed, 2),
            "SolutionsFreqPerMin": round(60 * monitor.threads.iterations / elapsed),
            "NumberOfSolutions": len(monitor.archive.choose({})),
            "UnplannedJobsNumber": monitor.builder.problem.jobs - int(bests["Productivity"]),
            "Iterations": monitor.threads.iterations,
            "ElapsedSecond": round(elapsed, 2),
        }
