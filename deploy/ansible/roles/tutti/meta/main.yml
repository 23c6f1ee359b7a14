---
galaxy_info:
  role_name: tutti
  namespace: tutti
  author: Tutti maintainers
  description: Sets up Tutti's rooms and enrols its laptops
  license: GPL-2.0-or-later
  min_ansible_version: "2.14"
  platforms:
    - name: Debian
      versions: [all]
    - name: Ubuntu
      versions: [all]
dependencies: []
