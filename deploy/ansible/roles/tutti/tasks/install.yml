---
- name: Choose the packages that this host needs
  ansible.builtin.set_fact:
    tutti_needed: "{{ tutti_packages | select('search', '(^|/)tutti(' ~ tutti_parts | join('|') ~ ')_[^/]*$') | list }}"
  vars:
    tutti_parts: ["", "{{ '-server' if tutti_hosts_room else '' }}", "{{ '-node' if tutti_runs_node else '' }}"]

- name: Copy the packages
  ansible.builtin.copy:
    src: "{{ item }}"
    dest: /var/cache/tutti/
    mode: "0644"
    directory_mode: "0755"
  loop: "{{ tutti_needed }}"

# In one call, because each part needs the command of its own version. The apt module takes one file at a time.
- name: Install them with what they need  # noqa: command-instead-of-module
  ansible.builtin.command:
    argv: >-
      {{ ['apt-get', 'install', '--yes', '--option', 'Dpkg::Options::=--force-confold']
         + tutti_needed | map('basename') | map('regex_replace', '^', '/var/cache/tutti/') | list }}
  environment:
    DEBIAN_FRONTEND: noninteractive
    LC_ALL: C
  register: tutti_install_result
  changed_when: "'Setting up' in tutti_install_result.stdout"
