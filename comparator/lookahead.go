package comparator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// lookahead makes the passes of a large design, in which a search would read its whole table
// from memory for each slot. It has no table.
//
// Candidates that score well go on doing so for many slots. So a search among a shortlist of
// the best fills some slots on trial. Its updates then go to all the candidates in one product,
// which also shows whether an unlisted candidate might have won one of those slots. From the first
// such slot on, the picks are taken back. The picks that stay are therefore those of the plain search.
type lookahead struct {
	*options
	all     *candidates
	model   signs.Model
	outputs *signs.Outputs
	scores  scores // for all the candidates
	atStart []int  // the output in each slot at the start of the pass
}

// The picks do not depend on these two, which trade the size of a trial against how often its
// picks are taken back. Five designs of 128 comparators at 64x16 and 10 dB took 21 trials, and
// 4 picks back. With 16 slots they took 40 trials, and with 64 slots 89 picks back. With half
// the shortlist they took 23 picks back, and twice the shortlist saved one trial.
const (
	// maxTrialSlots is the most slots that one trial fills.
	maxTrialSlots = 32
	// listedPerPlace is the number of the best candidates on a shortlist, for each output in use.
	listedPerPlace = 2
)

const (
	// unlistedMargin is how near, in relative terms, an unlisted candidate's gain may come to a
	// pick's before the pick is taken back. It is a thousand times a tie, so that every close call
	// is decided among all the candidates.
	unlistedMargin = 1e-6
	// maxSignalToNoise is the largest amplitude of a source over the noise, 80 dB, at which a design
	// looks ahead. The covariances of a Survey are differences of values that large. Their rounding
	// is then about 1e-12, which is well under maxRoundingError.
	maxSignalToNoise = 1e4
)

// suitsLookahead reports whether a design can look ahead, and is large enough to gain by it.
func (o *options) suitsLookahead(c *candidates, model signs.Model, slots int) bool {
	if o.disjoint {
		return false
	}
	places := c.samples + slots
	candidates := len(c.Rows())
	listed := (1 + listedPerPlace) * places
	large := places*candidates >= largeTable
	shortlistIsShort := listed <= candidates/4
	return large && shortlistIsShort && floats.Norm(model.F.Data, math.Inf(1)) <= maxSignalToNoise
}

func newLookahead(o *options, s *dense.Scratch, c *candidates, model signs.Model, slots int) *lookahead {
	outputs := model.Observe(s, c.Front)
	return &lookahead{
		options: o,
		all:     c,
		model:   model,
		outputs: outputs,
		scores:  newScores(o.ctx, s, streamLoading(outputs, model), c.samples+slots),
	}
}

// inUse returns the output in each place.
func (l *lookahead) inUse(slots []int) []int {
	chosen := make([]int, l.all.samples)
	for i := range chosen {
		chosen[i] = i
	}
	return append(chosen, slots...)
}

// beginAt computes the scores afresh, with the given slot open.
func (l *lookahead) beginAt(slots []int, open int) {
	s := dense.Borrow()
	defer s.Release()
	survey := l.model.Survey(s, l.outputs, l.inUse(slots))
	chosen := l.inUse(slots)
	chosen[l.all.samples+open] = signs.Empty
	l.scores.compute(s, chosen, survey)
}

// pass is the design's pass. After a trial that was cut short, it makes the next one shorter.
func (l *lookahead) pass(slots []int, done func(slot int)) error {
	l.atStart = slices.Clone(slots)
	l.beginAt(slots, 0)
	last := len(slots) - 1
	length := maxTrialSlots
	for slot := 0; slot <= last; {
		if err := l.ctx.Err(); err != nil {
			return err
		}
		// The last slot is in no trial, as there is no slot to open after it.
		filled := l.fillSome(slots, slot, min(length, last-slot))
		for range filled {
			done(slot)
			slot++
		}
		length = min(maxTrialSlots, 2*filled)
	}
	return l.ctx.Err()
}

// fillSome fills the open slot with the best of all the candidates. Unless the length is 0, it
// then runs a trial over that many slots from the open one on, keeps the picks that are confirmed,
// and opens the slot after them. It returns the number of slots that it filled.
func (l *lookahead) fillSome(slots []int, open, length int) int {
	s := dense.Borrow()
	defer s.Release()
	before := l.inUse(slots)
	slots[open] = l.all.replace(l.scores.gains, slots[open])
	if length == 0 {
		return 1
	}
	t := l.runTrial(s, slots, open, length)
	if len(t.picks) == 0 { // Not even the first pick could be taken in by an update.
		l.beginAt(slots, open+1)
		return 1
	}
	survey := l.model.Survey(s, l.outputs, append(before, t.picks...))
	confirmed := t.apply(&l.scores, survey)
	for i := 1; i < confirmed; i++ {
		l.all.release(slots[open+i])
		slots[open+i] = t.picks[i]
		l.all.take(slots[open+i])
	}
	if confirmed < len(t.picks) {
		t.undoFrom(confirmed, &l.scores, survey)
	}
	return confirmed
}

// shortlist returns the ADCs, the outputs in use and the best of the rest, in ascending order.
//
// The comparators with which a design starts nearly all share a sample. As the last of them leave,
// the others suddenly score well again, so the last trial of a pass lists them too.
func (l *lookahead) shortlist(s *dense.Scratch, slots int, lastTrial bool) (listed []int) {
	gains := l.scores.gains
	ascending := s.Vector(len(gains))
	copy(ascending, gains)
	slices.Sort(ascending)
	wanted := listedPerPlace * (l.all.samples + slots)
	threshold := ascending[len(ascending)-wanted]
	for output, gain := range gains {
		isADC := output < l.all.samples
		if isADC || l.all.taken[output] || gain > threshold {
			listed = append(listed, output)
		}
	}
	if lastTrial {
		listed = append(listed, l.atStart...)
		slices.Sort(listed)
	}
	return slices.Compact(listed)
}

// runTrial runs a search among a shortlist over the given number of slots. It starts at the open
// slot, whose pick has been made. It ends early if the search has to be rebuilt.
func (l *lookahead) runTrial(s *dense.Scratch, slots []int, open, length int) *trial {
	end := open + length
	listed := l.shortlist(s, len(slots), end == len(slots)-1)
	few, local := l.restrict(listed, slots)
	search := newFlatSearch(l.ctx, s, l.model, few.Front, len(slots))
	search.beginAt(local, open)
	// The first step compares the running variance with a fresh one, and so notices any rounding
	// that the scores of all the candidates have gathered.
	search.variance[local[open]] = l.scores.variance[slots[open]]

	t := newTrial(s, &search.search, listed, l.all.samples+open, length)
	for slot := open; slot < end && l.ctx.Err() == nil; slot++ {
		if slot > open {
			local[slot] = few.replace(search.gains, local[slot])
		}
		gain := search.gains[local[slot]]
		updated := search.tryFill(slot, local[slot])
		if !updated {
			break
		}
		t.record(&search.search, listed[local[slot]], gain)
	}
	return t
}

// restrict returns the listed outputs as candidates of their own, and the index among them of the
// output in each slot.
func (l *lookahead) restrict(listed, slots []int) (few *candidates, local []int) {
	rows := make([]signs.Row, len(listed))
	for i, output := range listed {
		rows[i] = l.all.Rows()[output]
	}
	few = l.candidatesOf(l.all.samples, rows)
	local = make([]int, len(slots))
	for i, output := range slots {
		local[i], _ = slices.BinarySearch(listed, output)
		few.take(local[i])
	}
	return few, local
}
