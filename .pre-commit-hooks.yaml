- id: specbot
  name: specbot check
  description: Checks the Spec Kit, Kiro and OpenSpec features that a commit touches.
  language: golang
  entry: specbot-cli check --changed
  files: (?i)(\.md|specbot\.ya?ml|\.openspec\.yaml)$
  require_serial: true
