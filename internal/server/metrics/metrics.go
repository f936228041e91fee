// Package metrics is what the server tells Prometheus. No label names a
// repository, an account or an installation.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/queue"
)

// Metrics is one server's registry. It is safe for concurrent use.
type Metrics struct {
	registry *prometheus.Registry

	webhooks       *prometheus.CounterVec
	webhookSeconds prometheus.Histogram
	jobs           *prometheus.CounterVec
	jobSeconds     *prometheus.HistogramVec
	requests       *prometheus.CounterVec
	requestSeconds prometheus.Histogram
	quota          *quota
	modelTokens    *prometheus.CounterVec
	mirrorEvents   map[mirror.Event]prometheus.Counter
}

// New returns metrics that read the backlog at each scrape.
func New(backlog func(context.Context) (queue.Stats, error)) *Metrics {
	m := &Metrics{registry: prometheus.NewRegistry(), quota: new(quota)}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		backlogCollector(backlog), m.quota)

	add := promauto.With(m.registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	seconds := func(name, help string, from, to float64) prometheus.HistogramOpts {
		return prometheus.HistogramOpts{Name: name, Help: help, Buckets: doubling(from, to)}
	}
	m.webhooks = counter("specbot_webhooks_total", "Deliveries received.", "event", "outcome")
	m.webhookSeconds = add.NewHistogram(seconds("specbot_webhook_duration_seconds", "Time taken to answer a delivery.", 0.001, 10))
	m.jobs = counter("specbot_jobs_total", "Runs of a job that ended.", "kind", "outcome")
	m.jobSeconds = add.NewHistogramVec(seconds("specbot_job_duration_seconds", "Time taken by one run of a job.", 0.125, 1000), []string{"kind"})
	m.requests = counter("specbot_github_requests_total", "Requests sent to GitHub. The status is 0 where no answer came.", "method", "status")
	m.requestSeconds = add.NewHistogram(seconds("specbot_github_request_duration_seconds", "Time that GitHub took to answer.", 0.025, 10))
	m.modelTokens = counter("specbot_model_tokens_total", "Tokens bought from the model.", "direction")
	m.ModelTokens(0, 0)
	m.mirrorEvents = mirrorCounters(add)
	return m
}

func doubling(from, to float64) []float64 {
	buckets := []float64{from}
	for from < to {
		from *= 2
		buckets = append(buckets, from)
	}
	return buckets
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler {
	const concurrentScrapes = 8 // each asks the store
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: concurrentScrapes})
}

// Webhook counts a delivery.
func (m *Metrics) Webhook(event, outcome string, took time.Duration) {
	m.webhooks.WithLabelValues(event, outcome).Inc()
	m.webhookSeconds.Observe(took.Seconds())
}

// Job counts one run of a job.
func (m *Metrics) Job(kind string, outcome queue.Outcome, took time.Duration) {
	m.jobs.WithLabelValues(kind, string(outcome)).Inc()
	m.jobSeconds.WithLabelValues(kind).Observe(took.Seconds())
}

// GitHubRequest counts a request. remaining is negative if GitHub did not say.
func (m *Metrics) GitHubRequest(method string, status, remaining int, took time.Duration) {
	m.requests.WithLabelValues(method, strconv.Itoa(status)).Inc()
	m.requestSeconds.Observe(took.Seconds())
	if remaining >= 0 {
		m.quota.observe(remaining)
	}
}

// ModelTokens counts what an answer cost.
func (m *Metrics) ModelTokens(input, output int) {
	m.modelTokens.WithLabelValues("input").Add(float64(max(input, 0)))
	m.modelTokens.WithLabelValues("output").Add(float64(max(output, 0)))
}
