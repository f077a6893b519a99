# Waits until its input ends, then removes from a device what DroidLink installed there.
# The last line of input is empty, or "--user USER PACKAGE" for an installation that is under way.
adb=$1 serial=$2 record=$3 agent=$4 installing=
trap '' HUP
set -f

on_device() {
  "$adb" -s "$serial" shell "$@" </dev/null 2>/dev/null
}

while read -r line; do
  installing=$line
done

# The record is USER PACKAGE PATH. An app with another path is no longer the one that we installed.
set -- $(on_device cat "$record")
if [ $# -eq 3 ] && [ "$(on_device pm path --user "$1" "$2" | head -n 1)" = "$3" ]; then
  on_device pm uninstall "$2" || exit
fi
[ -z "$installing" ] || on_device pm uninstall "$installing"
on_device pm uninstall "$agent"
on_device rm -f "$record"
