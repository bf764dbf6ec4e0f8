from pathlib import Path

import click

from ledtrace import decoder_install
from ledtrace.safe_text import printable
from ledtrace.srd.folders import user_folder
from ledtrace_core.errors import SpecError


@click.command("install-decoders")
@click.argument("names", metavar="[DECODER]...", nargs=-1)
@click.option("--dest", metavar="DIR", type=Path, help="The decoder folder (default: this user's).")
@click.option("--zip", "archive", metavar="FILE", type=Path, help="Write an archive to unpack there instead.")
@click.option("--uninstall", is_flag=True, help="Remove the decoders that ledtrace installed.")
def command(names: tuple[str, ...], dest: Path | None, archive: Path | None, uninstall: bool) -> None:
    """Copy the decoders to where PulseView and sigrok-cli find them.

    With no DECODER named, all are copied.
    """
    ids = decoder_install.decoder_ids(names)
    if archive is not None:
        if dest is not None or uninstall:
            raise SpecError("--zip only writes an archive. Give it without --dest and --uninstall.")
        decoder_install.write_archive(archive, ids)
        click.echo(printable(f"Wrote {archive}. Unpack it in the other machine's decoder folder."))
        return
    folder = dest or user_folder()
    chosen = ids if names else decoder_install.installed_in(folder)
    if uninstall:
        removed = ", ".join(decoder_install.uninstall(folder, chosen)) or "nothing"
        click.echo(printable(f"Removed {removed} from {folder}"))
        return
    decoder_install.install(folder, ids)
    decoder_install.uninstall(folder, [name for name in chosen if name not in ids])  # no longer shipped
    click.echo(printable(f"Installed {', '.join(ids)} in {folder}"))
    click.echo("Restart PulseView" + (", with SIGROKDECODE_DIR set to that folder." if dest else "."))
