package chanfile

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
)

// paths turns the gains of paths and their delays into a frequency response.
type paths struct {
	delays  *array // in seconds, laid out like the gains
	tones   int
	spacing float64
}

// delayName matches the names that ray tracers give their delays.
var delayName = regexp.MustCompile(`(?i)(^|[./_])(taus?|toas?|delays?)($|[_{(])`)

// likelyDelays returns the variables that are named like delays.
func likelyDelays(c *arrayfile.Catalog) []*arrayfile.Variable {
	return filter(c.Outline(), func(v *arrayfile.Variable) bool {
		return v.Content == arrayfile.Numbers && !v.Complex && delayName.MatchString(v.Name)
	})
}

// readDelays returns the paths of the gains, whose axes have the given meanings.
func (f *File) readDelays(c *arrayfile.Catalog, gains *arrayfile.Variable, meaning arrangement, o *options) (*paths, error) {
	v, err := named(c, o.delays)
	if err != nil {
		return nil, fmt.Errorf("the delays: %w", err)
	}
	if v.Complex {
		return nil, check.Shape("the delays are %v, want real numbers of seconds; see -delays", v)
	}
	places, doubtful := alignDelays(v.Shape, gains.Shape, meaning.axes)
	if places == nil {
		return nil, check.Shape("the delays are %v, want the axis of paths and any others of the gains, in their order; see -delays", v)
	}
	if doubtful {
		var taken []string
		for _, axis := range v.LongAxes() {
			taken = append(taken, fmt.Sprint(v.Shape[axis], " ", meaning.axes[places[axis]]))
		}
		f.note("the delays are taken for %s; if that is wrong, save them with all the axes of the gains, and a length of 1 for those that they lack", joinAxes(taken))
	}
	if v.Len() > maxValues {
		return nil, errTooManyValues()
	}

	// An axis that the delays lack has a stride of 0.
	stored := storedExtents(v, v.Shape)
	extents := make([]extent, len(gains.Shape))
	for axis, length := range gains.Shape {
		extents[axis].length = length
	}
	for _, axis := range v.LongAxes() {
		extents[places[axis]].stride = stored[axis].stride
	}
	delays := newArray(meaning.layOut(extents), int(v.Len()))
	delays.parts.length = 1 // even if the gains have two
	err = v.Load(func(_ arrayfile.Part, first int, values []float64) {
		for i, value := range values {
			delays.planes[arrayfile.Real].Set(first+i, value)
		}
	})
	return &paths{delays: delays, tones: o.tones, spacing: o.spacing}, err
}

// alignDelays returns, for each long axis of the delays, the axis of the gains that it is. It
// returns nil if they do not fit, and says if they fit in several ways.
func alignDelays(delays, gains []int, axes []Axis) (places []int, doubtful bool) {
	hasPaths := func(places []int) bool {
		pathAxis := slices.Index(axes, Paths)
		return gains[pathAxis] == 1 || slices.ContainsFunc(arrayfile.LongAxes(delays), func(axis int) bool { return places[axis] == pathAxis })
	}
	places = make([]int, len(delays))
	inPlace := len(delays) == len(gains)
	for axis, length := range delays {
		places[axis] = axis
		inPlace = inPlace && (length == 1 || length == gains[axis] && axes[axis] != Parts)
	}
	if inPlace && hasPaths(places) {
		return places, false
	}

	const mostAxes = 12 // which bounds the search, and is far above any ray tracer's
	var best []int
	bestCost, fits := math.MaxInt, 0
	var search func(left []int, from, costSoFar int)
	search = func(left []int, from, costSoFar int) {
		if len(left) == 0 {
			if !hasPaths(places) {
				return
			}
			fits++
			if costSoFar < bestCost {
				best, bestCost = slices.Clone(places), costSoFar
			}
			return
		}
		for axis := from; axis < len(gains); axis++ {
			if gains[axis] == delays[left[0]] && axes[axis] != Parts {
				places[left[0]] = axis
				search(left[1:], axis+1, costSoFar+unlikeliness(axes, axis))
			}
		}
	}
	if len(arrayfile.LongAxes(gains)) <= mostAxes {
		search(arrayfile.LongAxes(delays), 0, 0)
	}
	return best, fits > 1
}

// unlikeliness ranks how unlikely delays are to differ along an axis. They differ soonest between
// the realizations that come before the antennas, and then between users. Later realizations may
// be a user's antennas or steps of time, and the receiver's antennas come last.
func unlikeliness(axes []Axis, axis int) int {
	switch {
	case axes[axis] == Antennas:
		return 3
	case axes[axis] == Users:
		return 1
	case axes[axis] == Realizations && axis > slices.Index(axes, Antennas):
		return 2
	}
	return 0
}

// delay returns the delay of one path of a channel.
func (p *paths) delay(channel, path, antenna, user int) float64 {
	return real(p.delays.entry(p.delays.origin(channel), path, antenna, user))
}

// absent reports whether a path only pads its array. Ray tracers give those a gain of 0 or NaN,
// and a delay such as -1 or NaN.
func absent(gain complex128, delay float64) bool {
	return gain == 0 || cmplx.IsNaN(gain) && math.IsNaN(delay)
}

// response returns a channel's matrix on each tone k, for a group of its users:
//
//	Hₖ = Σₚ gainₚ·exp(-j2π·fₖ·delayₚ)
//
// where fₖ is the tone's distance from the carrier.
func (p *paths) response(gains *array, channel int, group []int) ([]*mat.CDense, error) {
	response := make([]*mat.CDense, p.tones)
	for tone := range response {
		response[tone] = mat.NewCDense(gains.antennas.length, len(group), nil)
	}
	origin := gains.origin(channel)
	phasors := make([]complex128, p.tones) // of the last delay, which antennas often share
	last := math.NaN()
	for path := range gains.depth.length {
		for column, user := range group {
			for antenna := range gains.antennas.length {
				gain := gains.entry(origin, path, antenna, user)
				delay := p.delay(channel, path, antenna, user)
				if absent(gain, delay) {
					continue
				}
				if cmplx.IsNaN(gain) {
					return nil, check.Value("path %d has a gain of NaN and a delay of %.3g; a path that is padding needs a gain of 0", path, delay)
				}
				if delay != last {
					if err := p.setPhasors(phasors, delay); err != nil {
						return nil, fmt.Errorf("path %d: %w", path, err)
					}
					last = delay
				}
				for tone, h := range response {
					h.Set(antenna, column, h.At(antenna, column)+gain*phasors[tone])
				}
			}
		}
	}
	return response, nil
}

// setPhasors sets exp(-j2π·fₖ·delay) for each tone.
func (p *paths) setPhasors(phasors []complex128, delay float64) error {
	if !(math.Abs(delay)*p.spacing < 1) {
		return check.Value("its delay is %.3g s, and a symbol lasts %.3g s at a -spacing of %.6g kHz; -delays must be in seconds, and within a symbol", delay, 1/p.spacing, p.spacing/1e3)
	}
	for tone := range phasors {
		frequency := float64(band.Frequency(tone, p.tones)) * p.spacing
		phasors[tone] = cmplx.Rect(1, -2*math.Pi*frequency*delay)
	}
	return nil
}
