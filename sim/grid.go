package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/link"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// Grid gives a study more axes. Each list that is not empty replaces one setting, and
// the study runs for every combination, which is a case. A case has the values that
// it would have as a study by itself.
//
// A study may have 10000 cases, and 100000 points in all, counting those of each user.
type Grid struct {
	Antennas, Users []int          // Matrices, Taps, UserPowers and Pilots then serve with their first users
	Slots           []int          // of DFT or Zadoff-Chu pilots, or a Band's PilotSymbols
	Profiles        []ofdm.Profile // of a Band
	DelaySpreads    []float64      // of a Band with a Shape, in seconds

	// Comparators is for each [Random], [Greedy] and [SequentialSINR] design. Other
	// receivers run once, with the first value.
	Comparators []int

	Offset, Noise, FlipRate []float64 // of the Board
	Stuck, Inverted         []int     // numbers of the board's outputs

	Carrier, PhaseNoise, Ageing []float64 // of the Drift
	Interferers                 []int
	InterfererGain              []float64 // in dB

	// Adapt, unless nil, may change each case once its sizes and Board are set, and before
	// its Comparators are. It is for what depends on them, such as the pairs that a
	// design is allowed. It may be called several times for a case, and must make the same
	// changes each time.
	Adapt func(*Study) error
}

// These limits on a study are stated in the doc comment of Grid.
const (
	maxCases  = 10000
	maxPoints = 100000
)

// gridCase is the study of one case, and the settings that only a grid can give it.
type gridCase struct {
	Study
	slots       *int // nil unless the grid lists them
	comparators *int // nil unless the grid lists them
}

// axis is one list of a grid.
type axis struct {
	name   string
	values []string // as errors print them
	set    func(c *gridCase, i int)
}

func newAxis[T int | float64 | ofdm.Profile](name string, values []T, set func(c *gridCase, value T)) axis {
	a := axis{name: name, set: func(c *gridCase, i int) { set(c, values[i]) }}
	for _, value := range values {
		a.values = append(a.values, fmt.Sprint(value))
	}
	return a
}

// checkDistinct refuses a value that is given twice.
func (a axis) checkDistinct() error {
	seen := map[string]bool{}
	for _, value := range a.values {
		if seen[value] {
			return check.Value("%s has %s %.60s twice", check.Name("the Grid"), a.name, value)
		}
		seen[value] = true
	}
	return nil
}

// grid is the cases of a study, numbered with the last axis fastest.
type grid struct {
	study Study
	axes  []axis // that have any values
	cases int
}

// axes returns an axis for each list, whether or not it has values. The cases are numbered in this order of the axes.
func (lists *Grid) axes() []axis {
	return []axis{
		newAxis("antennas", lists.Antennas, func(c *gridCase, n int) { c.Antennas = n }),
		newAxis("users", lists.Users, func(c *gridCase, n int) { c.Users = n }),
		newAxis("profile", lists.Profiles, (*gridCase).setProfile),
		newAxis("delay spread", lists.DelaySpreads, (*gridCase).setDelaySpread),
		newAxis("offset", lists.Offset, func(c *gridCase, v float64) { c.Board.Offset = v }),
		newAxis("noise", lists.Noise, func(c *gridCase, v float64) { c.Board.Noise = v }),
		newAxis("flip rate", lists.FlipRate, func(c *gridCase, v float64) { c.Board.FlipRate = v }),
		newAxis("stuck", lists.Stuck, func(c *gridCase, n int) { c.Board.Stuck = n }),
		newAxis("inverted", lists.Inverted, func(c *gridCase, n int) { c.Inverted = n }),
		newAxis("carrier", lists.Carrier, func(c *gridCase, v float64) { c.Drift.Carrier = v }),
		newAxis("phase noise", lists.PhaseNoise, func(c *gridCase, v float64) { c.Drift.PhaseNoise = v }),
		newAxis("ageing", lists.Ageing, func(c *gridCase, v float64) { c.Drift.Ageing = v }),
		newAxis("interferers", lists.Interferers, func(c *gridCase, n int) { c.Interferers = n }),
		newAxis("interferer gain", lists.InterfererGain, func(c *gridCase, v float64) { c.InterfererGain = v }),
		newAxis("slots", lists.Slots, func(c *gridCase, n int) { c.slots = &n }),
		newAxis("comparators", lists.Comparators, func(c *gridCase, n int) { c.comparators = &n }),
	}
}

