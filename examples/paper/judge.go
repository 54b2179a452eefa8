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

// verdict says how a point compares with its reference.
type verdict int

const (
	unpublished verdict = iota // It has no reference.
	within
	missed
)

func (v verdict) String() string { return [...]string{"", "ok", "MISS"}[v] }

// references returns the values that a figure's points are compared with.
func references(figure int) (map[key]float64, error) {
	if figure == 9 {
		return outdatedReferences(), nil
	}
	values := map[key]float64{}
	rows := strings.Fields(curves)[1:] // without the header
	for _, row := range rows {
		var (
			k     key
			value float64
		)
		fields := strings.ReplaceAll(row, ",", " ")
		_, err := fmt.Sscan(fields, &k.figure, &k.metric, &k.antennas, &k.users, &k.receiver, &k.comparators, &k.snr, &value)
		if err != nil {
			return nil, fmt.Errorf("curves.csv: %q: %w", row, err)
		}
		if k.figure == figure {
			values[k] = value
		}
	}
	return values, nil
}

// outdatedReferences returns the references of Fig. 9.
func outdatedReferences() map[key]float64 {
	values := map[key]float64{}
	for lambda, row := range outdated {
		for receiver, value := range row {
			k := key{figure: 9, metric: "ber", antennas: 16, users: 4, receiver: receiver, snr: 30, lambda: lambda}
			if strings.HasPrefix(receiver, "random") {
				k.comparators = 32
			}
			values[k] = value
		}
	}
	return values
}

// judge gives each point that has a reference its verdict. Every reference must
// have its point.
func judge(figure int, points []point) ([]point, error) {
	unmatched, err := references(figure)
	if err != nil {
		return nil, err
	}
	for i := range points {
		p := &points[i]
		reference, ok := unmatched[p.key]
		if !ok {
			continue
		}
		delete(unmatched, p.key)
		p.reference = reference
		p.low, p.high = p.allowed()
		if p.low <= p.value && p.value <= p.high {
			p.verdict = within
		} else {
			p.verdict = missed
		}
	}
	for k := range unmatched {
		return nil, fmt.Errorf("the published point %+v was not computed", k)
	}
	return points, nil
}

// allowed returns the range in which our value must lie. Its margin is a share of the reference,
// plus the reference's rounding, plus three of our standard errors. docs/figures.md has the table.
func (p point) allowed() (low, high float64) {
	if p.metric == "ber" && p.reference <= 1e-4 { // Such a reference rests on a handful of errors.
		return 0, 2e-4 + 3*p.stdErr
	}
	const rounding = 0.00005
	margin := p.allowedShare()*p.reference + rounding + 3*p.stdErr
	if p.mayBeLower() {
		return 0, p.reference + margin
	}
	return math.Max(0, p.reference-margin), p.reference + margin
}

// allowedShare returns the share of the reference by which our value may differ from it.
func (p point) allowedShare() float64 {
	switch {
	case p.figure == 6: // The paper does not state its geometry.
		return 0.2
	case p.metric == "ber" && p.reference >= 1e-2:
		return 0.1
	case p.metric == "ber":
		return 0.25
	case p.figure == 10:
		return 0.05
	case p.figure == 7, p.metric == "mse_simulated":
		return 0.02
	case p.metric == "mse_analytic" && p.receiver == "random": // The published curve is of one network.
		return 0.02
	}
	return 0 // The other closed forms must agree in every printed digit.
}

// mayBeLower reports whether our value may be any amount under the reference. Our multi-bit receivers
// beat the published ones, and the tails of Fig. 6 depend on its geometry.
func (p point) mayBeLower() bool {
	switch p.receiver {
	case "adc2", "adc3":
		return true
	case "full", "unquantized":
		return p.figure == 6 && p.snr > 10
	}
	return false
}
