#!/bin/sh
# Starts X with the touchscreen as its only window, no pointer and no screen blanking.
set -eu
screen=${0%/*}/screen.sh

"$screen" >/dev/null || echo "No screen is connected; waiting for one"
until config=$("$screen"); do sleep 1; done
echo "$config" >"$XDG_RUNTIME_DIR/xorg.conf"

# The kernel shows a new card before udev has given it to this user, and X would find no screen.
card=${config#\# }
card=/dev/dri/${card%%-*}
for _ in $(seq 20); do
    if [ -e "$card" ] && [ ! -w "$card" ]; then sleep 1; fi
done

# X does not light a panel that appears later. It is ended, and systemd starts this script again.
while sleep 5 && kill -0 $$ 2>/dev/null; do
    if now=$("$screen") && [ "$now" != "$config" ]; then
        echo "The screen has changed; starting again"
        kill $$
        break
    fi
done &

# Without a cookie, X would let any local user watch the PIN being typed.
export XAUTHORITY="$XDG_RUNTIME_DIR/Xauthority"
: >"$XAUTHORITY"
echo "add :0 . $(mcookie)" | xauth -q

exec xinit /opt/hrvscreen/current/bin/hrvscreen gui --fullscreen -- \
    /usr/lib/xorg/Xorg :0 vt7 -config "$XDG_RUNTIME_DIR/xorg.conf" -auth "$XAUTHORITY" -keeptty \
    -nolisten tcp -nocursor -s 0 -dpms -extension GLX
