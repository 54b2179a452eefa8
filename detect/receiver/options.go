package receiver

import (
	"math"
	"runtime"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Option adjusts a [Receiver]. Those that say what to allow for take a usual size, which need not be exact.
// [New] refuses an option that would have no effect.
type Option func(*options) error

type options struct {
	given []check.Name

	noiseVar    float64
	powers      []float64 // the mean power of each user's channel
	carrier     float64   // as a share
	drift       channel.Drift
	interferers int
	board       comparator.Defects
	profile     ofdm.Profile
	channels    [][]*channel.Matrix
	start       int
	passes      int
	workers     int
}

// The names of the options.
const (
	withSNR         check.Name = "WithSNR"
	withUserPowers  check.Name = "WithUserPowers"
	withCarrier     check.Name = "WithCarrier"
	withPhaseNoise  check.Name = "WithPhaseNoise"
	withAgeing      check.Name = "WithAgeing"
	withInterferers check.Name = "WithInterferers"
	withDefects     check.Name = "WithDefects"
	withIdealLink   check.Name = "WithIdealLink"
	withProfile     check.Name = "WithProfile"
	withChannels    check.Name = "WithChannels"
	withStart       check.Name = "WithStart"
	withPasses      check.Name = "WithPasses"
	withWorkers     check.Name = "WithWorkers"
)

// option returns an Option that is refused with err, unless that is nil.
func option(name check.Name, err error, set func(*options)) Option {
	return func(o *options) error {
		o.given = append(o.given, name)
		set(o)
		return err
	}
}

func (o *options) has(name check.Name) bool { return slices.Contains(o.given, name) }

// newOptions applies the options to the defaults for a valid frame.
func newOptions(f Frame, opts []Option) (options, error) {
	// The flat carrier turns a phase by about a radian in a hundred slots. Both carriers are those at which
	// docs/choosing.md and docs/wideband.md measure the joint receivers.
	const flatCarrier, widebandCarrier, taps = 0.0015, 0.02, 4
	o := options{
		powers:  slices.Repeat([]float64{1}, f.Users),
		carrier: flatCarrier,
		drift:   channel.Drift{PhaseNoise: 0.01},
		board:   comparator.Defects{Offset: 0.2},
		passes:  3,
		workers: runtime.GOMAXPROCS(0),
	}
	if f.wideband() {
		o.carrier = widebandCarrier
	}
	o.profile, _ = ofdm.Uniform(min(taps, f.Tones)) // The frame has checked its tones.
	if err := check.Apply(&o, append([]Option{WithSNR(10)}, opts...)); err != nil {
		return o, err
	}

	disturbances := []check.Name{withCarrier, withPhaseNoise, withAgeing, withInterferers}
	for _, name := range o.given {
		isDisturbance := slices.Contains(disturbances, name)
		switch {
		case o.has(withIdealLink) && (isDisturbance || name == withDefects):
			return o, check.Value("%s does not go with %s", name, withIdealLink)
		case o.has(withChannels) && (isDisturbance || name == withUserPowers || name == withProfile):
			return o, check.Value("%s needs pilots, and not %s", name, withChannels)
		case name == withProfile && !f.wideband():
			return o, check.Value("%s needs %s", name, check.Name("Tones"))
		case name == withPasses && f.Code == nil:
			return o, check.Value("%s needs a %s", name, check.Name("Code"))
		}
	}
	if len(o.powers) != f.Users {
		return o, check.Shape("%s lists %d, want one for each of the %d users", withUserPowers, len(o.powers), f.Users)
	}
	o.drift.Carrier = o.carrier * f.turnPerShare()
	if !(o.drift.Carrier >= 0 && o.drift.Carrier <= math.Pi) {
		return o, check.Value("%s is a share of %.3g, want 0 to %.3g, which is half a turn a symbol", withCarrier, o.carrier, math.Pi/f.turnPerShare())
	}
	if o.has(withIdealLink) {
		o.drift = channel.Drift{}
	}
	return o, nil
}

// WithSNR gives the signal-to-noise ratio in dB, for one user at one antenna, and under OFDM on one tone. The
// default is 10. If unsure, guess low: several dB too much make sound blocks suspect.
func WithSNR(decibels float64) Option {
	const most = 100
	noiseVar, _ := channel.NoiseVar(decibels) // Its own limits are wider.
	return option(withSNR, check.Within(string(withSNR), decibels, -most, most), func(o *options) { o.noiseVar = noiseVar })
}

// WithUserPowers gives about how strong each user is, as a factor on its SNR. The default is 1 for all.
func WithUserPowers(powers ...float64) Option {
	powers = slices.Clone(powers)
	return option(withUserPowers, nil, func(o *options) { o.powers = powers })
}

// WithCarrier allows for each user's carrier to be off by a share of the symbol rate, or under OFDM of the tone
// spacing. The default is 0.0015, or under OFDM 0.02.
func WithCarrier(share float64) Option {
	return option(withCarrier, nil, func(o *options) { o.carrier = share })
}

// WithPhaseNoise allows for a random step of each user's phase from one slot or OFDM symbol to the next, with the
// given deviation in radians. The default is 0.01.
func WithPhaseNoise(radians float64) Option {
	return option(withPhaseNoise, nil, func(o *options) { o.drift.PhaseNoise = radians })
}

// WithAgeing allows for a channel whose correlation from one slot or OFDM symbol to the next is 1 less the share. The default is 0.
func WithAgeing(share float64) Option {
	return option(withAgeing, nil, func(o *options) { o.drift.Ageing = share })
}

// WithInterferers allows for n more users of a flat link, as [detect.WithInterferers] does.
func WithInterferers(n int) Option {
	return option(withInterferers, nil, func(o *options) { o.interferers = n })
}

// WithDefects allows for a board with the given defects. They replace the whole default, which has an Offset of 0.2, so
// with an Offset of 0 no offsets are learnt. Stuck counts only under [WithChannels], as pilots show which outputs are stuck.
func WithDefects(d comparator.Defects) Option {
	return option(withDefects, d.Validate(), func(o *options) { o.board = d })
}

// WithIdealLink takes the link to hold still and the board to be perfect, as in another simulator. On such a link it saves
// time and errors. The [Report] then says nothing of carriers or outputs.
func WithIdealLink() Option { return option(withIdealLink, nil, func(*options) {}) }

// WithProfile says how long the channel may be under OFDM. The default is four equal taps.
func WithProfile(p ofdm.Profile) Option {
	p = slices.Clone(p)
	return option(withProfile, p.Validate(), func(o *options) { o.profile = p })
}

// WithChannels gives the channel of each block, or one for all, for a frame without pilots. Each is its taps, of which a
// flat link has one. Blocks start at row 0 or at [WithStart]. They go to [detect.List], or under OFDM to [detect.OFDMEP], which
// take the offsets for noise and allow for a flip rate of at least 1%.
// The SNR holds for a channel whose entries have a power of 1.
func WithChannels(channels ...[]*channel.Matrix) Option {
	var copied [][]*channel.Matrix
	for _, taps := range channels {
		copied = append(copied, slices.Clone(taps))
	}
	return option(withChannels, check.AtLeast("the number of channels", len(copied), 1), func(o *options) { o.channels = copied })
}

// WithStart says at which row the first block starts, counted from 0, instead of a search for the pilots.
func WithStart(row int) Option {
	return option(withStart, check.AtLeast(string(withStart), row, 0), func(o *options) { o.start = row })
}

// WithPasses sets the most passes between detector and decoders on a coded block. The default is 3.
func WithPasses(n int) Option {
	const most = 100
	return option(withPasses, check.Count(string(withPasses), n, most), func(o *options) { o.passes = n })
}

// WithWorkers sets how many blocks are detected at once, which changes no result. The default is GOMAXPROCS.
func WithWorkers(n int) Option {
	const most = 1 << 12
	return option(withWorkers, check.Count(string(withWorkers), n, most), func(o *options) { o.workers = n })
}
