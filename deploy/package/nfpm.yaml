# The Debian package. The script beside this file sets the variables.
name: gangway
arch: ${ARCH}
version: ${DEB_VERSION}
version_schema: none
section: web
maintainer: The Gangway project
description: |
  Self-hosted sign-up and onboarding service
  It needs PostgreSQL, Redis and a mail server, on this host or on others.
recommends: [ca-certificates]
suggests: [postgresql, redis-server]
umask: 0o022
contents:
  - { src: "${FILES}/gangway", dst: /usr/bin/gangway, expand: true, file_info: { mode: 0755 } }
  - { src: deploy/systemd/gangway@.service, dst: /usr/lib/systemd/system/gangway@.service }
  - { src: deploy/systemd/gangway-migrate.service, dst: /usr/lib/systemd/system/gangway-migrate.service }
  - { src: deploy/systemd/env.example, dst: /etc/gangway/env, type: config|noreplace, file_info: { mode: 0600 } }
  - { src: "${FILES}/README.md", dst: /usr/share/doc/gangway/README.md, expand: true }
  - { src: "${FILES}/docs", dst: /usr/share/doc/gangway/docs, type: tree, expand: true }
  - { src: "${FILES}/deploy", dst: /usr/share/doc/gangway/deploy, type: tree, expand: true }
  - { src: "${FILES}/api", dst: /usr/share/doc/gangway/api, type: tree, expand: true }
scripts:
  postinstall: deploy/package/postinstall
  preremove: deploy/package/preremove
