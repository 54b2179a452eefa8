package main

import (
	"github.com/onebit-mimo/onebit/sim"
)

var metricLabels = map[sim.Metric]string{
	sim.BER:           "BER",
	sim.EstimationMSE: "Estimation MSE",
	sim.SumRate:       "Sum rate (bits per channel use)",
	sim.BLER:          "BLER",
	sim.CodedBER:      "Coded BER",
	sim.LLRRate:       "Rate from LLRs (bits per channel use)",
}

// countsErrors reports whether a metric is an error rate.
func countsErrors(m sim.Metric) bool { return m == sim.BER || m == sim.BLER || m == sim.CodedBER }

func (p point) isErrorRate() bool { return countsErrors(p.Metric) }

func (p point) noErrors() bool { return p.isErrorRate() && p.Value == 0 }

// counted names the things among which an error rate counts its errors.
func (p point) counted() string {
	if p.Metric == sim.BLER {
		return "blocks"
	}
	return "bits"
}

// metric returns the metric of the first point. Other points have another only if all are error rates.
func (v *view) metric() sim.Metric { return v.points[0].Metric }

func (v *view) mixesMetrics() bool {
	return !allAgree(v.points, func(p point) sim.Metric { return p.Metric })
}

// metricLabel names what the curves measure.
func (v *view) metricLabel() string {
	if v.mixesMetrics() {
		return "Error rate"
	}
	return metricLabels[v.metric()]
}
