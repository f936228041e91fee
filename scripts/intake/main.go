// Command intake measures how fast specbot and Probot take signed webhooks. It
// starts both servers itself, on loopback. Run it through scripts/bench-intake.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"
)

const (
	maxRounds   = 20
	maxDuration = 30 * time.Second
)

type options struct {
	specbot, probot string
	rounds          int
	warmUp, measure time.Duration
}

// trial is one server under one kind of comment, over all rounds.
type trial struct {
	name, comment string
	server        server
	rates         []float64
}

func main() {
	var opts options
	flag.StringVar(&opts.specbot, "specbot", "", "the specbot binary")
	flag.StringVar(&opts.probot, "probot", "", "the folder that holds node_modules/probot and app.mjs")
	flag.IntVar(&opts.rounds, "rounds", 5, "how many times to run each trial")
	flag.DurationVar(&opts.warmUp, "warm-up", 2*time.Second, "load before each measurement")
	flag.DurationVar(&opts.measure, "measure", 3*time.Second, "length of each measurement")
	flag.Parse()
	if err := run(opts); err != nil {
		fmt.Fprintln(os.Stderr, "intake:", err)
		os.Exit(1)
	}
}

func run(opts options) error {
	if opts.specbot == "" || opts.probot == "" {
		return errors.New("run scripts/bench-intake, which builds and installs the two servers")
	}
	if opts.rounds < 1 || opts.rounds > maxRounds || opts.measure <= 0 || opts.warmUp < 0 || opts.warmUp+opts.measure > maxDuration {
		return fmt.Errorf("use 1 to %d rounds, of at most %v each", maxRounds, maxDuration)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	github, err := startGitHub()
	if err != nil {
		return err
	}
	defer github.Close()

	probot := &trial{name: "Probot, ordinary comments", comment: ordinaryComment, server: github.probot(opts.probot)}
	ordinary := &trial{name: "specbot, ordinary comments", comment: ordinaryComment, server: github.specbot(opts.specbot)}
	commands := &trial{name: "specbot, commands stored", comment: commandComment, server: github.specbot(opts.specbot)}
	trials := []*trial{probot, ordinary, commands}
	for range opts.rounds {
		for _, t := range trials {
			if err := t.run(ctx, opts); err != nil {
				return fmt.Errorf("%s: %w", t.name, err)
			}
		}
	}
	for _, t := range trials {
		fmt.Printf("%-28s %6.0f a second (%.0f to %.0f)\n", t.name, median(t.rates), slices.Min(t.rates), slices.Max(t.rates))
	}
	ratio := median(ordinary.rates) / median(probot.rates)
	fmt.Printf("specbot takes ordinary comments at %.2f times Probot's rate\n", ratio)
	return nil
}

// run measures one round, in a new process.
func (t *trial) run(ctx context.Context, opts options) error {
	p, err := t.server.start(ctx)
	if err != nil {
		return err
	}
	defer p.stop()
	l := newLoad(p.address, t.comment)
	if _, err := l.send(ctx, opts.warmUp); err != nil {
		return err
	}
	began := time.Now()
	accepted, err := l.send(ctx, opts.measure)
	if err != nil {
		return err
	}
	t.rates = append(t.rates, float64(accepted)/time.Since(began).Seconds())
	if t.comment == commandComment {
		return p.confirmStored(ctx, l.sent.Load())
	}
	return nil
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
