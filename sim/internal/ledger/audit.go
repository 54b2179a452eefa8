package ledger

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Audit finds out whether stored counts come from one run, and so can be continued.
//
// A finished file of format version 1 does not say whether it was merged from shards that
// each stopped by themselves. Its point that stopped first is run again, which tells.
type Audit struct {
	Case  int     // the case of the study whose trials Rerun needs
	Rerun *Result // has one case, in which that point is the only one to run

	point  int
	stored Counts
	path   string
}

// audit returns the audit that the old counts need before they grow, or nil if they need none.
func (g *growth) audit() *Audit {
	old := &g.old.Cases[0]
	first := 0 // the point that stopped first
	for point, counts := range old.Points {
		if counts.Trials < old.Points[first].Trials {
			first = point
		}
	}
	stored := old.Points[first]
	stoppedEarly := stored.Trials < old.Share()
	mayBeMerged := stored.Trials >= 2*leastTrials // Two shards that had stopped would have had leastTrials each.
	if g.old.origin != unrecorded || !stoppedEarly || !mayBeMerged {
		return nil
	}
	target := g.places[place{curve: first / len(old.Levels)}]
	rerun := g.grown.Cases[target.inCase]
	rerun.Stop = Stop{Errors: old.Stop.Errors, Width: old.Stop.Width}
	rerun.Trials = stored.Trials + 1

	point := rerun.point(target.curve, old.Levels[first%len(old.Levels)])
	ended := rerun.noCounts()
	ended.Done = true
	rerun.Points = slices.Repeat([]Counts{ended}, len(rerun.Points))
	rerun.Points[point] = rerun.noCounts()
	return &Audit{
		Case:   target.inCase,
		Rerun:  &Result{Cases: []Case{rerun}},
		point:  point,
		stored: stored,
		path:   g.old.path,
	}
}

// Verdict returns an error unless the finished Rerun gave the stored counts.
func (a *Audit) Verdict() error {
	const tolerance = 1e-3 // Rounding can turn a tied decision, so the totals need not be equal.
	got := a.Rerun.Cases[0].Points[a.point]
	gap := math.Abs(got.Total() - a.stored.Total())
	if got.Trials != a.stored.Trials || gap > tolerance*a.stored.Total() {
		return errMerged(a.path)
	}
	return nil
}

func errMerged(path string) error {
	return check.Errorf(ErrMismatch, "%s was merged from shards under a stop rule, and cannot grow; grow the shards, and merge them again", path)
}
