"""`gpu-vrp doctor`: what this machine has, whether each backend is right, and what to fix."""

from gpu_vrp.errors import BackendError

from .terminal import note, say


def doctor() -> None:
    """Describe this machine, and check each backend against the reference."""
    from gpu_vrp.experiments.checkup.health import describe_machine

    for key, fact in describe_machine().items():
        say(f"{key:<15}{fact}")
    note("\nChecking the backends against numpy. The first time, this compiles them.")
    verdicts = {name: _check(name) for name in ("numba", "cuda")}
    if wrong := [name for name, agrees in verdicts.items() if agrees is False]:
        raise BackendError(
            f"{' and '.join(wrong)} gave wrong answers. Take another --backend, "
            "and report this output as a bug."
        )
    card = "cuda where a run gains by it, and else " if verdicts["cuda"] else ""
    say(f"\n--backend auto takes {card}numba.")


def _check(name: str) -> bool | None:
    """Whether the backend agrees with numpy, or None if it cannot run."""
    from gpu_vrp.experiments.checkup.batch_jobs import generation_faults
    from gpu_vrp.experiments.checkup.health import compare

    agrees = True
    try:
        for found in compare(name):
            errors = f"relative error {found.evaluate:.0e} in evaluate, {found.split:.0e} in split"
            say(f"{name + ' ' + found.precision:<15}{'ok' if found.holds else 'WRONG'}: {errors}")
            agrees &= found.holds
        if name == "cuda":
            for precision, faults in generation_faults():
                verdict = f"WRONG: {' and '.join(faults)}" if faults else "ok: a generation's jobs"
                say(f"{name + ' ' + precision:<15}{verdict}")
                agrees &= not faults
    except BackendError as error:
        say(f"{name:<15}cannot run: {error}")
        return None
    return agrees
