"""Notifying a command or a webhook that a run has ended, and keeping secrets out of logs."""

import base64
import logging
import os
import queue
import subprocess
import threading
import urllib.request
from collections.abc import Sequence
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit

from taktline.connector.sources.sql.url import without_secrets
from taktline.model.results.run import RunRecord
from taktline.settings import NotifySettings, Settings

_log = logging.getLogger(__name__)


def notify(settings: NotifySettings, record: RunRecord) -> None:
    """Hand over the record as JSON. A failure is only logged."""
    if settings.command and (failure := _call(settings.command, record, settings.timeout)):
        _log.warning("The notify command failed: %s.", failure)
    if settings.webhook:
        url, timeout = settings.webhook.get_secret_value(), settings.timeout
        failures: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        # A socket's time-out is for each step, and does not cover looking up the name.
        threading.Thread(
            target=lambda: failures.put(_post(url, record, timeout)), daemon=True
        ).start()
        try:
            failure = failures.get(timeout=timeout)
        except queue.Empty:
            failure = f"no answer within {timeout:g} s"
        if failure:
            _log.warning("The webhook failed: %s.", failure)


def _call(command: Sequence[str], record: RunRecord, timeout: float) -> str | None:
    variables = {k: v for k, v in os.environ.items() if not k.upper().startswith("TAKTLINE_")}
    variables |= {"TAKTLINE_RUN": record.id, "TAKTLINE_OUTCOME": record.outcome}
    try:
        status = subprocess.run(
            command,
            input=record.model_dump_json().encode(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=variables,
            timeout=timeout,
        ).returncode
    except subprocess.TimeoutExpired:
        return f"it did not end within {timeout:g} s"
    except (OSError, ValueError) as error:
        return f"it cannot be started ({_cause(error)})"
    return f"exit status {status}" if status else None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following a redirect would turn the POST into a GET, which would look like success."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def _post(url: str, record: RunRecord, timeout: float) -> str | None:
    parts = urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    headers = {"Content-Type": "application/json", "User-Agent": "taktline"}
    if login:
        headers["Authorization"] = f"Basic {base64.b64encode(unquote(login).encode()).decode()}"
    try:
        address, body = parts._replace(netloc=host).geturl(), record.model_dump_json().encode()
        request = urllib.request.Request(address, body, headers)
        urllib.request.build_opener(_NoRedirects).open(request, timeout=timeout).close()
    except HTTPError as error:
        error.close()
        return f"HTTP status {error.code}"
    except (OSError, ValueError, HTTPException) as error:
        return _cause(error.reason if isinstance(error, URLError) else error)
    return None


def _cause(error: object) -> str:
    return getattr(error, "strerror", None) or type(error).__name__


def redacted(text: str, settings: Settings) -> str:
    """The text without the databases' passwords."""
    for url in filter(None, (settings.source.url, settings.store.url)):
        text = without_secrets(text, url.get_secret_value())
    return text
