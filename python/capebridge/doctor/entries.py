"""`capebridge doctor`: whether a simulator could create and solve each registered model."""

from collections.abc import Iterator

from capebridge.bridge.binaries import python_as_typed
from capebridge.doctor import keys_and_files, trial_host
from capebridge.doctor.entry_trial import Stage
from capebridge.doctor.findings import Finding, Health
from capebridge.doctor.keys_and_files import Entry
from capebridge.registration import keys, registered
from capebridge.registration.registry import BITS, winreg


def examine_entries() -> Iterator[Finding]:
    if winreg is None:
        yield Finding("registrations", Health.OK, "There are none off Windows.")
        return
    entries = [Entry(each) for each in registered()]
    whole = list(filter(keys_and_files.is_whole, entries))
    users = {entry.registration.clsid for entry in entries if not entry.registration.machine}
    # COM would create the user's entry in its place.
    hidden = [e for e in entries if e.registration.machine and e.registration.clsid in users]
    yield from _try([entry for entry in whole if entry not in hidden])
    for entry in entries:
        own = entry.registration
        if entry in hidden:
            text = "This entry for all users is hidden by this user's, except from administrators."
            entry.report(text, f"Run: capebridge unregister {own.name}", Health.WARNING)
        if not (entry.findings or entry.classes.exists_for_other_bitness(keys.class_path(own))):
            entry.report(f"Only {BITS}-bit simulators see it.", health=Health.WARNING)
        yield from entry.findings or [
            Finding(own.prog_id, Health.OK, f"{own.model}, for {own.audience}. {entry.result}")
        ]
    strays = list(keys_and_files.stray_prog_ids([entry.registration for entry in entries]))
    yield from strays
    if not (entries or strays):
        yield Finding("registrations", Health.OK, "There are none yet.")


def _try(entries: list[Entry]) -> Iterator[Finding]:
    """Notes each entry's verdict. Those of one Python and one shim are tried in one process."""
    if entries and (failure := trial_host.host_failure()):
        text = f"No entry was created or solved, as doctor's own host does not run. {failure}"
        cure = "Cure any fault above. If a policy blocks the program, try a model in the simulator."
        yield Finding("trials", Health.FAULT, text, cure)
        for entry in entries:
            entry.result = "Only its keys and files were examined."
        return
    groups: dict[tuple[str, ...], list[Entry]] = {}
    for entry in entries:
        settings = map(entry.setting, ("PythonDll", "Python", "SearchPath", "UserSite"))
        shim = keys_and_files.shim_digest(entry.assembly.parent)
        groups.setdefault((*settings, shim), []).append(entry)
    for (python_dll, _, search_path, *_), group in groups.items():
        registrations = [entry.registration for entry in group]
        verdicts = trial_host.try_entries(registrations, python_dll, search_path)
        for entry, verdict in zip(group, verdicts, strict=True):
            _note(entry, *verdict)
            keys_and_files.look_for_newer_shim(entry)


def _note(entry: Entry, stage: Stage, text: str) -> None:
    own = entry.registration
    check = f'capebridge check "{own.model}"'
    match stage:
        case Stage.SOLVED:
            entry.result = text
        case Stage.STARTED:
            entry.result = "It is created through COM, on its server."
        case Stage.NOT_STARTED if own.engine == "remote":
            cure = "Start `capebridge serve` there, with the same CAPEBRIDGE_KEY as here."
            entry.report(f"It does not start. {text}", cure)
        case Stage.NOT_CREATED:
            cure = f"Run: {entry.registering()}"
            if not own.machine:
                cure += "\nAdd --machine if doctor or the simulator runs as administrator."
            entry.report(f"COM cannot create it. {text}", cure)
        case Stage.NOT_STARTED:
            entry.report(f"It does not start. {text}")
        case Stage.NOT_LOADED:
            cure = f"Correct the model, or install what it imports in {own.python}."
            entry.report(f"Its model does not load. {text}", cure)
        case Stage.ENDED:
            cure = f"Correct the model, or reinstall capebridge and its libraries in {own.python}."
            entry.report(f"Its model ends or hangs Python. {text}".strip(), cure)
        case Stage.FAILED:
            cure = f"Run: {check}. If that passes, report this output to capebridge."
            entry.report(f"It is created, but its calculation fails. {text}", cure)
        case Stage.REFUSED:
            cure = f"To solve it on streams that suit it, run: {check} --flowsheet FILE"
            entry.report(f"It is created through COM, but unsolved. {text}", cure, Health.WARNING)
        case Stage.OTHER_RELEASE:
            text = "It is created through COM, but unsolved: its capebridge is another release."
            cure = f"Run: {python_as_typed(own.python)} -m capebridge doctor"
            entry.report(text, cure, Health.WARNING)
