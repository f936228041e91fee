package metrics

import (
	"context"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	statsTimeout = 2 * time.Second
	quotaMemory  = 5 * time.Minute
)

var (
	storeUp     = prometheus.NewDesc("specbot_store_up", "Whether the store answered this scrape.", nil, nil)
	backlogJobs = prometheus.NewDesc("specbot_backlog_jobs", "Jobs that are not finished, over all replicas.", nil, nil)
	backlogAge  = prometheus.NewDesc("specbot_backlog_age_seconds", "Age of the oldest job that is not finished.", nil, nil)
	failedJobs  = prometheus.NewDesc("specbot_failed_jobs", "Jobs that gave up and can be retried.", nil, nil)
	quotaLeft   = prometheus.NewDesc("specbot_github_rate_limit_remaining", "The fewest requests that any installation recently had left for the hour.", nil, nil)
)

func gauge(desc *prometheus.Desc, value float64) prometheus.Metric {
	return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value)
}

type backlogCollector func(context.Context) (queue.Stats, error)

func (backlogCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{storeUp, backlogJobs, backlogAge, failedJobs} {
		out <- desc
	}
}

// Collect reports the backlog. It is left out when unknown, since zero would look healthy.
func (read backlogCollector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), statsTimeout)
	defer cancel()
	stats, err := read(ctx)
	if err != nil {
		out <- gauge(storeUp, 0)
		return
	}
	var age time.Duration
	if !stats.Oldest.IsZero() {
		age = max(time.Since(stats.Oldest), 0)
	}
	out <- gauge(storeUp, 1)
	out <- gauge(backlogJobs, float64(stats.Pending))
	out <- gauge(backlogAge, age.Seconds())
	out <- gauge(failedJobs, float64(stats.Failed))
}

// quota is the lowest rate limit remaining of the last few minutes, so that an
// installation in trouble is not hidden by the next answer to a healthy one.
type quota struct {
	mu     sync.Mutex
	lowest int
	at     time.Time
}

func (q *quota) observe(remaining int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if remaining <= q.lowest || time.Since(q.at) > quotaMemory {
		q.lowest, q.at = remaining, time.Now()
	}
}

func (*quota) Describe(out chan<- *prometheus.Desc) { out <- quotaLeft }

// Collect reports the reading for up to an hour, by when GitHub has reset the quota.
func (q *quota) Collect(out chan<- prometheus.Metric) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if time.Since(q.at) < time.Hour {
		out <- gauge(quotaLeft, float64(q.lowest))
	}
}
