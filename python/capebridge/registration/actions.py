"""register, unregister and list. A command that fails changes nothing."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from capebridge.bridge.binaries import require_shim, require_windows
from capebridge.bridge.separate.address import Remote
from capebridge.bridge.served.kinds import created_as_by_host, kind_name
from capebridge.loading.references import ModelReference, load_models
from capebridge.members import Model, description_of
from capebridge.registration import files, keys
from capebridge.registration.identity import Registration, check_name, reference_of
from capebridge.registration.prerequisites import require_fit_computer
from capebridge.registration.registry import Classes, Tree, one_at_a_time
from capebridge.standard.errors import InputError, SetupError
from capebridge.text import suggest


def register(
    reference: ModelReference,
    machine: bool = False,
    name: str | None = None,
    replace: bool = False,
    dotnet_host: bool = False,
    separate: bool = False,
    time_limit: float | None = None,
) -> list[Registration]:
    """Registers every model that the reference names, or none of them."""
    require_shim()
    described = entries_for(reference, machine, name, dotnet_host, separate, time_limit)
    require_windows()
    return add(described, machine, replace)


def entries_for(
    reference: ModelReference,
    machine: bool = False,
    name: str | None = None,
    dotnet_host: bool = False,
    separate: bool = False,
    time_limit: float | None = None,
) -> dict[Registration, str]:
    """Loads the models, and gives each one's entry with its description. Nothing is written."""
    models = load_models(reference, Model)
    if name and len(models) > 1:
        raise InputError(f"--name needs one model. Write {reference}:{next(iter(models))}.")
    described = {}
    for class_name, model in models.items():
        created_as_by_host(model)
        entry = Registration(
            name=name or class_name,
            model=str(ModelReference(reference.source, class_name)),
            python=sys.executable,
            machine=machine,
            kind=kind_name(model),
            dotnet_host=dotnet_host,
            engine="separate" if separate else "",
            time_limit=time_limit,
        )
        described[entry] = description_of(model)
    return described


def register_remote(
    address: Remote,
    machine: bool = False,
    name: str | None = None,
    replace: bool = False,
    dotnet_host: bool = False,
    time_limit: float | None = None,
) -> list[Registration]:
    """Registers the named model of a server, or all that it offers. The key is not stored."""
    require_shim()
    require_windows()
    offers = address.offers()
    if name and len(offers) > 1:
        raise InputError(f"--name needs one model. Write {address}/{offers[0]['name']}.")
    described = {}
    for offer in offers:
        entry = Registration(
            name=name or offer["name"],
            model=str(address._replace(model=offer["name"])),
            python="",
            machine=machine,
            kind=offer["kind"],
            dotnet_host=dotnet_host,
            engine="remote",
            time_limit=time_limit,
        )
        described[entry] = offer["description"]
    return add(described, machine, replace)


def check_names(entries: Iterable[Registration]) -> None:
    seen: dict[str, Registration] = {}
    for entry in entries:
        check_name(entry.name, entry.reference)
        if (other := seen.setdefault(entry.clsid, entry)) is not entry:
            raise InputError(f"{other.name} and {entry.name} would share a ProgID. Rename one.")


def add(described: Mapping[Registration, str], machine: bool, replace: bool) -> list[Registration]:
    """Writes all these entries with their descriptions, or none of them."""
    require_fit_computer()
    check_names(described)
    classes, root = Classes(machine), files.root_folder(machine)
    changes: dict[str, Tree | None] = {}
    assemblies = []
    for entry, description in described.items():
        assemblies.append(
            files.entry_files(entry, classes.full_path(keys.settings_path(entry)), root)
        )
        own = keys.entry_keys(entry, description, assemblies[-1])
        changes |= own | keys.copies_for_32_bits(entry, own, classes)
    with one_at_a_time():
        for entry in described:
            _require_free(entry, replace)
        try:
            with _explaining_refusals(machine):
                for each in assemblies:
                    each.write()
                _apply(classes, changes)
        finally:
            _sweep(machine)
    return list(described)


