// Package github is the bot's only way to GitHub's API. It signs in as an App, pages, paces, retries and
// caches, and shows a commit as an [io/fs.FS]. No go-github type crosses its boundary.
//
// A request that is safe to repeat is retried a few times. One that is not (it would post a second
// comment, say) is sent once: after a [Transient] error the caller must read GitHub again to learn
// whether it took effect. Rate limits are never waited out here; they come back as a [*LimitError].
//
// An [App] hands out a [Repo], whose methods are in a file for each subject: refs, commits, issues,
// comments, pulls and checks. Each describes a request for the client to send, and errors.go explains
// a refusal. A commit's tree is built from listings and blobs, which are cached by object id.
package github
