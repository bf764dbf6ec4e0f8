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
@click.option(
    "--dest", metavar="DIR", type=Path, help="The decoder folder (default: the current user's folder)."
)
@click.option(
    "--zip",
    "archive",
    metavar="FILE",
    type=Path,
    help="Write a zip archive instead, to unpack in a decoder folder.",
)
@click.option("--uninstall", is_flag=True, help="Remove the decoders that ledtrace installed.")
def command(names: tuple[str, ...], dest: Path | None, archive: Path | None, uninstall: bool) -> None:
    """Copy the decoders to where PulseView and sigrok-cli find them.

    If you name no DECODER, all are copied, including those for chips from other packages. For DSView or
    LogicAnalyzer, set --dest to its decoder folder.
    """
    folder = dest or user_folder()
    if archive is not None:
        if dest is not None or uninstall:
            raise SpecError("--zip only writes an archive. Use it without --dest and --uninstall.")
        ids = _chosen(names, None)
        decoder_install.write_archive(archive, ids)
        _say(f"Wrote {archive}. Unpack it in the other machine's decoder folder.")
        _report_id_clashes(ids, ())
    elif uninstall:
        ours = decoder_install.installed_in(folder)
        # A chip's package may have been uninstalled since, so check only the names that are not installed
        # here.
        if not_installed := [name for name in names if name not in ours]:
            decoder_install.decoder_ids(not_installed)
        removed = decoder_install.uninstall(folder, names or ours)
        _say(f"Removed {', '.join(removed) or 'nothing'} from {folder}")
    else:
        _install(names, folder, is_default=dest is None)


def _install(names: Sequence[str], folder: Path, is_default: bool) -> None:
    ids, ours = _chosen(names, folder), decoder_install.installed_in(folder)
    # In the user's folder, our decoder would hide sigrok's decoder of the same id from every setup that uses
    # it.
    aliased = [
        id
        for id in decoder_install.STOCK_NAMESAKES
        if decoder_install.is_foreign(folder, id) or (is_default and not names and id not in ours)
    ]
    decoder_install.install(folder, ids, aliased)
    _say(f"Installed {', '.join(ids)} in {folder}")
    if not names and (retired := decoder_install.leftovers(folder, decoder_install.decoder_ids())):
        _say(
            f"Removed {', '.join(decoder_install.uninstall(folder, retired))}, because these chips are no "
            "longer installed."
        )
    _report_id_clashes(ids, aliased)
    has_other_decoders = any(
        decoder_install.is_foreign(folder, path.parent.name) for path in folder.glob("*/pd.py")
    )
    if is_default or has_other_decoders:
        _say("Restart PulseView." if is_default else "Restart the program that reads that folder.")
    else:
        _say("Restart PulseView, with SIGROKDECODE_DIR set to that folder.")


def _chosen(names: Sequence[str], folder: Path | None) -> list[str]:
    """Return the decoder ids to install.

    A problem with another package's chip is only an error if it is named.
    """
    ids = decoder_install.decoder_ids(names)
    return [id for id in ids if names or id in built_in_chips() or _can_install(id, folder)]


def _can_install(id: str, folder: Path | None) -> bool:
    try:
        if folder is not None and decoder_install.is_foreign(folder, id):
            raise SpecError(
                f"{folder / id}: ledtrace did not install this. Move it away to install ledtrace's decoder."
            )
        folders_of(id, aliased=False)
    except SpecError as error:
        warn(f"{id} is left out: {error}")
        return False
    return True


def _report_id_clashes(ids: Sequence[str], aliased: Sequence[str]) -> None:
    for id in decoder_install.STOCK_NAMESAKES:
        if id in ids:
            hides = "" if id in aliased else "replaces it, and also "
            _say(f"sigrok has a {id} decoder too; ours {hides}has the id {alias_of(id)}.")


def _say(text: str) -> None:
    click.echo(printable(text))
