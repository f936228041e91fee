package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/specbot-dev/specbot/internal/git/mirror"
)

var (
	mirrorsOn   = prometheus.NewDesc("specbot_mirrors_enabled", "Whether this replica can keep mirrors.", nil, nil)
	mirrorCount = prometheus.NewDesc("specbot_mirrors", "Mirrors that this replica keeps or is fetching.", nil, nil)
	mirrorBytes = prometheus.NewDesc("specbot_mirror_bytes", "Disk space that they take.", nil, nil)
)

// Cache is what the metrics read of a server's mirrors.
type Cache interface {
	Off() error
	List() []mirror.Info
}

// WatchMirrors has each scrape read the cache.
func (m *Metrics) WatchMirrors(cache Cache) { m.registry.MustRegister(cacheCollector{cache}) }

// MirrorEvent counts something that happened to a mirror.
func (m *Metrics) MirrorEvent(event mirror.Event) {
	if counter := m.mirrorEvents[event]; counter != nil {
		counter.Inc()
	}
}

func mirrorCounters(add promauto.Factory) map[mirror.Event]prometheus.Counter {
	fetches := add.NewCounterVec(prometheus.CounterOpts{Name: "specbot_mirror_fetches_total", Help: "Fetches that ended."}, []string{"result"})
	evictions := add.NewCounterVec(prometheus.CounterOpts{Name: "specbot_mirror_evictions_total", Help: "Mirrors deleted."}, []string{"reason"})
	return map[mirror.Event]prometheus.Counter{
		mirror.Fetched:     fetches.WithLabelValues("done"),
		mirror.FetchFailed: fetches.WithLabelValues("failed"),
		mirror.TooLarge:    fetches.WithLabelValues("too_large"),
		mirror.Evicted:     evictions.WithLabelValues("space"),
		mirror.Damaged:     evictions.WithLabelValues("damaged"),
		mirror.Removed:     evictions.WithLabelValues("access_lost"),
	}
}

type cacheCollector struct{ Cache }

func (cacheCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{mirrorsOn, mirrorCount, mirrorBytes} {
		out <- desc
	}
}

func (c cacheCollector) Collect(out chan<- prometheus.Metric) {
	var on, count, bytes float64
	if c.Off() == nil {
		on = 1
	}
	for _, m := range c.List() {
		if m.TooLargeFor == 0 {
			count, bytes = count+1, bytes+float64(m.Bytes)
		}
	}
	out <- gauge(mirrorsOn, on)
	out <- gauge(mirrorCount, count)
	out <- gauge(mirrorBytes, bytes)
}
