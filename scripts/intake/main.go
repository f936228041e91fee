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
	"text/tabwriter"
	"time"
)

const (
	maxRounds   = 20
	maxDuration = 30 * time.Second
)

type options struct {
	specbot, probot      string
	rounds               int
	warmUp, measure      time.Duration
	failingGitHub, redis bool
}

// trial is one server under one kind of comment, over all rounds.
type trial struct {
	server, comments string
	text             string
	start            func(context.Context, *rig) (*process, error)

	rates, cpuMicros, peaks []float64
}

func main() {
	var opts options
	flag.StringVar(&opts.specbot, "specbot", "", "the specbot binary")
	flag.StringVar(&opts.probot, "probot", "", "the folder that holds node_modules/probot and app.mjs")
	flag.IntVar(&opts.rounds, "rounds", 5, "how many times to run each trial")
	flag.DurationVar(&opts.warmUp, "warm-up", 2*time.Second, "load before each measurement")
	flag.DurationVar(&opts.measure, "measure", 3*time.Second, "length of each measurement")
	flag.BoolVar(&opts.failingGitHub, "failing-github", false, "answer specbot's workers with 502 at once, so that they compete for the processor")
	flag.BoolVar(&opts.redis, "redis", false, "also store commands in a redis-server that syncs every write; it must be on the PATH")
	flag.Parse()
	if err := run(opts); err != nil {
		fmt.Fprintln(os.Stderr, "intake:", err)
		os.Exit(2)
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
	r, err := newRig(opts)
	if err != nil {
		return err
	}
	defer r.close()

	// Probot's handler is empty, so one kind of comment is like the other to it.
	trials := []*trial{
		{server: "Probot", comments: "ordinary", text: ordinaryComment, start: startProbot},
		{server: "specbot", comments: "ordinary", text: ordinaryComment, start: startSpecbot},
		{server: "specbot", comments: "commands", text: commandComment, start: startSpecbot},
	}
	if opts.redis {
		trials = append(trials, &trial{server: "specbot on Redis", comments: "commands", text: commandComment, start: startSpecbotWithRedis})
	}
	for round := range opts.rounds {
		for _, t := range trials {
			if err := t.run(ctx, r); err != nil {
				return fmt.Errorf("%s, %s: %w", t.server, t.comments, err)
			}
			fmt.Fprintf(os.Stderr, "round %d: %s, %s: %.0f a second, %.0f MiB\n", round+1, t.server, t.comments, t.rates[round], t.peaks[round])
		}
	}
	return report(trials)
}

func (t *trial) run(ctx context.Context, r *rig) error {
	p, err := t.start(ctx, r)
	if err != nil {
		return err
	}
	defer p.stop()
	l := newLoad(p.address, t.text)
	if _, err := l.send(ctx, r.warmUp); err != nil {
		return err
	}
	cpuBefore, errBefore := p.cpuTime()
	began := time.Now()
	accepted, errSend := l.send(ctx, r.measure)
	took := time.Since(began)
	cpuAfter, errAfter := p.cpuTime()
	peak, errPeak := p.peakMiB()
	if err := errors.Join(errBefore, errSend, errAfter, errPeak); err != nil {
		return err
	}
	t.rates = append(t.rates, float64(accepted)/took.Seconds())
	t.cpuMicros = append(t.cpuMicros, float64((cpuAfter-cpuBefore).Microseconds())/float64(accepted))
	t.peaks = append(t.peaks, peak)
	if t.text == commandComment {
		return p.confirmStored(ctx, l.sent.Load())
	}
	return nil
}

func report(trials []*trial) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SERVER\tCOMMENTS\tMEDIAN/S\tRANGE\tRATIO\tPEAK MIB\tRATIO\tCPU µS EACH")
	base := trials[0]
	for _, t := range trials {
		fmt.Fprintf(table, "%s\t%s\t%.0f\t%.0f-%.0f\t%.2f\t%.0f\t%.2f\t%.0f\n", t.server, t.comments,
			median(t.rates), slices.Min(t.rates), slices.Max(t.rates), median(t.rates)/median(base.rates),
			slices.Max(t.peaks), slices.Max(t.peaks)/slices.Max(base.peaks), median(t.cpuMicros))
	}
	return table.Flush()
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
