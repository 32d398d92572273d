"""The errors that users are meant to read. Each message names the place and the fix."""


class GpuVrpError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(GpuVrpError, ValueError):
    """A file, a setting or an argument cannot be used as it is."""


class InfeasibleError(GpuVrpError):
    """The problem provably has no feasible plan."""


class BackendError(GpuVrpError, RuntimeError):
    """A backend cannot run on this machine, or failed while it ran."""
