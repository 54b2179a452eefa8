package ledger

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Merge joins the shards of one study, given in any order.
func Merge(shards []*Result) (*Result, error) {
	ordered, err := inOrder(shards)
	if err != nil {
		return nil, err
	}
	whole := ordered[0].Snapshot()
	whole.path = ""
	for i := range whole.Cases {
		c := &whole.Cases[i]
		c.Shard = Shard{Count: 1}
		for _, shard := range ordered[1:] {
			if err := c.pool(&shard.Cases[i]); err != nil {
				return nil, check.Errorf(ErrMismatch, "%s does not go with the shards before it: %v", shard.name(), err)
			}
		}
		if len(ordered) > 1 && c.Stop.endsPoints() {
			whole.origin = merged
		}
		for point, state := range c.States() {
			if state == Running {
				return nil, unfinished(ordered, i, point)
			}
			if !c.Points[point].Done {
				c.Points[point] = c.noCounts() // It is skipped, and only some shards ran it.
			}
		}
	}
	return whole, nil
}

// pool adds the counts of another shard of the case.
func (c *Case) pool(other *Case) error {
	for i, theirs := range other.Curves {
		curve := &c.Curves[i]
		curve.Amended = curve.Amended && theirs.Amended
		curve.Amendment = cmp.Or(curve.Amendment, theirs.Amendment)
		if curve.Amendment != "" && !curve.Amended {
			return errors.New("one was made before the correction that " + printable(curve.Amendment))
		}
	}
	if c.Captions == nil {
		c.Captions = other.Captions
	}
	for point, counts := range other.Points {
		c.Points[point] = c.Points[point].plus(counts)
	}
	return nil
}

// unfinished names the first shard that has yet to finish a point of a case.
func unfinished(shards []*Result, number, point int) error {
	first := shards[0]
	for _, shard := range shards {
		if !shard.Cases[number].Points[point].Done {
			first = shard
			break
		}
	}
	return check.Errorf(ErrMismatch, "%s is unfinished; run it again to resume it", first.name())
}

// inOrder requires each shard of one study once, and sorts them.
func inOrder(shards []*Result) ([]*Result, error) {
	if len(shards) == 0 {
		return nil, check.Value("there are no shards to merge")
	}
	first := shards[0]
	count := first.shard().Count
	byIndex := map[int]*Result{}
	for _, r := range shards {
		if err := r.sameStudy(first); err != nil {
			return nil, check.Errorf(ErrMismatch, "%s is from another study than %s: %v", r.name(), first.name(), err)
		}
		if r.shard().Count != count {
			return nil, check.Errorf(ErrMismatch, "%s is from another split than %s", r.name(), first.name())
		}
		if earlier := byIndex[r.shard().Index]; earlier != nil {
			return nil, check.Errorf(ErrMismatch, "%s repeats %s", r.name(), earlier.name())
		}
		byIndex[r.shard().Index] = r
	}
	var ordered []*Result
	for index := range count {
		if byIndex[index] == nil {
			return nil, check.Errorf(ErrMismatch, "shard %d/%d is missing, with %d missing in all", index, count, count-len(byIndex))
		}
		ordered = append(ordered, byIndex[index])
	}
	return ordered, nil
}

// errPoints reports a file whose texts agree with the study's, and whose counts do not.
var errPoints = errors.New("its points are not those of its settings")

// sameStudy returns nil if r is of the wanted study, whatever its shard, and otherwise an error that
// says how it differs.
func (r *Result) sameStudy(want *Result) error {
	if len(r.Cases) != len(want.Cases) {
		return fmt.Errorf("it has %d cases, not %d", len(r.Cases), len(want.Cases))
	}
	for i := range r.Cases {
		got := &r.Cases[i]
		wanted := &want.Cases[i]
		if list := compare(got.Texts(), wanted.Texts()); list != nil {
			return errors.New(list.withNotes(got, wanted).String())
		}
		if got.Events != wanted.Events {
			return errPoints
		}
	}
	return nil
}

// pooledFromSomeShards reports whether a merged result is known to have a point that some
// shards skipped by a floor of their own. [Merge] never gives such a result, but a file of an earlier
// release may hold one.
func (r *Result) pooledFromSomeShards() bool {
	if r.origin != merged {
		return false
	}
	for i := range r.Cases {
		c := &r.Cases[i]
		for point, state := range c.States() {
			if state == Ended && !c.Stop.endsPoints() && c.Short(point) {
				return true
			}
		}
	}
	return false
}
