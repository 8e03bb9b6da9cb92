#!/bin/sh
# Double-click to open the course. Doble clic para abrir el curso.
cd "$(dirname "$0")" || exit 1

# The python3 that comes with macOS is too old, and may stand ahead of a newer one.
PATH="$PATH:/usr/local/bin:/opt/homebrew/bin"
for python in python3.15 python3.14 python3.13 python3.12 python3.11 python3; do
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    exec "$python" start.py "$@"
  fi
done
echo "fishlab needs Python 3.11 or later. Install it from python.org."
echo "fishlab necesita Python 3.11 o posterior. Instálelo desde python.org."
exit 1
