package chanfile

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
)

// checkLimits refuses channels that the library cannot hold.
func (l *layout) checkLimits(o *options) error {
	users := cmp.Or(o.users, l.users.length)
	count := l.count * cmp.Or(o.tones, l.depth.length) * max(o.groups, 1) // of matrices
	if users > l.allUsers {
		return check.Shape("users is %d, want 1 to the %d that the channel has", users, l.allUsers)
	}
	if err := check.First(check.Antennas(l.antennas.length), check.Limit("realizations", l.count, maxRealizations)); err != nil {
		return check.Text("%w; see %s", err, withAxes)
	}
	if err := check.Limit("the number of matrices, over all tones and groups,", count, maxRealizations); err != nil {
		return check.Text("%w; see %s%v", err, check.Name("the tones of WithDelays"), check.Advice(" and %s", withGroups))
	}
	if err := check.Limit("users", users, check.MaxUsers); err != nil {
		return check.Text("%w; see %s, or take some with %s", err, withAxes, withUsers)
	}
	if count*users > maxValues/l.antennas.length {
		return errTooManyValues()
	}
	return nil
}

// source makes the matrices of each channel from the values that were loaded.
type source struct {
	*array
	paths   *paths // nil unless the values are their gains
	centred bool
}

// silent reports whether a user of a channel is all zeros.
func (s source) silent(channel, user int) bool {
	origin := s.origin(channel)
	for layer := range s.depth.length {
		for antenna := range s.antennas.length {
			gain := s.entry(origin, layer, antenna, user)
			delay := 0.0
			if s.paths != nil {
				delay = s.paths.delay(channel, layer, antenna, user)
			}
			if !absent(gain, delay) {
				return false
			}
		}
	}
	return true
}

// matrices returns the one matrix of a flat channel, or the tones or taps of a wideband one,
// for a group of its users.
func (s source) matrices(channel int, group []int) ([]*mat.CDense, error) {
	if s.paths != nil {
		return s.paths.response(s.array, channel, group)
	}
	origin := s.origin(channel)
	list := make([]*mat.CDense, s.depth.length)
	for i := range list {
		layer := i
		if s.centred { // Tone 0 is then in the middle.
			layer = (i + len(list)/2) % len(list)
		}
		list[i] = mat.NewCDense(s.antennas.length, len(group), nil)
		for antenna := range s.antennas.length {
			for column, user := range group {
				list[i].Set(antenna, column, s.entry(origin, layer, antenna, user))
			}
		}
	}
	return list, nil
}

// appendPresent appends the users of a channel that are not all zeros.
func (s source) appendPresent(users []int, channel int) []int {
	for user := range s.users.length {
		if !s.silent(channel, user) {
			users = append(users, user)
		}
	}
	return users
}

// fill gives the file its matrices, and counts what it leaves out.
func (f *File) fill(s source, o *options) error {
	users := cmp.Or(o.users, s.users.length)
	firstUsers := make([]int, users)
	for user := range firstUsers {
		firstUsers[user] = user
	}
	var present []int
	for i := range s.count {
		present = s.appendPresent(present[:0], i)
		tooFewForAGroup := o.groups > 0 && len(present) < users
		if len(present) == 0 || tooFewForAGroup {
			f.Blank++
			continue
		}
		f.Silent += s.users.length - len(present)
		for range max(o.groups, 1) {
			group := firstUsers
			if o.groups > 0 {
				group = draw(rand.New(o.src), present, users)
			}
			if err := f.add(s, i, group); err != nil {
				return fmt.Errorf("realization %d: %w", i, err)
			}
		}
	}
	if f.Matrices == nil {
		return check.Value("every channel is all zeros, or has too few users that are not")
	}
	return nil
}

// add appends the matrices of one channel, for a group of its users.
func (f *File) add(s source, number int, group []int) error {
	list, err := s.matrices(number, group)
	if err != nil {
		return err
	}
	for layer, h := range list {
		m, err := channel.New(h)
		if err != nil && len(list) > 1 {
			return fmt.Errorf("tone or tap %d: %w; one that is empty must be all zeros", layer, err)
		}
		if err != nil {
			return err
		}
		f.Matrices = append(f.Matrices, m)
	}
	return nil
}

// draw moves n users of the pool to its front, at random, and returns them.
func draw(rng *rand.Rand, pool []int, n int) []int {
	for i := range n {
		j := i + rng.IntN(len(pool)-i)
		pool[i], pool[j] = pool[j], pool[i]
	}
	return pool[:n]
}

// noteUsers says what was taken of the users, and what was left out.
func (f *File) noteUsers(l *layout, o *options) {
	switch {
	case o.groups > 0:
		f.note("%d groups of %d are drawn from the %d users of each realization", o.groups, o.users, l.allUsers)
	case l.users.length < l.allUsers:
		f.note("the first %d of %d users are taken; %s takes more%v", l.users.length, l.allUsers, withUsers,
			check.Advice(", and %s draws them at random", withGroups))
	}
	if f.Blank > 0 {
		why := "are all zeros"
		if o.groups > 0 {
			why = "have too few users that are not all zeros"
		}
		f.note("%d of %d channels %s, and are skipped", f.Blank, l.count, why)
	}
	switch {
	case f.Silent > 0 && o.groups > 0:
		f.note("a user is all zeros %d times, and is then left out of the pool", f.Silent)
	case f.Silent > 0:
		f.note("a user is all zeros %d times, and half of its bits will then be wrong%v", f.Silent,
			check.Advice("; %s draws only from the others", withGroups))
	}
}

// normalize scales all the matrices by one factor, so that an entry has a mean power of 1 on a tone in use.
func (f *File) normalize() error {
	norms := make([]float64, len(f.Matrices))
	for i, m := range f.Matrices {
		norms[i] = cmplxs.Norm(entriesOf(m), 2)
	}
	antennas, users := f.Matrices[0].Dims()
	entries := len(norms) * antennas * users
	rms := floats.Norm(norms, 2) / math.Sqrt(float64(entries))
	if f.Tones > 0 { // Empty tones do not count.
		rms *= math.Sqrt(float64(f.Tones) / float64(f.Tones-len(f.Empty)))
	} else { // The powers of taps add on each tone.
		rms *= math.Sqrt(float64(f.Depth))
	}

	for i, m := range f.Matrices {
		h := m.Complex()
		cmplxs.ScaleReal(1/rms, h.RawCMatrix().Data)
		scaled, err := channel.New(h)
		if err != nil {
			return err
		}
		f.Matrices[i] = scaled
	}
	return nil
}

// entriesOf returns a copy of a matrix's entries.
func entriesOf(h *channel.Matrix) []complex128 { return h.Complex().RawCMatrix().Data }
