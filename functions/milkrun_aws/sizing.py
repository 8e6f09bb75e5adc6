"""Whether a request goes to the solver's function or to tasks, how many it gets, and how large they are."""

from __future__ import annotations

import math

from milkrun.schema import Request
from milkrun_aws.limits import BRIEF_SEARCH_SECONDS
from milkrun_aws.records import Stored
from milkrun_aws.settings import Settings

# Fargate's sizes: vCPUs -> the gigabytes of memory that may go with them.
_MEMORY_GB = {1: range(2, 9), 2: range(4, 17), 4: range(8, 31), 8: range(16, 61, 4), 16: range(32, 121, 8)}
_VCPUS_UP_TO_JOBS = {1: 30, 2: 300, 4: 2_000, 8: 10_000, 16: math.inf}
_BASE_GB = 1.5
# A parsed document, with the text that it came from, is about this many times the size of the text.
_PARSED_SIZE = 16
_LEG_BYTES = 8
_JOBS_A_WORKER = 5_000
# A shorter search does not repay the start of a task that only builds matrices.
_LEAST_SECONDS_FOR_WORKERS = 300
# What the solver's function holds, in its two cores and 3 GB.
_QUICK_JOBS, _QUICK_GB = 300, 2.0
# A task takes longer to start than a brief search lasts, so the function takes more jobs for one.
_BRIEF_JOBS = 1_000
# So few jobs are searched through in a moment, whatever TotalRunTime allows.
_FEW_JOBS = 12


class Size(Stored):
    workers: int
    vcpus: int
    memory_gb: int
    timeout_seconds: int
    quick: bool = False


def size_of(request: Request, request_bytes: int, settings: Settings) -> Size:
    jobs, places = len(request.jobs), len({point for _, point in request.points()})
    matrix_bytes = _LEG_BYTES * places**2 * _most_matrices(request)
    gigabytes = _BASE_GB + (1.25 * matrix_bytes + _PARSED_SIZE * request_bytes) / 2**30
    vcpus, memory = _fargate_size(_vcpus_for(jobs), gigabytes, settings)
    by_size = math.ceil(jobs / _JOBS_A_WORKER) if request.total_run_time >= _LEAST_SECONDS_FOR_WORKERS else 1
    most_workers = min(settings.max_workers, settings.fargate_quota // vcpus or settings.max_workers)
    workers = max(1, min(request.workers or by_size, most_workers))
    most_jobs = _BRIEF_JOBS if request.total_run_time <= BRIEF_SEARCH_SECONDS else _QUICK_JOBS
    small = jobs <= most_jobs and gigabytes <= _QUICK_GB and workers == 1
    short = request.total_run_time <= settings.quick_run_seconds or jobs <= _FEW_JOBS
    return Size(
        workers=workers,
        vcpus=vcpus,
        memory_gb=memory,
        timeout_seconds=request.total_run_time + settings.extra_task_seconds,
        quick=small and short and settings.quick_run_seconds > 0,
    )


def size_before_reading(settings: Settings) -> Size:
    """For the task that validates a large upload. It goes on to build the matrices, which may be the largest."""
    vcpus, memory = _fargate_size(8, 60, settings)
    return Size(workers=1, vcpus=vcpus, memory_gb=memory, timeout_seconds=settings.extra_task_seconds)


def sizing_warnings(request: Request, size: Size, settings: Settings) -> list[str]:
    warnings = []
    if (request.workers or 0) > size.workers:
        warnings.append(f"Request: Workers is {request.workers}, but this service runs at most {size.workers}")
    if size.vcpus < (wanted := _vcpus_for(len(request.jobs))):
        warnings.append(
            f"The run has {size.vcpus} vCPUs and not {wanted}, as the Fargate quota is {settings.fargate_quota}"
        )
    return warnings


def _vcpus_for(jobs: int) -> int:
    return next(vcpus for vcpus, most in _VCPUS_UP_TO_JOBS.items() if jobs <= most)


def _most_matrices(request: Request) -> int:
    """An upper bound. Which vehicles travel alike is known only once the routing service has been asked."""
    by_cargo = any(job.weight_kg or job.adr_tunnel_restriction_code for job in request.jobs)
    kinds = {
        (vehicle.type, vehicle.carrying_weight_kg, vehicle.max_load_weight_kg, by_cargo and vehicle.id_string)
        for vehicle in request.vehicles
    }
    periods = {
        profile.type: sum(bool(period.speeds_meters_per_second) for period in profile.speed_profiles)
        for profile in request.vehicle_profiles
    }
    changes = 2 * max(0, len(request.distance_matrices) - 1)
    return sum(1 + periods[kind[0]] + changes for kind in kinds)


def _fargate_size(wanted_vcpus: int, gigabytes: float, settings: Settings) -> tuple[int, int]:
    """The smallest that is large enough, or else the largest that the account's quota would ever let start."""
    allowed = [vcpus for vcpus in _MEMORY_GB if vcpus <= (settings.fargate_quota or math.inf)]
    least = min(wanted_vcpus, allowed[-1])
    sizes = [(vcpus, memory) for vcpus in allowed if vcpus >= least for memory in _MEMORY_GB[vcpus]]
    return next((size for size in sizes if size[1] >= gigabytes), sizes[-1])
