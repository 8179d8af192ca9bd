#!/usr/bin/env bash
# Set up Windows CPython 3.13 under Debian's Wine 8, with this checkout's dependencies: wine.sh FOLDER
# It needs micromamba, Wine and Xvfb. Then, with a display:   . FOLDER/enter && winpy -m kinescene doctor
#
# What Wine gets wrong: windows look black on Xvfb, though F12 saves the right picture; a window takes keys only
# after a click; text of several lines is garbled; and GPU resets are never reported.
set -euo pipefail
mkdir -p "$1" && dir=$(realpath "$1")
cd "$(dirname "$0")/../.."
micromamba create -q -y -p "$dir/python" --platform win-64 -c conda-forge python=3.13 pip
python3 -m venv "$dir/uv" && "$dir/uv/bin/pip" -q install uv
site=$dir/python/Lib/site-packages

cat >"$dir/enter" <<SH
export WINEPREFIX=$dir/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winedbg.exe=;ucrtbase=n,b' LANG=C.UTF-8
# Wine 8 gives Python only pipes, not files, as its streams.
winpy() { (set -o pipefail; true | env -u PIP_CERT -u PIP_FIND_LINKS wine $dir/python/python.exe "\$@" 2>&1 | cat); }
SH
. "$dir/enter"
xvfb-run -a sh -c 'wineboot -i && wine winecfg -v win10 && wineserver -w' >/dev/null 2>&1

# What Wine 8 lacks: CopyFile2, WMI, a `ver` that always returns, bcryptprimitives.dll for Rust wheels, and an XInput ordinal.
cat >"$site/sitecustomize.py" <<'PY'
import _winapi, sys
del _winapi.CopyFile2
sys.modules["_wmi"] = None
import platform
platform._syscmd_ver = lambda *a, **k: ("Microsoft", "Windows", "10.0.18362")
PY
(cd "$dir" && printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >b.def &&
    echo nop | as -o e.o && objcopy -O pe-x86-64 e.o e.obj &&
    ld -m i386pep --shared -e 0 -o prefix/drive_c/windows/system32/bcryptprimitives.dll e.obj b.def)

{ "$dir/uv/bin/uv" pip compile -q pyproject.toml --extra dev --python-platform windows --python-version 3.13 --no-annotate --no-header
  echo editables; } >"$dir/needs.txt"
python3 -m pip -q install --upgrade --no-deps --no-compile --ignore-requires-python --platform win_amd64 --python-version 3.13 --only-binary=:all: --target "$site" -r "$dir/needs.txt"
sed -i 's/lib\[108\]/lib.XInputGetCapabilities/' "$site/pyglet/input/win32/xinput.py"
winpy -m pip -q install --no-index --no-build-isolation --no-deps --no-warn-script-location --editable .
echo "ready: . $dir/enter"
