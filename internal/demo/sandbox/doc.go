// Package sandbox is a stateful stand-in for GitHub, on real git objects, for tests and the demo.
//
// The bot sees a REST API and a git host on loopback, and receives signed webhooks. The caller plays the people:
//
//	gh, err := sandbox.New(sandbox.Options{Fail: func(err error) { t.Fatal(err) }})
//	defer gh.Close()
//	conform.Check(t, gh)           // in tests: validate all traffic against GitHub's own descriptions
//	bot := start(gh.URL(), gh.App()) // App has the id, private key and webhook secret
//	gh.SetWebhookURL(bot + "/webhook")
//
//	repo := gh.CreateRepo("acme/library", sandbox.Files{"README.md": "# Library\n"})
//	maintainer := repo.User("maintainer", sandbox.Write)
//	issue := maintainer.OpenIssue("Renew a loan", "Members can renew a loan once.")
//	gh.LoseNext("POST .*/pulls$", 1) // the pull request is opened, but the bot never hears so
//	maintainer.Comment(issue, "/specify")
//
//	err = gh.Until(ctx, func() bool { return len(repo.Pulls()) == 1 })
//	spec := repo.File(repo.Pulls()[0].Head, "specs/001-renew-loan/spec.md")
//
// An [Actor] acts, a [Repo] gives snapshots of what a person would see, and the [Server] controls
// faults ([Fault]), webhooks and the App's installations. All are safe for concurrent use.
// An action that GitHub would refuse goes to [Options.Fail]; a snapshot of something absent is a zero value.
//
// A file is about one subject: its state and rules, its wire formats and its handlers. The larger subjects
// keep the last two in NAME_api.go or NAME_json.go. routes.go lists the endpoints, which are only those
// that the bot calls, and the actor files hold what people do.
//
// It follows GitHub's documentation and API descriptions, and has not been compared with live GitHub.
// Where those are silent it takes the reading that is harder on a client: a completed check run stays
// completed, and a pull request's base.sha does not follow its base branch until the head moves.
package sandbox
