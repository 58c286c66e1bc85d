# .\build.ps1 run | test. The logic is in tools/build.py.
$ErrorActionPreference = 'Stop'
$python = if (Get-Command py -ErrorAction SilentlyContinue) { 'py' } else { 'python' }
& $python "$PSScriptRoot\tools\build.py" @args
exit $LASTEXITCODE
