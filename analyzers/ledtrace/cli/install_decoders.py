from collections.abc import Sequence
from pathlib import Path

import click

from ledtrace import decoder_install
from ledtrace.cli.terminal import warn
from ledtrace.decoder_install.contents import alias_of, folders_of
from ledtrace.safe_text import printable
from ledtrace.specs.registry import built_in_chips
from ledtrace.srd.folders import user_folder
from ledtrace_core.errors import SpecError


@click.command("install-decoders")
@click.argument("names", metavar="[DECODER]...", nargs=-1)
@click.option("--dest", metavar="DIR", type=Path, help="The decoder folder (default: this user's).")
@click.option("--zip", "archive", metavar="FILE", type=Path, help="Write an archive to unpack there instead.")
@click.option("--uninstall", is_flag=True, help="Remove the decoders that ledtrace installed.")
def command(names: tuple[str, ...], dest: Path | None, archive: Path | None, uninstall: bool) -> None:
    """Copy the decoders to where PulseView and sigrok-cli find them.

    With no DECODER named, all are copied, those of other packages' chips too. For DSView or LogicAnalyzer,
    give its decoder folder as --dest.
    """
    folder = dest or user_folder()
    if archive is not None:
        if dest is not None or uninstall:
            raise SpecError("--zip only writes an archive. Give it without --dest and --uninstall.")
        ids = _chosen(names, None)
        decoder_install.write_archive(archive, ids)
        _say(f"Wrote {archive}. Unpack it in the other machine's decoder folder.")
        _tell_of_namesakes(ids, ())
    elif uninstall:
        ours = decoder_install.installed_in(folder)
        # A chip's package may be gone by now, so only a name that is not installed must be a chip's.
        if strangers := [name for name in names if name not in ours]:
            decoder_install.decoder_ids(strangers)
        removed = decoder_install.uninstall(folder, names or ours)
        _say(f"Removed {', '.join(removed) or 'nothing'} from {folder}")
    else:
        _install(names, folder, is_default=dest is None)


def _install(names: Sequence[str], folder: Path, is_default: bool) -> None:
    ids, ours = _chosen(names, folder), decoder_install.installed_in(folder)
    # In the user's folder, ours would hide the stock decoder from every setup that has it.
    aliased = [
        id
        for id in decoder_install.STOCK_NAMESAKES
        if decoder_install.is_foreign(folder, id) or (is_default and not names and id not in ours)
    ]
    decoder_install.install(folder, ids, aliased)
    _say(f"Installed {', '.join(ids)} in {folder}")
    if not names and (retired := decoder_install.leftovers(folder, decoder_install.decoder_ids())):
        _say(f"Removed {', '.join(decoder_install.uninstall(folder, retired))}: no such chip is left.")
    _tell_of_namesakes(ids, aliased)
    is_a_hosts_own = any(
        decoder_install.is_foreign(folder, path.parent.name) for path in folder.glob("*/pd.py")
    )
    if is_default or is_a_hosts_own:
        _say("Restart PulseView." if is_default else "Restart the program that reads that folder.")
    else:
        _say("Restart PulseView, with SIGROKDECODE_DIR set to that folder.")


def _chosen(names: Sequence[str], folder: Path | None) -> list[str]:
    """Unless it is named, another package's chip never keeps ours from being installed."""
    ids = decoder_install.decoder_ids(names)
    return [id for id in ids if names or id in built_in_chips() or _can_come_along(id, folder)]


def _can_come_along(id: str, folder: Path | None) -> bool:
    try:
        if folder is not None and decoder_install.is_foreign(folder, id):
            raise SpecError(f"{folder / id}: ledtrace did not install this. Move it away to get a new one.")
        folders_of(id, aliased=False)
    except SpecError as error:
        warn(f"{id} is left out: {error}")
        return False
    return True


def _tell_of_namesakes(ids: Sequence[str], aliased: Sequence[str]) -> None:
    for id in decoder_install.STOCK_NAMESAKES:
        if id in ids:
            hides = "" if id in aliased else "takes its place, and also "
            _say(f"sigrok has a {id} decoder too; ours {hides}goes by the id {alias_of(id)}.")


def _say(text: str) -> None:
    click.echo(printable(text))
