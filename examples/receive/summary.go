package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
)

// summary is what is printed at the end: the library's report, and the blocks and the errors behind it.
type summary struct {
	receiver.Report
	frame frame
	sent  *sentBits // nil if they are not known

	bits        int // in all the results
	hasCarriers bool
	misfits     []int     // the blocks that do not fit
	undecoded   [][]int   // by user: the blocks whose codewords fail their checks
	errors      []float64 // by user
}

func newSummary(f frame, sent *sentBits) *summary {
	return &summary{frame: f, sent: sent, undecoded: make([][]int, f.Users), errors: make([]float64, f.Users)}
}

// add takes in the next block.
func (s *summary) add(block receiver.Block) {
	number := s.Blocks
	result := resultOf(block)
	s.Blocks++
	s.bits += len(result)
	s.hasCarriers = block.Findings.Carriers != nil
	if block.Findings.Suspect {
		s.misfits = append(s.misfits, number)
	}
	layout := pam.Layout{Users: s.frame.Users, BitsPerSymbol: s.frame.Constellation.Bits()}
	for user, word := range block.Words {
		layout.BitsPerSymbol = len(word.Message) // Each message lies in one piece, like one long symbol.
		if !word.Converged {
			s.undecoded[user] = append(s.undecoded[user], number)
		}
	}
	if s.sent != nil {
		for _, place := range s.sent.errorsIn(number, result) {
			s.errors[layout.UserOf(place)]++
		}
	}
}

func (s *summary) predictedBER() (mean float64) {
	for _, user := range s.Users {
		mean += user.PredictedBER / float64(len(s.Users))
	}
	return mean
}

func (s *summary) measuredBER() float64 { return floats.Sum(s.errors) / float64(s.bits) }

// decoded returns the number of codewords that pass their checks. Without a code, every user counts in every block.
func (s *summary) decoded() int { return s.Blocks*len(s.Users) - len(slices.Concat(s.undecoded...)) }

// text returns a table of the users, the totals, and the verdicts on the board.
func (s *summary) text() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	addRow := func(user, power, carrier, predicted, wrong string) {
		cells := []string{user, power}
		if s.hasCarriers {
			cells = append(cells, carrier)
		}
		cells = append(cells, predicted)
		if s.sent != nil {
			cells = append(cells, wrong)
		}
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) // Writing to memory cannot fail.
	}
	addRow("user", "power over the mean", "carrier offset", "predicted BER", "wrong bits")
	for i, user := range s.Users {
		power := fmt.Sprintf("%+.1f dB", 10*math.Log10(user.Power))
		carrier := fmt.Sprintf("%+.3f%%", 100*user.Carrier)
		if s.Blocks > 1 {
			carrier += fmt.Sprintf(" ± %.3f", 100*user.CarrierSpread)
		}
		addRow(fmt.Sprint(i), power, carrier, fmt.Sprintf("%.1e", user.PredictedBER), fmt.Sprintf("%.0f", s.errors[i]))
	}
	_ = table.Flush()

	if s.frame.Code == nil {
		fmt.Fprintf(&text, "predicted BER %.2e\n", s.predictedBER())
	} else {
		fmt.Fprintf(&text, "predicted BER %.2e before decoding\n", s.predictedBER())
		fmt.Fprintf(&text, "%d of %d codewords pass their parity checks\n", s.decoded(), s.Blocks*len(s.Users))
	}
	if s.sent != nil {
		fmt.Fprintf(&text, "BER %.2e: %.0f of %d bits are wrong\n", s.measuredBER(), floats.Sum(s.errors), s.bits)
	}
	if s.Outputs == nil {
		return text.String()
	}

	byVerdict := map[detect.Verdict][]int{}
	for i, output := range s.Outputs {
		byVerdict[output.Verdict] = append(byVerdict[output.Verdict], i)
	}
	fmt.Fprintf(&text, "%d of %d outputs are ok", len(byVerdict[detect.Healthy]), len(s.Outputs))
	for _, verdict := range []detect.Verdict{detect.Inverted, detect.Stuck, detect.Miswired} {
		if byVerdict[verdict] != nil {
			fmt.Fprintf(&text, "; %v: %s", verdict, check.Spans(byVerdict[verdict]))
		}
	}
	return text.String() + "\n"
}

// warnings names the blocks whose bits are in doubt, and the flags that may be at fault.
func (s *summary) warnings() (warnings []error) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Errorf(format, args...)) }
	if s.misfits != nil {
		const untrusted = ". Nor can the carriers and the verdicts on the board be trusted. "
		advice := untrusted + "Check -pilots, -constellation and -snr, or allow for more with -carrier, -ageing, -interferers or under OFDM -taps"
		switch {
		case 2*len(s.misfits) <= s.Blocks:
			advice = ""
		case s.frame.Pilots == nil:
			advice = untrusted + "Check -channel, -axes, -start, -constellation and -snr"
		}
		warn("%d of %s do not fit, and their bits may be wrong whatever their LLRs say: %s%s", len(s.misfits), check.Counted(s.Blocks, "block"), check.Spans(s.misfits), advice)
	}

	if s.decoded() == 0 {
		warn("no codeword was decoded; check -code-rate, -constellation and -interleaver, and that the transmitters do not scramble")
		return warnings
	}
	for user, blocks := range s.undecoded {
		if blocks != nil {
			warn("user %d is not decoded in these blocks: %s", user, check.Spans(blocks))
		}
	}

	const (
		unrelated = 0.3 // a BER near the 0.5 of bits that have nothing to do with those sent
		working   = 0.1 // a BER well under that
	)
	if s.measuredBER() > unrelated && s.predictedBER() < working {
		warn("far more bits are wrong than their LLRs predict; check that -sent has the order of -bits, with its last axis fastest")
	}
	return warnings
}
