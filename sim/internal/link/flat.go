package link

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// rounding is the relative difference within which two powers count as equal.
const rounding = 1e-12

// flat is the paper's waveform: y = Hx + n, one vector at a time.
type flat struct {
	*Config
	motion       motion
	pilots       *mat.CDense // nil unless the Knowledge uses them
	unevenPilots bool        // whether any of them differs in power from the data
}

func (f *flat) prepare() (outline, error) {
	o := outline{
		size:       limit.Size{Antennas: f.Antennas, Users: f.Users},
		symbols:    1,
		times:      1,
		blockTimes: min(blockSize, f.Vectors),
		listed:     len(f.Matrices),
	}
	if err := f.prepareChannels(); err != nil {
		return outline{}, err
	}
	if !f.needsPrior() {
		return o, nil
	}
	f.motion = f.chooseMotion()
	if err := f.preparePrior(); err != nil {
		return outline{}, err
	}
	if f.Knowledge.UsesPilots() || !(*realform.Covariance)(f.Prior).Diagonal() {
		o.errorSources = 2 * f.Antennas
	}
	if !f.Knowledge.UsesPilots() {
		return o, nil
	}
	if err := f.preparePilots(); err != nil {
		return outline{}, err
	}
	pilots := f.pilotSizes()
	o.size.Pilots = pilots
	o.unevenPilots = f.unevenPilots
	o.estimatorSize = func(outputs int) int {
		if !pilots.Decoupled {
			outputs *= pilots.Slots
		}
		return pilots.Unknowns * (outputs + 2*pilots.Unknowns) // a filter, and two square matrices
	}
	return o, nil
}

// prepareChannels checks the model, or else the listed channels.
func (f *flat) prepareChannels() error {
	if f.Matrices == nil {
		return f.prepareModel()
	}
	if f.Model != nil {
		return check.Value("the study has both a Model and Matrices, want one")
	}
	f.Matrices = slices.Clone(f.Matrices)
	for i, listed := range f.Matrices {
		h, err := f.prepareMatrix(listed)
		if err != nil {
			return fmt.Errorf("channel %d of Matrices: %w", i, err)
		}
		f.Matrices[i] = h
	}
	return check.AtLeast("the number of Matrices", len(f.Matrices), 1)
}

// prepareMatrix returns a listed channel with the study's users, if a trial could use it.
func (f *flat) prepareMatrix(listed *channel.Matrix) (*channel.Matrix, error) {
	h, err := f.takeUsers(listed)
	if err != nil {
		return nil, err
	}
	if err := f.fits(h); err != nil {
		return nil, err
	}
	if f.Normalize {
		if _, err := h.Normalized(); err != nil {
			return nil, err
		}
	}
	return h, nil
}

// preparePilots takes the study's own pilots, or makes the standard ones.
func (f *flat) preparePilots() (err error) {
	standard := estimate.DFT
	if f.ZadoffChu {
		standard = estimate.ZadoffChu
	}
	switch {
	case f.Slots != 0:
		f.pilots, err = standard(f.Slots, f.Users, 1)
	case f.Pilots == nil:
		f.pilots, err = standard(f.Users, f.Users, 1)
	default:
		f.pilots, err = f.givenPilots()
	}
	if err != nil {
		return err
	}
	if slots, users := f.pilots.Dims(); users != f.Users {
		return check.Shape("Pilots is %dx%d, want slots x users with %d users", slots, users, f.Users)
	}
	isUneven := func(symbol complex128) bool { return differsFromOne(powerOf(symbol)) }
	f.unevenPilots = slices.ContainsFunc(f.pilots.RawCMatrix().Data, isUneven)
	return nil
}

// givenPilots returns a copy of the study's own pilots.
func (f *flat) givenPilots() (*mat.CDense, error) {
	copyOf := func(pilots mat.CMatrix) (*mat.CDense, error) {
		return check.Complex("Pilots", pilots, "slots", check.MaxSlots, "users", check.MaxUsers)
	}
	pilots, err := copyOf(f.Pilots)
	if err != nil {
		return nil, err
	}
	if slots, users := pilots.Dims(); f.FirstUsers && users > f.Users {
		return copyOf(pilots.Slice(0, slots, 0, f.Users))
	}
	return pilots, nil
}

func differsFromOne(power float64) bool { return math.Abs(power-1) > rounding }

