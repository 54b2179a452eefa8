package chanfile

import (
	"cmp"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// The limits on the channels of a file. Each is checked before memory is allocated for it.
const (
	maxValues       = 1 << 26 // that are kept: 1 GiB
	maxRealizations = 1 << 22
)

// extent is an axis as stored: its length, and the step between its elements.
type extent struct{ length, stride int }

// layout says where each entry of each matrix lies, among the values that are kept.
type layout struct {
	antennas, users, parts extent
	depth                  extent   // of the tones, taps or paths of a wideband channel
	repeats                []extent // slowest first
	count                  int      // of channels
	allUsers               int      // as stored
}

// newLayout checks the limits. Of the users it keeps so many, or all for 0.
func newLayout(v *arrayfile.Variable, meaning arrangement, keep int) (layout, error) {
	const widest = 16 // bytes of a value
	if v.Len() > arrayfile.MaxStoredBytes/widest || keep == 0 && v.Len() > maxValues {
		return layout{}, errTooManyValues()
	}
	kept, allUsers := slices.Clone(v.Shape), 1
	if axis := slices.Index(meaning.axes, Users); axis >= 0 {
		allUsers = kept[axis]
		kept[axis] = min(cmp.Or(keep, allUsers), allUsers)
	}
	l := meaning.layOut(storedExtents(v, kept))
	l.allUsers = allUsers
	if slices.Contains(meaning.axes, Parts) && (l.parts.length != 2 || v.Complex) {
		return l, check.Shape("the axis of parts has length %d in an array of %s, want 2 in a real one", l.parts.length, v.Type)
	}
	if l.size()/l.parts.length > maxValues {
		return l, errTooManyValues()
	}
	return l, nil
}

// storedExtents returns the extents of an array of the given shape, in the variable's order of storage.
func storedExtents(v *arrayfile.Variable, shape []int) []extent {
	extents := make([]extent, len(shape))
	for axis, stride := range v.Strides(shape) {
		extents[axis] = extent{length: shape[axis], stride: stride}
	}
	return extents
}

// layOut gives each axis's extent its role.
func (a arrangement) layOut(extents []extent) layout {
	one := extent{length: 1, stride: 1}
	l := layout{antennas: one, users: one, parts: one, depth: one, count: 1}
	for i, e := range extents {
		switch axis := a.axes[i]; {
		case axis == Antennas:
			l.antennas = e
		case axis == Users:
			l.users = e
		case axis == Parts:
			l.parts = e
		case a.wideband && axis.wideband():
			l.depth = e
		case i == a.unnamedStack:
			l.repeats = slices.Insert(l.repeats, 0, e)
			l.count *= e.length
		default:
			l.repeats = append(l.repeats, e)
			l.count *= e.length
		}
	}
	return l
}

// size returns the number of values that are kept.
func (l *layout) size() int {
	return l.count * l.depth.length * l.antennas.length * l.users.length * l.parts.length
}

func errTooManyValues() error {
	return check.Errorf(check.ErrTooLarge, "the array decodes to more than the limit of %d GiB; -users takes a part of one up to %d times as large", maxValues>>26, arrayfile.MaxStoredBytes>>30)
}

// origin returns where the i-th channel starts.
func (l *layout) origin(i int) (at int) {
	for _, e := range slices.Backward(l.repeats) {
		at, i = at+i%e.length*e.stride, i/e.length
	}
	return at
}

// array is the values that are kept of a variable.
type array struct {
	layout
	planes [2]arrayfile.Plane // by part
}

// newArray returns an array of so many zeros.
func newArray(l layout, size int) *array {
	return &array{layout: l, planes: [2]arrayfile.Plane{arrayfile.NewPlane(size), arrayfile.NewPlane(size)}}
}

func (l layout) load(v *arrayfile.Variable) (*array, error) {
	a := newArray(l, l.size())
	kept, stored := l.users.length*l.users.stride, l.allUsers*l.users.stride // values in one run of the users
	return a, v.Load(func(p arrayfile.Part, first int, values []float64) {
		run, place := first/stored, first%stored
		for _, value := range values {
			if place < kept {
				a.planes[p].Set(run*kept+place, value)
			}
			place++
			if place == stored {
				run, place = run+1, 0
			}
		}
	})
}

// entry returns one entry of the channel at the given origin. Its layer is a tone, tap or path.
func (a *array) entry(origin, layer, antenna, user int) complex128 {
	i := origin + layer*a.depth.stride + antenna*a.antennas.stride + user*a.users.stride
	if a.parts.length == 2 {
		return complex(a.planes[arrayfile.Real].At(i), a.planes[arrayfile.Real].At(i+a.parts.stride))
	}
	return complex(a.planes[arrayfile.Real].At(i), a.planes[arrayfile.Imaginary].At(i))
}
