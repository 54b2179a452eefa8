package main

import (
	_ "embed"
	"fmt"
	"math"
	"strings"
)

// curves.csv holds the 529 plotted points of the paper, by Fernandes, Shao,
// Landau and de Lamare.
//
//go:embed curves.csv
var curves string

// outdated stands in for Fig. 9, whose points are not available. It holds the
// BER at 30 dB from an independent NumPy model, over 600 channels.
var outdated = map[float64]map[string]float64{
	0.8: {"none-plain": 0.032, "none": 0.029, "random-plain": 0.019, "random": 0.015},
	0.4: {"none-plain": 0.147, "none": 0.134, "random-plain": 0.138, "random": 0.115},
}

type verdict int

const (
	unpublished verdict = iota
	within
	missed
)

func (v verdict) String() string { return [...]string{"", "ok", "MISS"}[v] }

// references returns the values that a figure's points are compared with.
func references(figure int) (map[key]float64, error) {
	values := map[key]float64{}
	for _, line := range strings.Fields(curves)[1:] {
		var (
			k     key
			value float64
		)
		_, err := fmt.Sscan(strings.ReplaceAll(line, ",", " "), &k.figure, &k.metric, &k.antennas, &k.users, &k.receiver, &k.comparators, &k.snr, &value)
		if err != nil {
			return nil, fmt.Errorf("curves.csv: %q: %w", line, err)
		}
		if k.figure == figure {
			values[k] = value
		}
	}
	for lambda, row := range outdated {
		for receiver, value := range row {
			k := key{9, "ber", 16, 4, receiver, 0, 30, lambda}
			if strings.HasPrefix(receiver, "random") {
				k.comparators = 32
			}
			if figure == k.figure {
				values[k] = value
			}
		}
	}
	return values, nil
}

// judge gives each point that has a reference its verdict. Every reference must
// have its point.
func judge(figure int, points []point) ([]point, error) {
	values, err := references(figure)
	if err != nil {
		return nil, err
	}
	for i := range points {
		p := &points[i]
		reference, ok := values[p.key]
		if !ok {
			continue
		}
		delete(values, p.key)
		p.reference, p.verdict = reference, missed
		if p.low, p.high = p.allowed(); p.low <= p.value && p.value <= p.high {
			p.verdict = within
		}
	}
	for k := range values {
		return nil, fmt.Errorf("the published point %+v was not computed", k)
	}
	return points, nil
}

// allowed returns the range in which our value must lie: a share of the
// reference, its rounding, and three of our standard errors.
func (p point) allowed() (low, high float64) {
	share, oneSided := 0.0, p.receiver == "adc2" || p.receiver == "adc3"
	switch {
	case p.metric == "ber" && p.reference <= 1e-4: // these rest on a handful of errors
		return 0, 2e-4 + 3*p.stdErr
	case p.figure == 6: // whose tails depend on a geometry that the paper does not state
		share, oneSided = 0.2, oneSided || p.snr > 10 && (p.receiver == "full" || p.receiver == "unquantized")
	case p.metric == "ber" && p.reference >= 1e-2:
		share = 0.1
	case p.metric == "ber":
		share = 0.25
	case p.figure == 10:
		share = 0.05
	case p.figure == 7, p.metric == "mse_simulated", p.metric == "mse_analytic" && p.receiver == "random":
		share = 0.02
	}
	margin := share*p.reference + 0.00005 + 3*p.stdErr
	if oneSided {
		return 0, p.reference + margin
	}
	return math.Max(0, p.reference-margin), p.reference + margin
}