func powerOf(symbol complex128) float64 { return real(symbol)*real(symbol) + imag(symbol)*imag(symbol) }

// strongestSlot returns the most power that arrives in one slot of the pilots, given the gain of each user.
func strongestSlot(pilots *mat.CDense, gains []float64) (most float64) {
	for _, slot := range realform.Rows(pilots) {
		power := 0.0
		for user, symbol := range slot {
			power += gains[user] * powerOf(symbol)
		}
		most = max(most, power)
	}
	return most
}

// pilotSizes returns the sizes of the equations that the estimators of package estimate will solve.
func (f *flat) pilotSizes() limit.Pilots {
	slots := realform.Rows(f.pilots)
	prior := (*realform.Covariance)(f.Prior)
	if !prior.Decouples(slots) {
		sizes := limit.Pilots{Slots: len(slots), Unknowns: prior.SymmetricDim()}
		if f.Knowledge == Tracked { // The tracker's limit is on the prior's rank.
			if root, err := prior.Root(); err == nil {
				sizes.Unknowns = root.Cols
			}
		}
		return sizes
	}
	// Slots that decouple share a system of equations if they have the same norm.
	var norms []float64
	for _, slot := range slots {
		norms = append(norms, cmplxs.Norm(slot, 2))
	}
	slices.Sort(norms)
	norms = slices.CompactFunc(norms, func(a, b float64) bool { return math.Abs(a-b) <= rounding*a })
	return limit.Pilots{Slots: len(slots), Decoupled: true, Systems: len(norms), Unknowns: 2 * f.Antennas}
}

func (f *flat) scale() scale {
	s := f.channelScale()
	if pilots, err := f.givenPilots(); err == nil {
		_, users := pilots.Dims()
		unitGains := slices.Repeat([]float64{1}, users)
		s.pilots = strongestSlot(pilots, unitGains) / float64(users)
	}
	return s
}

// channelScale returns the powers of the channels, for pilots of unit power.
func (f *flat) channelScale() scale {
	if f.Normalize {
		return uniformScale(1)
	}
	if f.Matrices == nil {
		return uniformScale(modelPower(f.Model))
	}
	powers := make([]float64, len(f.Matrices))
	for i, h := range f.Matrices {
		powers[i] = entryPower(h)
	}
	s := listedScale(powers)
	if f.Prior == nil {
		s.assumed = 1
	}
	return s
}

func (f *flat) admit(r *Receiver) (partsMemory, error) {
	return partsMemory{design: r.Design.FlatMemory, estimator: r.Estimator.FlatMemory, detector: r.Detector.FlatMemory}, nil
}

func (f *flat) describe(d *Description) {
	d.setListed(len(f.Matrices), f.Matrices)
	if f.pilots != nil {
		slots, _ := f.pilots.Dims()
		d.Set(setting.Slots, fmt.Sprint(slots, " slots with digest ", describe.Pilots(f.pilots)))
	}
	standardPilots := f.pilots != nil && (f.Slots != 0 || f.Pilots == nil)
	d.SetIf(standardPilots && f.ZadoffChu, setting.PilotSequence, "Zadoff-Chu")
	d.correctIf(f.motion != byPrior, "motion", "moving channels keep their users' powers and line of sight")
}

func (f *flat) prior(noiseVar float64) (knowledge, error) {
	zeros, err := f.zeros()
	if err != nil {
		return nil, err
	}
	link := unitLink(zeros, noiseVar)
	link.Uncertainty = f.Prior
	return f.know(link), nil
}

func (f *flat) newEstimator(e *part.Estimator, front part.Front, noiseVar float64) (estimator, error) {
	made, err := e.Flat(front, part.FlatTraining{Pilots: f.pilots, Prior: f.Prior, NoiseVar: noiseVar})
	if err = check.First(err, check.Present("the estimator that NewEstimator returned", made)); err != nil {
		return nil, err
	}
	return func(z []float64) (knowledge, error) {
		link, err := made.Estimate(z, 1)
		if err = check.First(err, link.Validate(), f.fits(link.H)); err != nil {
			return nil, err
		}
		return f.know(link), nil
	}, nil
}

func (f *flat) newJoint(net *comparator.Network, noiseVar float64, options []detect.JointOption) (jointReceiver, error) {
	return detect.NewJoint(net, f.pilots, f.Prior, 1, noiseVar, f.Constellation, options...)
}
