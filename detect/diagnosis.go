package detect

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Verdict is what a [Diagnosis] says of one output of a board.
type Verdict int

const (
	// Healthy is an output that follows its input, even with an offset or occasional flips.
	Healthy Verdict = iota
	// Inverted is an output that gives -1 for +1.
	Inverted
	// Stuck is an output that hardly ever changes.
	Stuck
	// Miswired is an output that changes, but not with the samples that the network gives it.
	Miswired
)

// String returns "ok", "inverted", "stuck" or "miswired".
func (v Verdict) String() string {
	return check.EnumName("Verdict", v, "ok", "inverted", "stuck", "miswired")
}

// polarity returns the factor that makes an output right, or 0 if none does.
func (v Verdict) polarity() float64 {
	switch v {
	case Healthy:
		return 1
	case Inverted:
		return -1
	case Stuck, Miswired:
	}
	return 0
}

// OutputReport is what a capture shows of one output. The offset of a stuck or miswired output means nothing.
type OutputReport struct {
	Offset   float64 // in the units of the samples
	FlipRate float64 // near 1 for an inverted output, and a half for a stuck one
	Verdict  Verdict
}

const (
	// An output is stuck if its rarer value has under stuckShare of at least fewestSlots slots. An offset of the
	// samples' whole RMS still gives that value 16% of the slots. Such an output looks stuck once in 70,000 times.
	stuckShare  = 0.01
	fewestSlots = 64

	// A stuck output is wrong half the time.
	stuckFlipRate = 0.5

	// A block votes for Miswired if the flip rate is over miswiredRate from both 0 and 1. A comparator
	// with one wrong input is wrong a third of the time, and one with two half the time.
	miswiredRate = 0.175

	// Where its ADCs differ, a comparator with one wrong input is wrong a quarter of the time, or less under
	// offsets. Half of that makes it Miswired.
	disagreeingRate = 0.125
)

// Diagnosis finds the faults of a board from a capture of its outputs. It has two sources of evidence.
//
// The first needs no channel. Where a comparator's two ADCs differ, its own output is known, and that shows
// which of the three are inverted, and whether they share their samples. [NewDiagnosis] looks for this, and
// [Diagnosis.UndoInversions] undoes the inversions. A receiver needs that help if many outputs are inverted, as on a
// board whose comparators all have the other convention. Large offsets can hide this evidence, but cannot fake it.
//
// The second is the [Findings] of each block, from a joint receiver [WithUnknownBoard] or from [ExamineBoard].
// [Diagnosis.Add] pools them, and [Diagnosis.Report] gives the verdicts.
//
// With an unknown channel, inverting both ADCs of an antenna is the same as negating its channel, unless
// comparators tie them to other antennas. On an antenna without such a comparator, one inverted ADC is
// found, but may be taken for the other. Inverting every output is the same as negating the whole
// channel, so it is not found, and does no harm.
//
// Only one goroutine at a time may call Add or Report. Others may call UndoInversions meanwhile.
type Diagnosis struct {
	adcs    int
	wiring  learn.Wiring
	balance balance // over all blocks

	fitting, suspect pooledFindings
}

// pooledFindings is what some blocks say of each output, after its correction.
type pooledFindings struct {
	blocks             int
	offsets, flipRates []float64           // their sums
	votes              [][Miswired + 1]int // by output and verdict
}

func newPooledFindings(outputs int) pooledFindings {
	return pooledFindings{
		offsets:   make([]float64, outputs),
		flipRates: make([]float64, outputs),
		votes:     make([][Miswired + 1]int, outputs),
	}
}

// NewDiagnosis starts the diagnosis of a board that is meant to be the given network. The outputs z are
// any vectors from it, laid end to end. A few hundred are enough to find most inversions.
func NewDiagnosis(net *comparator.Network, z []float64) (*Diagnosis, error) {
	if net.Antennas() == 0 {
		return nil, check.Unmade("net")
	}
	outputs := net.Outputs()
	if err := checkVectors(z, outputs); err != nil {
		return nil, err
	}
	return &Diagnosis{
		adcs:    2 * net.Antennas(),
		wiring:  learn.CheckWiring((*signs.Front)(net), z),
		balance: newBalance(outputs),
		fitting: newPooledFindings(outputs),
		suspect: newPooledFindings(outputs),
	}, nil
}

// checkVectors requires whole vectors of signs.
func checkVectors(z []float64, outputs int) error {
	if outputs == 0 {
		return check.Unmade("the diagnosis")
	}
	return check.Vectors("z", z, outputs)
}

