package receiver

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
)

// Report is what all the blocks so far have shown. Before the first block it has no Users and no Outputs.
type Report struct {
	Blocks  int
	Suspect int // of those blocks; if most are, the rest of the report cannot be trusted either

	SkippedRows int // which are in no block; in a stream, also those that are still held back

	Users []UserReport

	// Outputs has the verdict on each output of the board, with its Offset as a share of the samples' root
	// mean square. It is nil under [WithIdealLink].
	Outputs []detect.OutputReport

	// Notes is what to know before trusting the bits. None of them is a reason to stop.
	Notes []error
}

// UserReport is what the blocks have shown of one user.
type UserReport struct {
	// Power is the user's power over the mean of all users, since signs say little of the overall power.
	Power float64

	// Carrier is the mean carrier offset, in the units of [WithCarrier], and CarrierSpread is its standard deviation
	// between blocks. Both are 0 if no offset is allowed for.
	Carrier, CarrierSpread float64

	// PredictedBER is the bit error rate that the LLRs imply, before any decoding.
	PredictedBER float64
}

// totals is sums over the blocks. Its size does not grow with them.
type totals struct {
	blocks, suspect int
	antennaPowers   []float64

	// These go by user.
	userPowers, predictedErrors []float64
	carriers, carrierSquares    []float64
}

func newTotals(antennas, users int) totals {
	return totals{
		antennaPowers:   make([]float64, antennas),
		userPowers:      make([]float64, users),
		predictedErrors: make([]float64, users),
		carriers:        make([]float64, users),
		carrierSquares:  make([]float64, users),
	}
}

// add takes in a block, and its outputs as the detector had them.
func (r *reception) add(b Block, z []float64) error {
	r.blocks++
	if b.Findings.Suspect {
		r.suspect++
	}
	for _, tap := range b.Taps {
		for i, entry := range tap.Complex().RawCMatrix().Data {
			r.antennaPowers[i/r.frame.Users] += math.Pow(cmplx.Abs(entry), 2)
		}
	}
	floats.Add(r.userPowers, b.Findings.Powers)
	for user, turn := range b.Findings.Carriers {
		share := turn / r.frame.turnPerShare()
		r.carriers[user] += share
		r.carrierSquares[user] += share * share
	}
	layout := pam.Layout{Users: r.frame.Users, BitsPerSymbol: r.frame.Constellation.Bits()}
	for place, llr := range b.LLR { // A bit is decided wrongly with the probability 1/(1+e^|LLR|).
		r.predictedErrors[layout.UserOf(place)] += 1 / (1 + math.Exp(math.Abs(llr)))
	}
	if r.diagnosis == nil {
		return nil
	}
	return r.diagnosis.Add(z, b.Findings)
}

// report returns the report on so many rows.
func (r *reception) report(rows int) (Report, error) {
	report := Report{Blocks: r.blocks, Suspect: r.suspect, SkippedRows: rows - r.blocks*r.frame.Rows(), Notes: slices.Clone(r.firstNotes)}
	if r.blocks == 0 {
		return report, nil
	}
	blocks := float64(r.blocks)
	meanPower := max(stat.Mean(r.userPowers, nil), math.SmallestNonzeroFloat64)
	for user, power := range r.userPowers {
		carrier := r.carriers[user] / blocks
		squaredDeviations := max(r.carrierSquares[user]-carrier*r.carriers[user], 0)
		report.Users = append(report.Users, UserReport{
			Power:         power / meanPower,
			Carrier:       carrier,
			CarrierSpread: math.Sqrt(squaredDeviations / max(blocks-1, 1)),
			PredictedBER:  r.predictedErrors[user] / (blocks * float64(r.frame.UserBits())),
		})
	}
	note := func(format string, args ...any) { report.Notes = append(report.Notes, check.Text(format, args...)) }

	const faint = 0.1
	rising := slices.Sorted(slices.Values(r.antennaPowers))
	median := rising[len(rising)/2]
	var weak []int
	for antenna, power := range r.antennaPowers {
		if power < faint*median {
			weak = append(weak, antenna)
		}
	}
	if weak != nil {
		note("these antennas receive under a tenth of the median one's power, from a deep fade or from being unplugged: %s", check.Spans(weak))
	}
	if r.diagnosis == nil {
		return report, nil
	}

	outputs, err := r.diagnosis.Report()
	if err != nil {
		return Report{}, err
	}
	report.Outputs = outputs
	miswired, invertedComparators := 0, 0
	for i, output := range outputs {
		outputs[i].Offset /= r.rms
		if output.Verdict == detect.Miswired {
			miswired++
		}
		if output.Verdict == detect.Inverted && i >= 2*r.net.Antennas() {
			invertedComparators++
		}
	}
	if miswired > len(outputs)/4 {
		note("so many miswired outputs suggest another cause: check %s and the order of the outputs, and that packed bits have the lowest first", theNetwork)
	}
	if r.has(withChannels) && invertedComparators > r.net.Comparators()/2 {
		note("most comparators are taken for inverted; if it is the ADCs that are, which looks the same, then every symbol is negated")
	}
	return report, nil
}
