package check

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRewordChangesOnlyNames(t *testing.T) {
	words := Words{"Slots": "-slots", "Powers": "-powers", "WithAxes": "-axes"}
	few := AtLeast("Slots", 0, 1)
	cases := map[string]struct {
		err           error
		plain, worded string
	}{
		"a check": {
			err:    few,
			plain:  "invalid value: Slots is 0, want at least 1",
			worded: "invalid value: -slots is 0, want at least 1",
		},
		"a name with no word": {
			err:    Limit("Blocks", 3, 2),
			plain:  "too large: Blocks is 3, and the limit is 2",
			worded: "too large: Blocks is 3, and the limit is 2",
		},
		"a name with an index": {
			err:    Within("Powers[2]", 3, 0, 1),
			plain:  "invalid value: Powers[2] is 3, want a number from 0 to 1",
			worded: "invalid value: -powers[2] is 3, want a number from 0 to 1",
		},
		"a file that is called as a name is": {
			err:    &fs.PathError{Op: "read", Path: "Slots", Err: Text("%s lacks %s", "Slots", Name("Slots"))},
			plain:  "read Slots: Slots lacks Slots",
			worded: "read Slots: Slots lacks -slots",
		},
		"advice inside a note": {
			err:    Text("100%% of %q is taken; %v", "%s", Text("see %s", Name("WithAxes"))),
			plain:  `100% of "%s" is taken; see WithAxes`,
			worded: `100% of "%s" is taken; see -axes`,
		},
		"advice for Go": {
			err:    Text("want a tone%s", ForGo(", or nil")),
			plain:  "want a tone, or nil",
			worded: "want a tone",
		},
		"advice that only some commands can take": {
			err:    Text("few%v%v", Advice("; add %s", Name("Slots")), Advice(", or %s and %s", Name("Powers"), Name("Blocks"))),
			plain:  "few; add Slots, or Powers and Blocks",
			worded: "few; add -slots",
		},
		"two wrapped errors": {
			err:    fmt.Errorf("first %w, then %w too", Text("%s", Name("Slots")), Text("%s", Name("Powers"))),
			plain:  "first Slots, then Powers too",
			worded: "first -slots, then -powers too",
		},
		"blame, once for each word": {
			err:    Blame("Powers", Blame("Blocks", Blame("Powers", Blame("WithAxes", errors.New("no"))))),
			plain:  "no",
			worded: "no; see -axes and -powers",
		},
		"an error that is reworded already": {
			err:    Reworded(Blame("Slots", errors.New("no")), Words{"Slots": "-pilots"}),
			plain:  "no; see -pilots",
			worded: "no; see -pilots",
		},
		"blame on what is named": {
			err:    Blame("Slots", few),
			plain:  "invalid value: Slots is 0, want at least 1",
			worded: "invalid value: -slots is 0, want at least 1",
		},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			assert.EqualError(t, c.err, c.plain)
			assert.Equal(t, c.worded, Reword(c.err, words))
			assert.EqualError(t, Reworded(c.err, words), c.worded)
		})
	}
}

func TestRewordedErrorsKeepTheirKinds(t *testing.T) {
	err := Reworded(Blame("Slots", Shape("in %s: %w", Name("Slots"), fs.ErrNotExist)), nil)
	assert.ErrorIs(t, err, ErrShape)
	assert.ErrorIs(t, err, fs.ErrNotExist)
	assert.NotErrorIs(t, err, ErrValue)
	assert.NoError(t, Reworded(Blame("Slots", nil), nil))
}

func TestPassingChecksAllocateNothing(t *testing.T) {
	values := []float64{1, -1}
	allocations := testing.AllocsPerRun(10, func() {
		_ = Blame("Slots", First(Count("Slots", 300, 400), Within("Noise", 0.5, 0, 1), Signs("z", values)))
	})
	assert.Zero(t, allocations)
}
