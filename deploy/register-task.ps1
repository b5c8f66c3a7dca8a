# Registers a Windows scheduled task that plans once a night. Run it as an administrator.
param(
    [string]$Program = 'C:\Program Files\Taktline\Scripts\taktline.exe',
    [string]$Config = 'C:\ProgramData\Taktline\taktline.toml',
    [string]$At = '04:15',
    # It reaches network shares as the computer's account, and has few rights here.
    [string]$Account = 'NT AUTHORITY\NETWORK SERVICE'
)
$ErrorActionPreference = 'Stop'

# The account needs no right to write beside the program: the compiled search is kept in its own
# AppData\Local\taktline\Cache, or where the machine's variable NUMBA_CACHE_DIR says.
$Config = (Resolve-Path -LiteralPath $Config).ProviderPath
$folder = Split-Path -Parent $Config
icacls $folder /grant "${Account}:(OI)(CI)M" | Out-Null
if ($LASTEXITCODE) { throw "$Account could not be given access to $folder." }

$trigger = New-ScheduledTaskTrigger -Daily -At $At
# With no offset, the time follows the local clock through summer and winter.
$trigger.StartBoundary = (Get-Date $At).ToString('s')
$task = @{
    TaskName  = 'Taktline'
    Trigger   = $trigger
    Action    = New-ScheduledTaskAction -Execute $Program -WorkingDirectory $folder `
        -Argument "nightly --once --config `"$Config`""
    Principal = New-ScheduledTaskPrincipal -UserId $Account -LogonType ServiceAccount
    Settings  = New-ScheduledTaskSettingsSet -StartWhenAvailable -MultipleInstances IgnoreNew `
        -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries -ExecutionTimeLimit (New-TimeSpan -Hours 12)
}
Register-ScheduledTask @task -Force
