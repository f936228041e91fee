- id: specbot
  name: specbot check
  description: Checks the Spec Kit, Kiro and OpenSpec features that a commit touches.
  language: golang
  # "go install" names the program after its folder, cmd/bot.
  entry: bot check --changed
  files: (?i)(\.md|specbot\.ya?ml|\.openspec\.yaml)$
  require_serial: true
