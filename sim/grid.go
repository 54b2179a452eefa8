package sim

import (
	"slices"

	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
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
	Profiles        []ofdm.Profile // of a Band; with Taps, only for its estimators and its Ageing
	DelaySpreads    []float64      // of a Band with a Shape and no Taps, in seconds

	// Comparators is for each [Random], [Greedy] and [SequentialSINR] design. The library's
	// other receivers run once, with the first value. A design of your own cannot be told its size,
	// and is refused: give it a Receiver for each size, in a study without this list.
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

// axis is one list of a grid.
type axis struct {
	*setting.Setting
	values []string // as errors print them
}

// grid is the cases of a study, numbered with the last axis fastest.
type grid struct {
	study Study
	axes  []axis // that have any values
	cases int
}

// nesting returns the settings in the order by which cases are numbered: the sizes, the band, all
// others in the order of their table, and last the two that Adapt does not see.
func nesting() []*setting.Setting {
	first := []*setting.Setting{setting.Antennas, setting.Users, setting.Profile, setting.NominalSpread}
	last := []*setting.Setting{setting.Slots, setting.Comparators}
	isPlaced := func(s *setting.Setting) bool { return slices.Contains(first, s) || slices.Contains(last, s) }
	others := slices.DeleteFunc(slices.Clone(setting.All), isPlaced)
	return slices.Concat(first, others, last)
}

// newGrid checks the lists of a study's Grid, and counts its cases.
func newGrid(study Study) (*grid, error) {
	lists := study.Grid
	g := &grid{study: study, cases: 1}
	for _, s := range nesting() {
		values := s.Listed(&lists)
		if len(values) == 0 {
			continue
		}
		seen := map[string]bool{}
		for _, value := range values {
			if seen[value] {
				return nil, check.Value("a list has %s %.60s twice", check.Name(s.Grid), value)
			}
			seen[value] = true
		}
		g.axes = append(g.axes, axis{Setting: s, values: values})
		g.cases *= len(values)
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

// gridCase is the study of one case, and the settings that only a grid can give it.
type gridCase struct {
	Study
	slots       *int // nil unless the grid lists them
	comparators *int // nil unless the grid lists them
}

// choose gives the case one of the values that the lists have for a setting.
func (c *gridCase) choose(s *setting.Setting, lists *Grid, i int) {
	switch s {
	case setting.Profile:
		c.setProfile(lists.Profiles[i])
	case setting.NominalSpread:
		c.setProfile(nil) // The profile then follows from the spread.
		c.Band.DelaySpread = lists.DelaySpreads[i]
	case setting.Slots:
		c.slots = &lists.Slots[i]
	case setting.Comparators:
		c.comparators = &lists.Comparators[i]
	default:
		s.Choose(&c.Study, lists, i)
	}
}

// preparedCase is a valid case of a study.
type preparedCase struct {
	study Study
	link  *link.Link
}

// prepare validates one case, and makes its link. Cases are prepared as they are needed,
// since each may hold a large prior.
func (g *grid) prepare(number int) (*preparedCase, error) {
	c := gridCase{Study: g.study}
	chosen := make([]int, len(g.axes))
	for i, a := range slices.Backward(g.axes) {
		chosen[i] = number % len(a.values)
		number /= len(a.values)
		c.choose(a.Setting, &g.study.Grid, chosen[i])
	}
	prepared, err := c.complete(&g.study.Grid)
	if err == nil || g.cases == 1 {
		return prepared, err
	}
	separator := ":"
	for i, a := range slices.Backward(g.axes) {
		err = check.Text("%s %.60s%s %w", check.Name(a.Grid), a.values[chosen[i]], separator, err)
		separator = ","
	}
	return nil, check.Text("with %w", err)
}

// complete lets Adapt change a case that has its values. It then gives the case its comparators
// and its slots, and validates it.
func (c *gridCase) complete(lists *Grid) (*preparedCase, error) {
	c.Grid = Grid{}
	if lists.Adapt != nil {
		c.Receivers = slices.Clone(c.Receivers) // Adapt may change these two in place.
		if c.Band != nil {
			c.Band = new(*c.Band)
		}
		if err := lists.Adapt(&c.Study); err != nil {
			return nil, err
		}
	}
	if err := c.checkReceivers(); err != nil {
		return nil, err
	}
	if c.Band != nil && c.Band.Taps != nil {
		usesProfile := c.Knowledge != Perfect || c.Drift.Ageing > 0
		if len(lists.DelaySpreads) > 1 || (len(lists.Profiles) > 1 && !usesProfile) {
			return nil, check.Value("the Band's Taps give the channels, so the Grid's DelaySpreads or Profiles would change nothing")
		}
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

	l, err := link.New(config)
	if err != nil {
		return nil, err
	}
	if err := check.First(check.Count("Channels", c.Channels, ledger.MaxTrials), c.Stop.check(c.Metric)); err != nil {
		return nil, err
	}
	events := float64(c.Channels) * float64(l.Events())
	if events > ledger.MaxEvents {
		return nil, check.Errorf(check.ErrTooLarge, "a point has %.2g bits, and the limit is %.2g", events, float64(ledger.MaxEvents))
	}
	return &preparedCase{study: c.Study, link: l}, nil
}

// resize gives so many comparators to each design that has a size. It drops the other receivers,
// unless keepOthers is set.
func (s *Study) resize(comparators int, keepOthers bool) error {
	var receivers []Receiver
	resized := false
	for _, r := range s.Receivers {
		if _, ofLibrary := part.As[libraryDesign](r.Design); r.Design != nil && !ofLibrary {
			return check.Value("receiver %q has a design of your own, which a list of %s cannot tell its size; "+
				"give it a receiver for each size, in a study without that list", r.Name, check.Name("Comparators"))
		}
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
