// Package queue keeps acknowledged work until it is done. The embedded store
// and Redis meet one contract.
//
// # Retries
//
// Pauses start at 0.25 s and double. While people cannot be told of a failure, the job is tried at least every
// 10 minutes. A postponed job keeps its place in its thread; one that gave up and is retried goes to the end.
//
// # Formats
//
// To change what is stored, raise Format and write new fixtures; existing ones are never rewritten:
//
//	go test ./internal/queue/boltstore ./internal/queue/redisstore -new-fixture
package queue
