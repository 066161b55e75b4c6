"""Calling the operator's addresses when a job ends, signed as Standard Webhooks prescribes.

A call is recorded in the transaction that ends the job, so none is lost; it may be made twice.
"""

import base64
import hashlib
import hmac
import json
import logging
import time
import uuid
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Row, delete, insert, select, update

from lagen.models.columns import Clock, now
from lagen.models.tables import deliveries, graphs, jobs, revisions
from lagen.worker.settings import Settings
from lagen.worker.store import Store

if TYPE_CHECKING:
    import httpx

CALL_SECONDS = 10
#: The pauses double from one second up to an hour, so the last try comes after about a day.
_MOST_TRIES, _LONGEST_PAUSE = 36, 3600
_ENDED = select(
    *jobs.c["id", "state", "kind", "layout_id", "reused", "error", "schedule_id"],
    graphs.c.name.label("graph"),
    revisions.c.number.label("revision"),
).select_from(jobs.join(graphs).join(revisions, jobs.c.revision_id == revisions.c.id))

log = logging.getLogger("lagen")


def announce_end(connection: Connection, settings: Settings, job_id: int) -> None:
    if not settings.webhooks:
        return
    job = connection.execute(_ENDED.where(jobs.c.id == job_id)).one()
    event = {
        "id": f"msg_{uuid.uuid4().hex}",
        "type": f"job.{job.state}",
        "timestamp": now().isoformat(),
        "data": job._asdict(),
    }
    calls = [{"address": _address(url), "event": event, "tries": 0} for url in settings.webhooks]
    connection.execute(insert(deliveries).values(due=Clock()), calls)


def deliver_next(store: Store, http: "httpx.Client", url: str) -> bool:
    """Make the address's call that has been due longest, and tell whether there was one."""
    if (call := _claim(store, url)) is None:
        return False
    failure = _post(http, url, store.settings.webhook_key, call.event)
    this_call = deliveries.c.id == call.id
    with store.database.connect() as connection:
        if failure is None or call.tries >= _MOST_TRIES:
            connection.execute(delete(deliveries).where(this_call))
        else:
            pause = min(2 ** (call.tries - 1), _LONGEST_PAUSE)
            connection.execute(update(deliveries).where(this_call).values(due=Clock() + pause))
    if failure is not None:
        number, job = store.settings.webhooks.index(url) + 1, call.event["data"]["id"]
        tries = f"try {call.tries} of {_MOST_TRIES}"
        log.warning("job %d: webhook %d failed with %s; %s", job, number, failure, tries)
    return True


def forget_stale_calls(store: Store) -> None:
    """Drop the calls that no scheduler has taken for a week, as their address is gone."""
    with store.database.connect() as connection:
        connection.execute(delete(deliveries).where(deliveries.c.due < Clock() - 7 * 86400))


def signature(key: bytes, id: str, timestamp: int, body: bytes) -> str:
    digest = hmac.digest(key, f"{id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def _claim(store: Store, url: str) -> Row[Any] | None:
    """Put a call off for as long as it may take, so that no other scheduler makes it meanwhile."""
    due = select(deliveries.c.id).where(
        deliveries.c.address == _address(url), deliveries.c.due <= Clock()
    )
    first = due.order_by(deliveries.c.due, deliveries.c.id).limit(1)
    with store.database.connect() as connection:
        # There is rarely any, and looking first needs no write lock.
        if (call_id := connection.scalar(first)) is None:
            return None
        claim = update(deliveries).where(deliveries.c.id == call_id, deliveries.c.due <= Clock())
        later = claim.values(due=Clock() + 3 * CALL_SECONDS, tries=deliveries.c.tries + 1)
        return connection.execute(later.returning(deliveries)).first()


def _post(http: "httpx.Client", url: str, key: bytes, event: dict[str, Any]) -> str | None:
    """Return why the call failed, in words that do not give the URL away."""
    import httpx

    body, timestamp = json.dumps(event).encode(), int(time.time())
    headers = {
        "content-type": "application/json",
        "webhook-id": event["id"],
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(key, event["id"], timestamp, body),
    }
    try:
        with http.stream("POST", url, content=body, headers=headers) as answer:
            return None if answer.is_success else f"status {answer.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return type(error).__name__


def _address(url: str) -> str:
    return hashlib.sha256(url.encode()).hexdigest()
