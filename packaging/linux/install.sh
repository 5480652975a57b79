#!/bin/sh
# Adds this copy of Myomark to your menus and your PATH, and offers it for recordings.
# The folder stays where it is. `install.sh --remove` undoes it.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/myomark.desktop
types=$data/mime/packages/myomark.xml
icon=$data/icons/hicolor/scalable/apps/myomark.svg
link=$HOME/.local/bin/myomark

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$types" "$icon" "$link"
    echo "Myomark is out of your menus. Your annotations and settings are untouched."
else
    mkdir -p "${entry%/*}" "${types%/*}" "${icon%/*}" "${link%/*}"
    ln -sf "$here/myomark" "$link"
    cp "$here/share/myomark.xml" "$types"
    cp "$here/share/myomark.svg" "$icon"
    { grep -v '^Exec=' "$here/share/myomark.desktop"; printf 'Exec="%s" %%F\n' "$link"; } >"$entry"
    echo "Myomark is in your menus, and at $link."
fi
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
