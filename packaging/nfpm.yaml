# The Debian package. packaging/build fills dist/stage and runs nfpm on this file.
name: armd
arch: ${GOARCH}
version: ${VERSION}
version_schema: none
section: science
priority: optional
maintainer: The armd project
description: |
  Real-time motion controller for robot arms on CAN drives
  armd drives a serial arm at 1 kHz over SocketCAN, and serves a teach pendant
  and an HTTP API. It is not safety-rated.
depends: [iproute2, systemd]
suggests: [can-utils, rt-tests]
umask: 0o022

contents:
  - { src: dist/stage/armd, dst: /usr/bin/armd }
  - { src: configs/vcan.toml, dst: /etc/armd/cell.toml, type: config|noreplace }
  - { src: dist/stage/examples, dst: /usr/share/armd/examples, type: tree }
  - { src: systemd/*.service, dst: /lib/systemd/system/ }
  - { src: systemd/60-armd.rules, dst: /lib/udev/rules.d/60-armd.rules }
  - { src: systemd/armd.sysusers, dst: /usr/lib/sysusers.d/armd.conf }
  - { src: dist/stage/completion.bash, dst: /usr/share/bash-completion/completions/armd }
  - { src: dist/stage/completion.zsh, dst: /usr/share/zsh/vendor-completions/_armd }
  - { src: dist/stage/completion.fish, dst: /usr/share/fish/vendor_completions.d/armd.fish }
  - { src: dist/stage/doc, dst: /usr/share/doc/armd, type: tree }

scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
