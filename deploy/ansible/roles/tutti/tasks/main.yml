---
- name: Check that the host has a part and a room
  ansible.builtin.assert:
    that:
      - tutti_hosts_room or tutti_runs_node
      - tutti_room or (tutti_join_code and not tutti_hosts_room)
      - tutti_join_code or tutti_relay_host
    fail_msg: Set tutti_room, and tutti_hosts_room or tutti_runs_node. A node also needs tutti_relay_host or tutti_join_code.
    quiet: true

- name: Install the packages
  ansible.builtin.import_tasks: install.yml
  when: tutti_packages | length > 0

- name: Set up the room
  ansible.builtin.command:
    argv: "{{ ['tutti', 'setup', 'room', tutti_room | string, '--json'] + tutti_room_flags }}"
  register: tutti_room_result
  changed_when: (tutti_room_result.stdout | from_json).changed | default(false)
  when: tutti_hosts_room | bool

- name: Ask the relay's host for the join code
  ansible.builtin.command:
    argv: [tutti, setup, code, --room, "{{ tutti_room }}"]
  delegate_to: "{{ tutti_relay_host }}"
  register: tutti_code_result
  changed_when: false
  when: tutti_runs_node | bool and not tutti_join_code

- name: Enrol the node
  ansible.builtin.command:
    argv: [tutti, setup, node, "-", --sound, "{{ tutti_sound }}", --json]
    stdin: "{{ tutti_join_code or tutti_code_result.stdout | default('') }}"
  register: tutti_node_result
  changed_when: (tutti_node_result.stdout | from_json).changed | default(false)
  when: tutti_runs_node | bool
