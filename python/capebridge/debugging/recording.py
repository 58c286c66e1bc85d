"""Keeps a failed calculation's inputs in a file, and runs it again from there."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from capebridge.debugging.answers import Answering, Recorded, Recorder
from capebridge.debugging.reactions import AnsweredReactions
from capebridge.loading.failures import describe
from capebridge.loading.modules import source_of
from capebridge.loading.references import SCRIPT, ModelReference
from capebridge.members import Model
from capebridge.members.snapshot import Entry
from capebridge.members.values import from_json, to_json
from capebridge.properties import Stream, Thermo
from capebridge.properties.state import frozen
from capebridge.properties.stream import Content
from capebridge.script import Script
from capebridge.standard.errors import CapeBridgeError, InputError
from capebridge.stored_model import StoredModel
from capebridge.text import decode
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Carries, Socket
from capebridge.unit.reaction_source import hand_reactions, handed_reactions
from capebridge.unit.run import Run, Runnable

FORMAT = 1
LARGEST_FILE = 128 * 2**20

_MARK = "capebridge_replay"


@contextmanager
def recorded(
    run: Run, name: str, source: ModelReference | Model, entries: list[Entry], folder: Path
) -> Iterator[Run]:
    """The same run, with the host's answers kept. Each unit's latest failure has one file."""
    recorder = Recorder(run.thermo)
    ports: dict[Thermo, list[str]] = {}
    for port, link in run.links.items():
        if isinstance(link, Stream) and link.thermo is not run.thermo:
            ports.setdefault(link.thermo, []).append(port)
    others = [(Recorder(thermo), names) for thermo, names in ports.items()]
    recording = _connected(run.unit, recorder, run.transfers, others)
    found_late: dict[str, Recorder] = {}

    def own_package(port: str) -> Thermo | None:
        ask = run.progress.own_package
        return found_late.setdefault(port, Recorder(own)) if ask and (own := ask(port)) else None

    recording.progress.own_package = own_package
    if reactions := handed_reactions(run.unit):
        hand_reactions(run.unit, AnsweredReactions(recorder, reactions))
    try:
        yield recording
    except (Exception, SystemExit) as error:
        _read_inlets(recording)
        document = {
            _MARK: FORMAT,
            "name": name,
            "model": str(_reference_to(source)),
            "error": describe(error),
            "members": entries,
            "connected": list(run.transfers),
            **_answers_of(recorder),
            "packages": [{"ports": names, **_answers_of(each)} for each, names in others],
            "outlet_packages": {port: _answers_of(each) for port, each in found_late.items()},
            "has_reactions": reactions is not None,
        }
        path = folder / f"{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60]}-failed.json"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(document), "ascii")
            error.add_note(f'(To run it again: capebridge replay "{path}")')
        except OSError as failure:
            error.add_note(f"(Its inputs cannot be kept in {path}: {failure.strerror}.)")
        raise
    finally:
        hand_reactions(run.unit, reactions)


def replayed(path: Path, model: ModelReference | None = None) -> tuple[Run, str]:
    """A run that is ready to calculate, and the error that was recorded. Raises InputError."""
    document = _read(path)
    try:
        thermo = _answering(document)
        others = [(_answering(each), list(each["ports"])) for each in document.get("packages", ())]
        found_late = {k: _answering(v) for k, v in document.get("outlet_packages", {}).items()}
        reference, entries = ModelReference.parse(document["model"]), document["members"]
        if model and reference == SCRIPT:
            moved = {"file": str(model), "code": ""}
            entries = [each | {"value": moved.get(each["name"], each["value"])} for each in entries]
        elif model:
            reference = model
        hosted = StoredModel.open(reference, Unit, entries, run_script=True)
        connected, error = dict.fromkeys(document["connected"]), str(document["error"])
    except (LookupError, TypeError, ValueError, AttributeError) as failure:
        raise InputError(f"{path} is damaged ({failure!r}). Let the unit fail again.") from None
    try:
        hosted.require_usable()
    except CapeBridgeError as failure:
        raise InputError(f"{failure}\nIf the model has moved, name it with --model.") from None
    assert isinstance(hosted.instance, Unit)
    if gone := connected.keys() - layout_of(hosted.instance).sockets.keys():
        raise InputError(f"The model no longer has the port {min(gone)}, which was connected.")
    if document.get("has_reactions"):
        hand_reactions(hosted.instance, AnsweredReactions(thermo))
    run = _connected(hosted.instance, thermo, connected, others)
    run.progress.own_package = lambda port: found_late.pop(port, None)
    return run, error


def _reference_to(source: ModelReference | Model) -> ModelReference:
    """`run --via` hands the shim an instance, where a registration names the class."""
    if isinstance(source, ModelReference):
        return source
    if isinstance(source, Script):
        return SCRIPT
    return ModelReference(source_of(type(source).__module__), type(source).__name__)


def _answers_of(recorder: Recorder) -> dict[str, Any]:
    return {
        "compounds": list(recorder.compounds),
        "tolerance": recorder.tolerance,
        "complete": recorder.is_complete,
        "answers": [to_json([*key, *answer]) for key, answer in recorder.answers.items()],
    }


def _answering(kept: dict[str, Any]) -> Recorded:
    cause = "The model now asks other questions than it did in the simulator."
    if not kept["complete"]:
        cause = "The calculation asked more questions than a file keeps."
    rows = map(from_json, kept["answers"])
    answers = {(what, numbers): (error, value) for what, numbers, error, value in rows}
    return Recorded(kept["compounds"], float(kept["tolerance"]), answers, cause)


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path} is larger than any file that a failed calculation leaves.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    document = None
    with suppress(ValueError, RecursionError):
        document = json.loads(decode(data))
    if not (isinstance(document, dict) and _MARK in document):
        raise InputError(f"{path} is damaged, or is not from the folder CAPEBRIDGE_FAILURES.")
    if document[_MARK] != FORMAT:
        raise InputError(f"{path} is from a newer capebridge. Upgrade this one.")
    return document


def _connected(
    unit: Runnable,
    thermo: Answering,
    transfers: dict[str, Any],
    others: Sequence[tuple[Answering, list[str]]],
) -> Run:
    """`others` holds each further package, with its ports."""
    run = Run(unit, thermo if thermo.compounds else None)
    for name, transfer in transfers.items():
        socket = layout_of(unit).sockets[name]
        own = next((each for each, ports in others if name in ports), thermo)
        run.connect(socket, _answered(socket, own, transfer), own)
    return run


def _answered(socket: Socket, thermo: Answering, transfer: Any) -> Callable[..., Any] | None:
    is_material, name = socket.port.carries is Carries.MATERIAL, socket.name
    if not socket.port.is_inlet:
        return partial(thermo.deliver, name, transfer) if is_material else None
    if not is_material:
        return partial(thermo.answer, (f"values on {name}", ()), transfer)

    def read_feed() -> Content:
        read: list[Content] = []

        def ask() -> list[Any]:
            read.append(feed := transfer())
            return [feed.flow, feed.z.tolist(), feed.T, feed.P]

        flow, z, T, P = thermo.answer((f"feed on {name}", ()), ask)
        phases = partial(thermo.phases, (f"phases on {name}", ()), lambda: read[0].phases)
        return Content(flow, frozen(z), T, P, phases)

    return read_feed


def _read_inlets(run: Run) -> None:
    """What an author is likely to look at, though the model did not get as far."""
    for name, link in run.links.items():
        if run.layout.sockets[name].port.is_inlet:
            for attribute in ("h", "mass_flow") if isinstance(link, Stream) else ("signals",):
                with suppress(CapeBridgeError):
                    getattr(link, attribute)
