package comparator

import (
	"context"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/pam"
)

// Option adjusts a design.
type Option func(*options) error

type options struct {
	ctx      context.Context
	scheme   pam.Scheme
	disjoint bool
	allowed  []Pair // nil for all
	passes   int    // 0 unless WithPasses sets it
	start    *Network
	progress func(done, total int)
	assumed  Impairment
}

// WithContext lets ctx cancel a design, which then returns its error.
func WithContext(ctx context.Context) Option {
	return func(o *options) error {
		o.ctx = ctx
		return check.Present("ctx", ctx)
	}
}

// WithProgress has the greedy designs call report each time that they have settled a
// comparator. Done counts over all passes, and total is the count if every pass is made.
func WithProgress(report func(done, total int)) Option {
	return func(o *options) error {
		o.progress = report
		return check.Present("report", report)
	}
}

// WithConstellation designs for symbols from c. Only BPSK, with no power in Q,
// differs from the default.
func WithConstellation(c *channel.Constellation) Option {
	return func(o *options) error {
		if err := check.Constellation(c.Bits()); err != nil {
			return err
		}
		o.scheme = pam.For(c.Bits())
		return nil
	}
}

// WithImpairment designs for outputs that err, and returns a network that is
// [Network.Assuming] those errors. Without it a design treats the outputs as perfect,
// whatever a starting network assumes.
func WithImpairment(i Impairment) Option {
	return func(o *options) error {
		o.assumed = i
		return i.valid()
	}
}

// WithPasses lets the greedy designs go over the comparators up to n
// times. They stop sooner when a pass changes nothing. The paper makes one pass.
func WithPasses(n int) Option {
	return func(o *options) error {
		o.passes = n
		return check.AtLeast("passes", n, 1)
	}
}

// WithStart has the greedy designs improve on the given network, which
// must have the size asked for and obey the other options.
func WithStart(start *Network) Option {
	return func(o *options) error {
		o.start = start
		return start.valid()
	}
}

// WithDisjoint lets each sample feed at most one comparator, which allows Nr of
// them. With no starting network, [Greedy] then starts with none, and adds the best pair each time.
// If a design's picks leave no allowed pair free, some are rewired to make room.
func WithDisjoint() Option {
	return func(o *options) error {
		o.disjoint = true
		return nil
	}
}

// WithAllowed restricts a design to the given pairs, such as those of [Neighbours].
func WithAllowed(pairs []Pair) Option {
	pairs = append([]Pair{}, pairs...) // Even an empty copy is not nil, since nil would allow every pair.
	return func(o *options) error {
		o.allowed = slices.Clone(pairs)
		return nil
	}
}

// Neighbours returns every pair of samples whose antennas are at most reach
// places apart in a line. A reach of 0 pairs each antenna's own two samples.
func Neighbours(antennas, reach int) ([]Pair, error) {
	if err := check.First(check.Antennas(antennas), check.AtLeast("reach", reach, 0)); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(allPairs(antennas), func(p Pair) bool {
		distance := p.Plus%antennas - p.Minus%antennas
		return max(distance, -distance) > reach
	}), nil
}

// configure applies the options to a design of the given size.
func configure(antennas, comparators int, opts []Option) (*options, error) {
	o := &options{
		ctx:      context.Background(),
		scheme:   pam.For(channel.QPSK().Bits()),
		progress: func(int, int) {},
	}
	if err := check.Apply(o, opts); err != nil {
		return nil, err
	}
	if err := check.First(check.Comparators(antennas, comparators), checkPairs("allowed pair", antennas, o.allowed)); err != nil {
		return nil, err
	}
	if o.allowed != nil && comparators > len(o.allowed) {
		return nil, check.Value("comparators is %d, want at most the %d allowed pairs", comparators, len(o.allowed))
	}
	if o.disjoint && comparators > antennas {
		return nil, check.Value("comparators is %d, want at most %d disjoint ones", comparators, antennas)
	}
	for i, p := range o.allowed {
		o.allowed[i] = p.sorted()
	}
	slices.SortFunc(o.allowed, lexicographic)
	return o, o.ctx.Err()
}

// countPairs returns the number of pairs that a design may choose from.
func (o *options) countPairs(antennas int) int {
	if o.allowed != nil {
		return len(o.allowed)
	}
	return check.Pairs(antennas)
}

// symbolBits returns the number of bits in a symbol of the constellation.
func (o *options) symbolBits() int { return o.scheme.Axes * o.scheme.Bits }

// size returns the sizes that decide a design's memory. The caller adds any that depend on the
// kind of link.
func (o *options) size(antennas, users, comparators int) limit.Size {
	return limit.Size{
		Antennas:    antennas,
		Users:       users,
		Comparators: comparators,
		Candidates:  o.countPairs(antennas),
		Impaired:    o.assumed != Impairment{},
		SymbolBits:  o.symbolBits(),
	}
}

// network returns the result of a design.
func (o *options) network(antennas int, pairs []Pair) *Network {
	return newNetwork(antennas, pairs).assuming(o.assumed)
}

// refuseGreedyOptions fails if the named design was given an option that only a greedy search uses.
func (o *options) refuseGreedyOptions(design string) error {
	if o.passes != 0 || o.start != nil {
		return check.Value("%s takes neither WithPasses nor WithStart", design)
	}
	return nil
}
