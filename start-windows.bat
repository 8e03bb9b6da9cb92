@echo off
rem Double-click to open the course. Doble clic para abrir el curso.
setlocal
pushd "%~dp0"

rem The first Python that fishlab can use, or else any, so that start.py can say what is wrong.
set "suits=import sys, sysconfig; sys.exit(sys.version_info < (3, 11) or sysconfig.get_platform() != 'win-amd64')"
set "found="
for %%P in ("py -3.15" "py -3.14" "py -3.13" "py -3.12" "py -3.11" "py -3" "python") do call :try "%%~P"
set "suits=pass"
for %%P in ("py -3" "python") do call :try "%%~P"
if not defined found goto missing

%found% start.py %*
set "status=%errorlevel%"
goto finish

:missing
echo Python was not found. Install it from python.org, with the 64-bit installer.
echo Falta Python. Descargue de python.org el instalador de 64 bits.
set "status=1"

:finish
popd
rem A window opened by a double click would close before its message could be read.
if not "%status%"=="0" pause
exit /b %status%

:try
if defined found exit /b
%~1 -c "%suits%" >nul 2>nul
if "%errorlevel%"=="0" set "found=%~1"
exit /b