// UndoInversions negates the outputs that [NewDiagnosis] found inverted, in vectors z that are laid end to end.
// Any that only the findings show stay as they are, since the receiver has learnt those by itself.
func (d *Diagnosis) UndoInversions(z []float64) error {
	polarities := check.OrZero(d).wiring.Polarities
	if err := checkVectors(z, len(polarities)); err != nil {
		return err
	}
	for vector := range slices.Chunk(z, len(polarities)) {
		for output, polarity := range polarities {
			vector[output] *= polarity
		}
	}
	return nil
}

// Add takes in one block: its outputs z after [Diagnosis.UndoInversions], and the findings on those.
func (d *Diagnosis) Add(z []float64, findings Findings) error {
	outputs := len(check.OrZero(d).wiring.Polarities)
	if err := checkVectors(z, outputs); err != nil {
		return err
	}
	if len(findings.Offsets) != outputs || len(findings.FlipRates) != outputs {
		return check.Shape("the findings have %d offsets and %d flip rates, want %d of each, as WithUnknownBoard gives",
			len(findings.Offsets), len(findings.FlipRates), outputs)
	}
	if err := check.First(check.Finite("Offsets", findings.Offsets), check.Finite("FlipRates", findings.FlipRates)); err != nil {
		return err
	}

	ofBlock := newBalance(outputs)
	ofBlock.add(z)
	d.balance.add(z)
	pool := &d.fitting
	if findings.Suspect {
		pool = &d.suspect
	}
	pool.blocks++
	for output, flipRate := range findings.FlipRates {
		if d.wiring.Polarities[output] < 0 {
			flipRate = 1 - flipRate // as the board gave it
		}
		vote := verdictOf(flipRate)
		if ofBlock.stuck(output) {
			vote = Stuck
			flipRate = stuckFlipRate
		}
		pool.offsets[output] += findings.Offsets[output]
		pool.flipRates[output] += flipRate
		pool.votes[output][vote]++
	}
	return nil
}

// verdictOf returns the verdict that a block's flip rate votes for.
func verdictOf(flipRate float64) Verdict {
	switch {
	case flipRate < miswiredRate:
		return Healthy
	case flipRate > 1-miswiredRate:
		return Inverted
	}
	return Miswired
}

// Report returns the state of each output as the board gave it, before any correction. Offsets and flip rates
// are means over the blocks. Blocks whose findings are Suspect count only if all are. It is an error if no block
// has been added.
//
// A verdict is the one that most blocks give. Stuck wins a tie that it is part of, and any other tie goes to the
// first of the constants. Whatever the blocks give, an output that hardly changes over all of them is Stuck, and a
// comparator that disagrees with its ADCs is Miswired.
func (d *Diagnosis) Report() ([]OutputReport, error) {
	d = check.OrZero(d)
	pool := d.fitting
	if pool.blocks == 0 {
		pool = d.suspect
	}
	if pool.blocks == 0 {
		return nil, check.Value("the diagnosis has no block, want a call of Add first")
	}
	reports := make([]OutputReport, len(d.wiring.Polarities))
	for output, votes := range pool.votes {
		mostVotes := slices.Max(votes[:])
		reports[output] = OutputReport{
			Offset:   pool.offsets[output] / float64(pool.blocks),
			FlipRate: pool.flipRates[output] / float64(pool.blocks),
			Verdict:  Verdict(slices.Index(votes[:], mostVotes)),
		}
		if votes[Stuck] == mostVotes || d.balance.stuck(output) {
			reports[output] = OutputReport{FlipRate: stuckFlipRate, Verdict: Stuck}
		}
	}

	adcPolarities := make([]float64, d.adcs)
	for adc := range adcPolarities {
		adcPolarities[adc] = reports[adc].Verdict.polarity()
	}
	for _, output := range d.wiring.Disagreeing(adcPolarities, disagreeingRate) {
		reports[output].Verdict = Miswired
	}
	return reports, nil
}

// balance is the sum of each output over some slots.
type balance struct {
	slots int
	sums  []float64
}

func newBalance(outputs int) balance { return balance{sums: make([]float64, outputs)} }

func (b *balance) add(z []float64) {
	for vector := range slices.Chunk(z, len(b.sums)) {
		b.slots++
		floats.Add(b.sums, vector)
	}
}

// stuck reports whether an output has hardly changed, in enough slots to tell.
func (b *balance) stuck(output int) bool {
	if b.slots < fewestSlots {
		return false
	}
	mean := b.sums[output] / float64(b.slots)
	rarerShare := (1 - math.Abs(mean)) / 2
	return rarerShare < stuckShare
}