// newGrid checks the lists of a study's Grid, and counts its cases.
func newGrid(study Study) (*grid, error) {
	lists := study.Grid
	g := &grid{study: study, cases: 1}
	for _, a := range lists.axes() {
		if len(a.values) == 0 {
			continue
		}
		g.axes = append(g.axes, a)
		g.cases *= len(a.values)
		if err := a.checkDistinct(); err != nil {
			return nil, err
		}
		if err := check.Limit("the number of cases that the lists make", g.cases, maxCases); err != nil {
			return nil, err
		}
	}
	profileFromShape := len(lists.Profiles) == 0 && check.OrZero(study.Band).Spacing != 0
	if len(lists.DelaySpreads) > 0 && !profileFromShape {
		return nil, check.Value("the Grid has DelaySpreads, which need a Band with a Spacing, and no Profiles")
	}
	if len(lists.Slots) > 0 && !link.Knowledge(study.Knowledge).UsesPilots() {
		return nil, check.Value("the Grid has Slots, but %v knowledge has no pilots", study.Knowledge)
	}
	return g, nil
}

// setProfile gives the study a copy of its Band with another Profile.
func (s *Study) setProfile(profile ofdm.Profile) {
	band := *check.OrZero(s.Band)
	band.Profile = profile
	s.Band = &band
}

// setDelaySpread gives the study a copy of its Band whose profile follows from another delay spread.
func (s *Study) setDelaySpread(seconds float64) {
	s.setProfile(nil)
	s.Band.DelaySpread = seconds
}

// prepare validates one case, and makes its link. Cases are prepared as they are needed,
// since each may hold a large prior.
func (g *grid) prepare(number int) (*preparedCase, error) {
	c := gridCase{Study: g.study}
	names := make([]string, len(g.axes))
	for i, a := range slices.Backward(g.axes) {
		value := number % len(a.values)
		number /= len(a.values)
		a.set(&c, value)
		names[i] = fmt.Sprintf("%s %.60s", a.name, a.values[value])
	}
	prepared, err := g.adaptAndPrepare(c)
	if err != nil && g.cases > 1 {
		return nil, fmt.Errorf("with %s: %w", strings.Join(names, ", "), err)
	}
	return prepared, err
}

// adaptAndPrepare lets the Grid's Adapt change a case that has its values, and then prepares the case.
func (g *grid) adaptAndPrepare(c gridCase) (*preparedCase, error) {
	lists := g.study.Grid
	c.Grid = Grid{}
	if lists.Adapt != nil {
		c.Receivers = slices.Clone(c.Receivers) // Adapt may change these two in place.
		c.Band = clone(c.Band)
		if err := lists.Adapt(&c.Study); err != nil {
			return nil, err
		}
	}
	return c.prepare(lists)
}

// prepare gives the case its comparators and its slots, which Adapt does not see, and validates it.
func (c *gridCase) prepare(lists Grid) (*preparedCase, error) {
	if err := c.checkReceivers(); err != nil {
		return nil, err
	}
	if c.comparators != nil {
		isFirst := *c.comparators == lists.Comparators[0]
		if err := c.resize(*c.comparators, isFirst); err != nil {
			return nil, err
		}
	}
	config := c.config()
	config.FirstUsers = len(lists.Users) > 0
	if c.slots != nil {
		if err := check.AtLeast("the number of pilot slots", *c.slots, 1); err != nil {
			return nil, err
		}
		config.Slots = *c.slots
	}
	return prepareCase(c.Study, config)
}

// clone returns a pointer to a copy, or nil for nil.
func clone[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

// resize gives so many comparators to each design that has a size. It drops the other receivers,
// unless keepOthers is set.
func (s *Study) resize(comparators int, keepOthers bool) error {
	var receivers []Receiver
	resized := false
	for _, r := range s.Receivers {
		design, ok := part.As[resizable](r.Design)
		if ok {
			r.Design = design.withComparators(comparators)
			resized = true
		}
		if ok || keepOthers {
			receivers = append(receivers, r)
		}
	}
	if !resized {
		return check.Value("a list of %s needs a random, SINR or greedy design among the %s", check.Name("Comparators"), check.Name("Receivers"))
	}
	s.Receivers = receivers
	return check.Blame("Design", check.Comparators(s.Antennas, comparators))
}
