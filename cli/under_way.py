"""`run --now`: where the day stands before the search."""

from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import counted, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.replanning.remainder import Remainder
from gpu_vrp.replanning.replanner import situation_of
from gpu_vrp.replanning.situation import Situation, Vehicle
from gpu_vrp.writing.changes import moment
from gpu_vrp.writing.choice import named
from gpu_vrp.writing.own_plans.plan_files import read_plan_file
from gpu_vrp.writing.vehicles import driver_name

from .options import News
from .terminal import note


def read_situation(path: Path, problem: Problem, news: News) -> Situation:
    plans, notes = read_plan_file(path, problem, under_way=True)
    if len(plans) > 1 and not news.plan:
        raise InputError(
            f"{path} holds {len(plans)} plans. Say which the drivers follow, "
            "as in --plan recommended, or give their route sheet."
        )
    plan = plans[named([own.point for own in plans], news.plan or "1")]
    situation = situation_of(problem, plan, news.now, _delays(news.late), news.lost)
    vehicles = situation.vehicles
    settled = sum(len(vehicle.settled) for vehicle in vehicles)
    aboard = sum(len(vehicle.aboard) for vehicle in vehicles)
    note(
        f"Re-planning {path} at {moment(problem.real_units, situation.now)}: "
        f"{counted(sum(bool(v.past) for v in vehicles), 'vehicle')} sent out, "
        f"{counted(settled, 'stop')} done or under way, {counted(aboard, 'more order')} on board."
    )

    def names(chosen: list[Vehicle]) -> list[str]:
        kinds = [problem.types[vehicle.kind].name for vehicle in chosen]
        numbers = [vehicle.given.number for vehicle in chosen]
        return [driver_name(problem.has_fleet, *own) for own in zip(kinds, numbers, strict=True)]

    lists = {
        "New orders": plan.missing,
        "Cancelled orders": plan.unknown,
        "Out of service": names([vehicle for vehicle in vehicles if vehicle.is_lost]),
        f"{DOUBT}named as late, but by the sheet their work was over": names(
            [v for v in vehicles if v.is_late and _has_finished(v, situation.now)]
        ),
        "Numbered anew": [
            f"{v.given.label} is {names([v])[0]}"
            for v in vehicles
            if v.given.label not in ("", str(v.given.number))
        ],
        "No departure is written, so the model's rule gives it, for": names(
            [vehicle for vehicle in vehicles if not vehicle.given.is_timed]
        ),
        "Too many vehicles to search at once, so these carry on": names(
            Remainder(situation).untouched
        ),
    }
    if problem.real_units and news.now.isdecimal():
        notes.append(f"{DOUBT}--now {news.now} is read as minutes since midnight.")
    if situation.now > (closing := max(problem.due[depot] for depot in problem.depots)):
        end = moment(problem.real_units, closing)
        notes.append(f"{DOUBT}that is after the working day, which ends at {end}.")
    for line in [*notes, *(f"{kind}: {first_few(ids)}." for kind, ids in lists.items() if ids)]:
        note(f"  {line}")
    return situation


def _has_finished(vehicle: Vehicle, now: float) -> bool:
    return all(trip.home <= now for trip in vehicle.given.trips)


def _delays(options: list[str]) -> dict[str | int, str | float]:
    delays: dict[str | int, str | float] = {}
    for option in options:
        vehicle, _, delay = (part.strip() for part in option.rpartition("="))
        if not vehicle:
            raise InputError(f"--late is {option!r}. Write the route and its delay, as 2=20min.")
        if delays.setdefault(vehicle, delay) != delay:
            raise InputError(f"--late names {vehicle} twice. Keep one.")
    return delays
