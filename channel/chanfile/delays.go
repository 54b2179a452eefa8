package chanfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// readDelays loads the delays with the given name, laid out like the gains of their paths.
func (f *File) readDelays(c *arrayfile.Catalog, name string, gains *arrayfile.Variable, meaning arrangement) (*array, error) {
	v, err := lookUp(c, name)
	if err != nil {
		return nil, fmt.Errorf("the delays: %w", err)
	}
	if v.Complex {
		return nil, check.Shape("the delays are %v, want real numbers of seconds; see %s", v, withDelays)
	}
	places, doubtful := alignDelays(v.Shape, gains.Shape, meaning.axes)
	if places == nil {
		return nil, check.Shape("the delays are %v, want the axis of paths and any others of the gains, in their order; see %s", v, withDelays)
	}
	if doubtful {
		var taken []string
		for _, axis := range v.LongAxes() {
			taken = append(taken, fmt.Sprint(v.Shape[axis], " ", meaning.axes[places[axis]]))
		}
		f.note("the delays are taken for %s; if that is wrong, save them with all the axes of the gains, "+
			"and a length of 1 for those that they lack", joinAxes(taken))
	}
	if v.Len() > maxValues {
		return nil, errTooManyValues()
	}

	delays := &array{
		layout: meaning.layOut(broadcast(v, gains.Shape, places)),
		values: arrayfile.NewComplexValues(int(v.Len())),
	}
	delays.parts.length = 1 // even if the gains have two
	return delays, v.Load(delays.values.Store)
}

// broadcast returns the extents with which a variable fills a larger shape, where its long axes have the
// given places. Every other axis has a stride of 0, so that the same values serve all along it.
func broadcast(v *arrayfile.Variable, shape, places []int) []extent {
	extents := make([]extent, len(shape))
	for axis, length := range shape {
		extents[axis].length = length
	}
	strides := v.Strides(v.Shape)
	for _, axis := range v.LongAxes() {
		extents[places[axis]].stride = strides[axis]
	}
	return extents
}

// alignDelays returns, for each long axis of the delays, its place among the axes of the gains. It
// returns nil if the two shapes do not fit. They are doubtful if they fit in several ways.
func alignDelays(delays, gains []int, axes []Axis) (places []int, doubtful bool) {
	const mostAxes = 12 // which bounds the search, and is far above any ray tracer's
	a := alignment{delays: delays, gains: gains, axes: axes, bestCost: math.MaxInt}
	for axis := range delays {
		a.places = append(a.places, axis)
	}
	if a.fitsAxisByAxis() {
		return a.places, false
	}
	if len(arrayfile.LongAxes(gains)) <= mostAxes {
		a.search(arrayfile.LongAxes(delays), 0, 0)
	}
	return a.best, a.fits > 1
}

// alignment is a search for the places of the delays' axes among the axes of the gains.
type alignment struct {
	delays, gains []int  // the two shapes
	axes          []Axis // of the gains
	places        []int  // that are being tried, for each axis of the delays

	fits     int // the ways that were found
	best     []int
	bestCost int
}

// canPlace reports whether an axis of the delays can be the axis of the gains at the given place.
func (a *alignment) canPlace(axis, place int) bool {
	return a.delays[axis] == a.gains[place] && a.axes[place] != Parts
}

// coversPaths reports whether each path has a delay of its own, with the places that are being tried.
func (a *alignment) coversPaths() bool {
	pathAxis := slices.Index(a.axes, Paths)
	for _, axis := range arrayfile.LongAxes(a.delays) {
		if a.places[axis] == pathAxis {
			return true
		}
	}
	return a.gains[pathAxis] == 1
}

// fitsAxisByAxis reports whether the delays have all the axes of the gains, each with the same length or with 1.
func (a *alignment) fitsAxisByAxis() bool {
	if len(a.delays) != len(a.gains) {
		return false
	}
	for axis, length := range a.delays {
		if length != 1 && !a.canPlace(axis, axis) {
			return false
		}
	}
	return a.coversPaths()
}

// search tries every way to put the unplaced axes in order, from the given place on. The cost is
// the unlikeliness of the places so far.
func (a *alignment) search(unplaced []int, from, cost int) {
	if len(unplaced) == 0 {
		a.record(cost)
		return
	}
	axis := unplaced[0]
	for place := from; place < len(a.gains); place++ {
		if a.canPlace(axis, place) {
			a.places[axis] = place
			a.search(unplaced[1:], place+1, cost+unlikeliness(a.axes, place))
		}
	}
}

// record counts the places that are being tried if they fit, and keeps them if they are the likeliest so far.
func (a *alignment) record(cost int) {
	if !a.coversPaths() {
		return
	}
	a.fits++
	if cost < a.bestCost {
		a.best = slices.Clone(a.places)
		a.bestCost = cost
	}
}

// unlikeliness ranks how unlikely delays are to differ along an axis. They differ soonest between
// the realizations that come before the antennas, and then between users. Later realizations may
// be a user's antennas or steps of time, and the receiver's antennas come last.
func unlikeliness(axes []Axis, axis int) int {
	matrix := slices.Index(axes, Antennas)
	if matrix < 0 { // A single antenna is taken to stand just before the users.
		matrix = slices.Index(axes, Users)
	}
	switch {
	case axes[axis] == Antennas:
		return 3
	case axes[axis] == Users:
		return 1
	case axes[axis] == Realizations && axis > matrix:
		return 2
	}
	return 0
}
