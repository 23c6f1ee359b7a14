---
# The room's name.
tutti_room: ""
# Whether this host runs the room's relay and worker, and whether it is a node. It may be both.
tutti_hosts_room: false
tutti_runs_node: false
# Tutti's .deb files on the control machine. Empty if the hosts have them installed.
tutti_packages: []

# More words for `tutti setup room`, such as ["--metrics", ":9817"].
tutti_room_flags: []

# A node needs the room's join code, or the inventory name of the host to ask for it.
tutti_join_code: ""
tutti_relay_host: "{{ inventory_hostname if tutti_hosts_room else (groups['tutti_relays'] | default([]) + ['']) | first }}"
# auto, desktop or alsa.
tutti_sound: auto
