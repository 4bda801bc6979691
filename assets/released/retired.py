"""Released constants that Derny itself has no more use for. The table of moved names leads here."""

MAKE_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:DERNY_LINK); "
    "$link.TargetPath = $env:DERNY_PYTHON; $link.Arguments = $env:DERNY_ARGUMENTS; "
    "$link.IconLocation = $env:DERNY_ICON; $link.Save()"
)
