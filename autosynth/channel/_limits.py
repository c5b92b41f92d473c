"""Bounds on input, set above real use and checked before the memory is spent."""

from autosynth.base.errors import InputError

MAX_BYTES = 256_000_000
MAX_POINTS = 2_000_000
MAX_PORTS = 128
MAX_NUMBERS = 30_000_000
MAX_COLUMNS = 2_000
MAX_TEXT_LINES = 50_000
MAX_STEPS = 100_000
MAX_UNPACKED_BYTES = 100_000_000
LOWEST_HZ = 1e-15
HIGHEST_HZ = 1e15
LARGEST_DB = 1e5


def check_limit(count: int, limit: int, what: str, way_out: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is over the limit of {limit:,}. {way_out}")


def check_bytes(count: int) -> None:
    check_limit(count, MAX_BYTES, "bytes", "Export fewer points or ports.")


def check_points(count: int) -> None:
    check_limit(count, MAX_POINTS, "rows", "Export fewer points.")


def check_lines(count: int) -> None:
    """Refuse early what must hold too many rows, however many of its lines are text."""
    if count > MAX_POINTS + MAX_TEXT_LINES:
        check_points(count)


def check_numbers(count: int) -> None:
    check_limit(count, MAX_NUMBERS, "numbers", "Export fewer points or traces.")


def check_vectors(count: int) -> None:
    check_limit(count, MAX_COLUMNS, "vectors", "Save only the output.")


def check_columns(count: int) -> None:
    check_limit(count, MAX_COLUMNS, "columns", "Export fewer.")


def check_steps(count: int) -> None:
    check_limit(count, MAX_STEPS, "sweeps", "Export only the one that is wanted.")


def check_ports(count: int) -> None:
    check_limit(count, MAX_PORTS, "ports", "Export only the ports of the channel.")
