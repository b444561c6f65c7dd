package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"armd/internal/api"
	"armd/internal/safety"
)

// metricsHandler serves the cell's figures, and those of the supervisor's process.
func metricsHandler(status func() api.Status) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { metrics(out).collect(status()) }),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collectors.NewGoCollector(),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
}

type metrics chan<- prometheus.Metric

// collect leaves out where the arm is, since /metrics needs no token.
func (m metrics) collect(s api.Status) {
	m.counter("cycles_total", "Cycles of the core.", s.Cycles)
	m.counter("overruns_total", "Cycles that missed their deadline.", s.Overruns)
	m.counter("faults_total", "Faults since the start.", s.Faults)
	m.gauge("period_seconds", "The period of the core.", s.Period)
	m.gauge("wake_mean_seconds", "How late the core woke in the last second, on average.", s.Loop.WakeMean)
	m.gauge("wake_max_seconds", "How late the core woke in the last second, at worst.", s.Loop.WakeMax)
	m.gauge("cycle_mean_seconds", "How long a cycle took in the last second, on average.", s.Loop.CycleMean)
	m.gauge("cycle_max_seconds", "How long a cycle took in the last second, at worst.", s.Loop.CycleMax)
	m.gauge("override_ratio", "The speed override.", s.Override)
	m.gauge("sigma_min", "The distance to a singularity.", s.SigmaMin)
	for _, state := range safety.States {
		m.gauge("state", "1 for the state that the cell is in.", level(s.State == string(state)), "state", string(state))
	}
	for _, drive := range s.Drives {
		m.gauge("drive_ok", "1 while the drive has no problem.", level(drive.Problem == ""), "joint", drive.Joint)
		m.gauge("following_error", "The target less the encoder, in radians or metres.", drive.FollowingError, "joint", drive.Joint)
	}
	for _, bus := range s.Buses {
		m.gauge("bus_load_ratio", "The share of the bit rate in use.", bus.Load, "bus", bus.Name)
		m.counter("bus_received_frames_total", "CAN frames received.", bus.Received, "bus", bus.Name)
		m.counter("bus_sent_frames_total", "CAN frames sent.", bus.Sent, "bus", bus.Name)
		m.counter("bus_ignored_frames_total", "Foreign, short or malformed CAN frames.", bus.Ignored, "bus", bus.Name)
		m.counter("bus_error_frames_total", "CAN error frames.", bus.ErrorFrames, "bus", bus.Name)
	}
}

func (m metrics) gauge(name, help string, value float64, label ...string) {
	m.add(prometheus.GaugeValue, name, help, value, label)
}

func (m metrics) counter(name, help string, count uint64, label ...string) {
	m.add(prometheus.CounterValue, name, help, float64(count), label)
}

// add takes a label as its name and its value, or none.
func (m metrics) add(kind prometheus.ValueType, name, help string, value float64, label []string) {
	half := len(label) / 2
	m <- prometheus.MustNewConstMetric(prometheus.NewDesc("armd_"+name, help, label[:half], nil), kind, value, label[half:]...)
}

func level(on bool) float64 {
	if on {
		return 1
	}
	return 0
}
