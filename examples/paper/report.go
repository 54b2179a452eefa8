package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/onebit-mimo/onebit/internal/store"
)

// report prints every point that has a reference, and returns an error on a miss.
func report(figure int, points []point, took time.Duration) error {
	counts := map[verdict]int{}
	fmt.Println("Fig.", figure)
	for _, p := range points {
		counts[p.verdict]++
		if p.verdict != unpublished {
			fmt.Printf("  %-12s %-34s %3g dB   ours %-10.6g reference %-10.6g allowed %-10.6g to %-10.6g %v\n",
				p.panel(), p.curve(), p.snr, p.value, p.reference, p.low, p.high, p.verdict)
		}
	}
	judged := counts[within] + counts[missed]
	fmt.Printf("  %d of %d points are within their allowances, in %v\n\n", counts[within], judged, took.Round(time.Second))
	var err error
	if counts[missed] > 0 {
		err = fmt.Errorf("figure %d misses %d points", figure, counts[missed])
	}
	return errors.Join(err, robustBeatsPlain(points))
}

// robustBeatsPlain checks the claim of Fig. 9, at the SNRs where channel error
// outweighs the noise.
func robustBeatsPlain(points []point) error {
	for _, robust := range points {
		twin := robust.key
		twin.receiver += plainSuffix
		for _, p := range points {
			if p.key == twin && p.snr >= 10 && robust.value >= p.value {
				return fmt.Errorf("at %s and %v dB, robust %s does not beat plain", p.panel(), p.snr, robust.receiver)
			}
		}
	}
	return nil
}

func writeCSV(path string, points []point) error {
	out := []byte("figure,metric,antennas,users,receiver,comparators,snr_db,value,std_err,lambda,reference,allowed_low,allowed_high,verdict\n")
	for _, p := range points {
		lambda := ""
		if p.lambda != 0 {
			lambda = fmt.Sprint(p.lambda)
		}
		judged := ",,," // four empty columns
		if p.verdict != unpublished {
			judged = fmt.Sprintf("%g,%.10g,%.10g,%v", p.reference, p.low, p.high, p.verdict)
		}
		out = fmt.Appendf(out, "%d,%s,%d,%d,%s,%d,%g,%.10g,%.10g,%s,%s\n",
			p.figure, p.metric, p.antennas, p.users, p.receiver, p.comparators, p.snr, p.value, p.stdErr, lambda, judged)
	}
	return store.Write(path, out)
}

// panel returns the name of the part of a figure in which the point lies.
func (p point) panel() string {
	if p.lambda != 0 {
		return fmt.Sprintf("lambda = %g", p.lambda)
	}
	antennas := p.antennas - p.antennas%2 // Fig. 3 draws 9 antennas beside 8, and 17 beside 16.
	return fmt.Sprintf("%dx%d", antennas, p.users)
}

// curve returns the name of the point's curve.
func (p point) curve() string {
	name := p.receiver
	if p.comparators > 0 {
		name += fmt.Sprintf(" (%d)", p.comparators)
	}
	if p.antennas%2 == 1 {
		name += ", one more antenna"
	}
	if kind, ok := strings.CutPrefix(p.metric, "mse_"); ok {
		name += ", " + kind
	}
	return name
}