def unregister(model: str | None, machine: bool = False) -> tuple[list[Registration], list[Path]]:
    """Removes one model, a file's models, or with None all. No model is run or need exist.

    Also returns the folders that a running simulator kept from being deleted.
    """
    known = registered()
    matching = [entry for entry in known if model is None or _matches(entry, model)]
    chosen = [entry for entry in matching if entry.machine == machine]
    if model is not None and not chosen:
        if matching:
            cure = "Leave out --machine." if machine else "Add --machine."
            raise InputError(f"{model} is registered for {matching[0].audience}. {cure}")
        raise InputError(f"{model} is not registered. {suggest(model, (e.name for e in known))}")
    return chosen, remove(chosen, machine)


def remove(entries: Iterable[Registration], machine: bool) -> list[Path]:
    """Returns the folders that a running simulator kept from being deleted."""
    classes = Classes(machine)
    changes: dict[str, Tree | None] = {}
    for entry in entries:
        own = dict.fromkeys((keys.class_path(entry), keys.hidden_class_path(entry)))
        copies = keys.copies_for_32_bits(entry, own, classes)
        changes |= copies | own
        # An entry from a Python of the other bitness shares the ProgID's key.
        is_shared = not copies and classes.exists_for_other_bitness(keys.class_path(entry))
        if classes.value(f"{entry.prog_id}\\CLSID").upper() == entry.clsid and not is_shared:
            changes[entry.prog_id] = None
    with one_at_a_time():
        with _explaining_refusals(machine):
            _apply(classes, changes)
        return _sweep(machine)


def registered() -> list[Registration]:
    require_windows()
    entries = (*keys.read_entries(machine=False), *keys.read_entries(machine=True))
    return sorted(entries, key=lambda entry: entry.name.lower())


def _matches(entry: Registration, model: str) -> bool:
    names = entry.name, entry.prog_id, entry.title
    if model.strip().lower() in map(str.lower, names):
        return True
    try:
        wanted, own = reference_of(model), entry.reference
    except InputError:  # It was meant as a name, or this entry's keys are damaged.
        return False
    return wanted.source == own.source and wanted.class_name in ("", own.class_name)


def _require_free(entry: Registration, replace: bool) -> None:
    """Refuses a name that is taken, also in the other hive: a user's entry hides the machine's."""
    for machine in (False, True):
        classes = Classes(machine)
        is_ours = classes.value(f"{entry.prog_id}\\CLSID").upper() == entry.clsid
        # A command that was killed may have left no more than the name.
        if not is_ours and classes.read(entry.prog_id) not in (None, {}, {"": entry.name}):
            raise InputError(
                f"{entry.prog_id} belongs to another program. Rename the class, or use --name."
            )
        model = classes.value(keys.settings_path(entry), "Model")
        holder = Registration(entry.name, model, "", machine)
        if not model or replace or holder.reference == entry.reference:
            continue
        has_moved = (
            holder.file_is_gone and holder.reference.class_name == entry.reference.class_name
        )
        if not has_moved:
            raise InputError(
                f"{entry.prog_id} already runs {model} for {holder.audience}. Rename the class or "
                "use --name; or add --replace, and saved flowsheets will run the new model."
            )


def _apply(classes: Classes, changes: Mapping[str, Tree | None]) -> None:
    """Replaces each key, or after a failure puts them all back."""
    before = {path: classes.read(path) for path in changes}
    try:
        for path, tree in changes.items():
            classes.replace(path, tree)
    except BaseException:
        for path, tree in before.items():
            with suppress(OSError):
                classes.replace(path, tree)
        raise


def _sweep(machine: bool) -> list[Path]:
    """Removes the folders that no entry needs any more, and returns those that are locked."""
    in_use = {keys.read_assembly(entry).parent.name for entry in keys.read_entries(machine)}
    return files.sweep(files.root_folder(machine), in_use)


@contextmanager
def _explaining_refusals(machine: bool) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "Run this as administrator, or leave out --machine." if machine else ""
        raise SetupError(
            f"Windows refused, and nothing was changed: {error}. {cure}".strip()
        ) from error
