---
# Put the relay's machine in the group tutti_relays and the laptops in tutti_nodes, and give each its tutti_room.
- name: Set up the rooms
  hosts: tutti_relays
  become: true
  roles:
    - role: tutti
      vars:
        tutti_hosts_room: true

- name: Enrol the laptops
  hosts: tutti_nodes
  become: true
  roles:
    - role: tutti
      vars:
        tutti_runs_node: true
