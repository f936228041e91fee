// Package cli holds the commands that work on a checkout, and the root command
// and exit codes that specbot and specbot-cli share.
//
// A command is one file and one line in commands below, and both programs then
// have it. Nothing here may import the server's packages, which take minutes to
// compile; a test in cmd/specbot-cli checks that.
//
// # Paths
//
// The repository is the nearest folder at or above PATH with .git, or else with .github/specbot.yml, or else is
// guessed from folders such as .specify and specs. check does not read .gitignore. Its text format shows paths
// from the working directory, Markdown from the feature, and the others from the repository.
//
// With trace --base, the policy is that revision's, the states describe the change alone, and there are no
// descriptions, labels or issues to go by. Without it, the two notices that only repeat a row's state are listed
// in JSON alone, but count for --fail-on. The HTML is tested in Chromium only.
package cli
