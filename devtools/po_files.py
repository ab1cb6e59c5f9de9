"""Makes Odoo's export an addon's template, and brings each `.po` file into line with it.

It needs polib, so it runs in the virtual environment: `python -m devtools.po_files EXPORT...`.
"""

import sys
from pathlib import Path

import polib

from devtools import addon

_ADDONS_FOLDER = addon.FOLDER / "i18n"


def update(export: Path, folder: Path, module: str = addon.NAME) -> dict[str, list[str]]:
    """Rewrite the folder's files, and return the strings that each translation lacks."""
    template = polib.pofile(str(export))
    # The same strings should give the same file, whatever the day and Odoo's build.
    template.header = "The strings of Perish ATP, as exported by ./dev translate."
    template.metadata = {
        "Project-Id-Version": "Perish ATP",
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
    }
    template.save(str(folder / f"{module}.pot"))
    return {path.name: _merge(template, path) for path in sorted(folder.glob("*.po"))}


def _merge(template: polib.POFile, path: Path) -> list[str]:
    translation = polib.pofile(str(path))
    translation.metadata = template.metadata | {"Language": path.stem} | translation.metadata
    # A string that is gone stays as a comment, for the translator of its new wording.
    translation.merge(template)
    _borrow(translation, _ADDONS_FOLDER / path.name)
    translation.sort(key=lambda entry: entry.msgid)
    translation.save()
    return [entry.msgid for entry in translation if not (entry.obsolete or entry.translated())]


def _borrow(translation: polib.POFile, source: Path) -> None:
    """A bridge takes the addon's translation of a string that both have."""
    if source.exists():
        known = {entry.msgid: entry.msgstr for entry in polib.pofile(source).translated_entries()}
        for entry in translation.untranslated_entries():
            entry.msgstr = known.get(entry.msgid, "")


def main(export: str, *bridge_exports: str) -> int:
    """A bridge's export has its name. The bridge gets each of the addon's languages."""
    modules = {addon.NAME: export} | {Path(each).stem: each for each in bridge_exports}
    incomplete = False
    for module, path in modules.items():
        folder = addon.FOLDER.with_name(module) / "i18n"
        folder.mkdir(exist_ok=True)
        for language in _ADDONS_FOLDER.glob("*.po"):
            (folder / language.name).touch()
        for name, strings in update(Path(path), folder, module).items():
            verdict = f"lacks {len(strings)}:" if strings else "is complete."
            print(f"{module}/i18n/{name} {verdict}")
            for string in strings:
                print(f'  "{polib.escape(string)}"')
            incomplete |= bool(strings)
    return int(incomplete)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
