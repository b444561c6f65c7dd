version: "2"

run:
  build-tags: [hil, browser, peers]

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - godox
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        unsafe:
          files: ["$all", "!**/internal/rt/*.go", "!**/internal/drives/socketcan/*.go"]
          deny:
            - pkg: unsafe
              desc: unsafe belongs in rt and the CAN socket only
        # Each layer may import only the packages of armd that it lists.
        rt:
          files: ["**/internal/rt/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        kin:
          files: ["**/internal/kin/*.go", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin$]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        format:
          files: ["**/internal/format/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin$, armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        beneath-kin:
          files: ["**/internal/kin/*/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin, armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        drives:
          files: ["**/internal/drives/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin$, armd/internal/drives, armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        safety:
          files: ["**/internal/safety/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt, armd/internal/kin, armd/internal/drives, armd/internal/safety]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        motion:
          files: ["**/internal/motion/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin, armd/internal/safety, armd/internal/motion, armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        control:
          files: ["**/internal/control/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        sim:
          files: ["**/internal/sim/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/control, armd/internal/sim, armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        core:
          files: ["**/internal/core/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt, armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/sim/rig]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        config:
          files: ["**/internal/config/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt, armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/format, armd/internal/config, armd/configs]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        script:
          files: ["**/internal/script/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin$, armd/internal/safety$, armd/internal/format, armd/internal/script]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        wire-types:
          files: ["**/internal/api/*.go", "!$test"]
          list-mode: lax
          allow: [armd/internal/format]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        client:
          files: ["**/internal/api/client/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin$, armd/internal/format, armd/internal/script, armd/internal/api$]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        authority:
          files: ["**/internal/supervisor/authority/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/api$]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        link:
          files: ["**/internal/supervisor/link/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/sim/rig, armd/internal/api$, armd/internal/supervisor/authority]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        plan:
          files: ["**/internal/supervisor/plan/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt, armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/format, armd/internal/config, armd/internal/script, armd/internal/api$, armd/internal/supervisor/store]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        supervisor:
          files: ["**/internal/supervisor/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt, armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/sim, armd/internal/format, armd/internal/config, armd/internal/script, armd/internal/api$, armd/internal/supervisor, armd/internal/version, armd/configs]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        servers:
          files: ["**/internal/api/*/**", "!**/internal/api/web/webtest/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/kin, armd/internal/safety, armd/internal/control$, armd/internal/format, armd/internal/config, armd/internal/script, armd/internal/api, armd/internal/supervisor, armd/internal/version]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
        daemon:
          files: ["**/internal/daemon/**", "!$test"]
          list-mode: lax
          allow: [armd/internal/rt, armd/internal/kin, armd/internal/drives, armd/internal/safety, armd/internal/motion, armd/internal/control, armd/internal/core, armd/internal/sim, armd/internal/format, armd/internal/config, armd/internal/api, armd/internal/supervisor, armd/internal/version]
          deny: [{ pkg: armd/, desc: "imports point one way: see docs/architecture.md" }]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: blank-imports
        - name: context-as-argument
          arguments: [{ allowTypesBefore: "*testing.T,testing.TB" }]
        - name: dot-imports
        - name: error-return
        - name: exported
          arguments: [disableChecksOnConstants, disableChecksOnMethods, disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
  exclusions:
    presets: [std-error-handling] # Close, Flush and printing

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
