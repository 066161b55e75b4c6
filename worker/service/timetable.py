"""When a schedule is due."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from lagen.errors import InputError

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}


def next_by_interval(seconds: float, due: datetime, after: datetime) -> datetime:
    """Return the first of ``due + k * seconds`` after a moment: runs neither drift nor pile up."""
    step = timedelta(seconds=seconds)
    return due + step * ((after - due) // step + 1)


def next_by_cron(expression: str, timezone: str, after: datetime) -> datetime:
    """Return a cron expression's first time after a moment.

    Clock changes are treated as by Debian's cron: a fixed time that is skipped runs right after
    the change, and one that occurs twice runs the first time.
    """
    from cronsim import CronSimError

    start = after.astimezone(time_zone(timezone))
    try:
        for moment in _times(_NICKNAMES.get(expression, expression), start):
            # In the repeated hour's second pass, the next wall-clock time may lie in its first.
            if moment.astimezone(UTC) > after:
                return moment.astimezone(UTC)
    except (CronSimError, ValueError) as error:
        raise InputError(f"bad cron expression {expression!r}: {error}") from None
    raise InputError(f"the cron expression {expression!r} never comes true")


def _times(expression: str, start: datetime) -> Iterator[datetime]:
    """cronsim has the rule for five fields only, so it gives the minutes and the seconds apart."""
    from cronsim import CronSim

    times, fields = CronSim(expression, start), expression.split()
    if len(fields) == 5 or fields[1].startswith("*") or fields[2].startswith("*"):
        yield from times
        return
    earlier = (start.astimezone(UTC) - timedelta(minutes=1)).astimezone(start.tzinfo)
    for minute in CronSim(" ".join(fields[1:]), earlier):
        yield from (minute.replace(second=second) for second in sorted(times.seconds))


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError, ImportError):
        raise InputError(f"unknown time zone {name!r}; name one like Europe/Berlin") from None
