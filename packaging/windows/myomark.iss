; Makes the Windows installer from the bundle beside it. It installs with no administrator's rights.
[Setup]
AppId=Myomark
AppName=Myomark
AppVersion=$version
DefaultDirName={autopf}\Myomark
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
OutputDir=.
OutputBaseFilename=Myomark-$version-setup
UninstallDisplayIcon={app}\myomark-window.exe
WizardStyle=modern

[InstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "myomark\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\Myomark"; Filename: "{app}\myomark-window.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\Myomark.Recording"; ValueType: string; ValueData: "EMG recording"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Myomark.Recording\DefaultIcon"; ValueType: string; ValueData: "{app}\myomark-window.exe,0"
Root: HKA; Subkey: "Software\Classes\Myomark.Recording\shell\open\command"; ValueType: string; ValueData: """{app}\myomark-window.exe"" ""%1"""
$associations

[Run]
Filename: "{app}\myomark-window.exe"; Description: "Open Myomark"; Flags: nowait postinstall skipifsilent
