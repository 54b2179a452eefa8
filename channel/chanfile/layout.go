package chanfile

import (
	"cmp"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// The limits on the channels of a file. Each is checked before memory is allocated for it.
const (
	valueSize       = 16                  // the bytes of a complex value
	maxValues       = 1 << 30 / valueSize // that are kept: 1 GiB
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

// newLayout returns the layout of a variable's first keep users, or of all if keep is 0. It checks the
// limits on the number of values.
func newLayout(v *arrayfile.Variable, meaning arrangement, keep int) (layout, error) {
	if v.Len() > arrayfile.MaxStoredBytes/valueSize || keep == 0 && v.Len() > maxValues {
		return layout{}, errTooManyValues()
	}
	kept := slices.Clone(v.Shape)
	allUsers := 1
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
		axis := a.axes[i]
		switch {
		case axis == Antennas:
			l.antennas = e
		case axis == Users:
			l.users = e
		case axis == Parts:
			l.parts = e
		case a.wideband && axis.wideband():
			l.depth = e
		case i == a.unnamedStack: // which counts slowest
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
	const keptBytes = maxValues * valueSize
	return check.Errorf(check.ErrTooLarge, "the array decodes to more than the limit of %d GiB; %s takes a part of one up to %d times as large",
		keptBytes>>30, withUsers, arrayfile.MaxStoredBytes/keptBytes)
}

// origin returns where the i-th channel starts.
func (l *layout) origin(i int) (at int) {
	for _, e := range slices.Backward(l.repeats) {
		at += i % e.length * e.stride
		i /= e.length
	}
	return at
}

// array is the values that are kept of a variable.
type array struct {
	layout
	values arrayfile.ComplexValues
}

// load reads a variable, and keeps the values of the layout's users.
//
// In the order of storage, the values come in runs that each go once through all the users. Of each run,
// only the first part is kept.
func (l layout) load(v *arrayfile.Variable) (*array, error) {
	a := &array{layout: l, values: arrayfile.NewComplexValues(l.size())}
	storedRun := l.allUsers * l.users.stride
	keptRun := l.users.length * l.users.stride
	err := v.Load(func(p arrayfile.Part, first int, values []float64) {
		run, place := first/storedRun, first%storedRun
		for _, value := range values {
			if place < keptRun {
				a.values[p].Set(run*keptRun+place, value)
			}
			place++
			if place == storedRun {
				run++
				place = 0
			}
		}
	})
	return a, err
}

// entry returns one entry of the channel at the given origin. Its layer is a tone, tap or path.
func (a *array) entry(origin, layer, antenna, user int) complex128 {
	i := origin + layer*a.depth.stride + antenna*a.antennas.stride + user*a.users.stride
	if a.parts.length == 2 { // The stored array is real, and has both parts.
		stored := a.values[arrayfile.Real]
		return complex(stored.At(i), stored.At(i+a.parts.stride))
	}
	return a.values.At(i)
}
