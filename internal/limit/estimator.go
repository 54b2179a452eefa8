package limit

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// mostTaps is the most taps of all users that are estimated for one antenna.
const mostTaps = 1024

// EstimatedTaps returns the part of a profile that is estimated for each user, and the power
// of the other taps.
func EstimatedTaps(profile []float64, tones, users int) (estimated []float64, lost float64) {
	return band.TapsThatMatter(profile, tones, mostTaps/users)
}

// systems returns the number of systems of equations that flat pilots make, and the outputs of each.
func (s Size) systems() (count, outputs int) {
	if s.Pilots.Decoupled {
		return s.Pilots.Systems, s.Outputs()
	}
	return 1, s.Pilots.Slots * s.Outputs()
}

// SlotSystems returns the memory of the systems of pilot slots that are estimated one by one.
func SlotSystems(systems, samples, outputs int) (values int, err error) {
	return systems * samples * outputs, check.Table("the estimator", systems, samples, outputs)
}

// training returns the memory of the model of flat pilots, which every estimator has.
func training(s Size) (values int, err error) {
	systems, outputs := s.systems()
	if s.Pilots.Decoupled {
		return SlotSystems(systems, s.samples(), outputs)
	}
	_, err = linearFilter(outputs)
	values = s.Pilots.Unknowns * (s.Pilots.Unknowns + outputs)
	return values, check.First(err, realform.CheckDense(s.Antennas, s.Users))
}

// LinearEstimator returns the memory of a flat linear estimator while it is made.
func LinearEstimator(s Size) (values int, err error) {
	model, err := training(s)
	if err != nil {
		return 0, err
	}
	_, outputs := s.systems()
	values, err = linearFilter(outputs)
	return model + values, err
}

// EPCovariance returns the memory of the error covariance that EP gives for the given number of blocks of pilots.
func EPCovariance(blocks, antennas int) (values int, err error) {
	samples := 2 * antennas
	return blocks * samples * samples, check.Table("the estimate's covariance", blocks, samples, samples)
}

// EPEstimator returns the memory of the flat EP estimator.
func EPEstimator(s Size) (values int, err error) {
	model, err := training(s)
	if err != nil {
		return 0, err
	}
	blocks := 1
	if s.Pilots.Decoupled {
		blocks = s.Pilots.Slots
	}
	values, err = EPCovariance(blocks, s.Antennas)
	return model + values, err
}

// Kalman returns the memory of the given number of Kalman filters, each with a state of the given size.
func Kalman(filters, state int) (values int, err error) {
	if err := check.Limit("the size of the tracker's state", state, check.MaxDense); err != nil {
		return 0, err
	}
	values = 3 * filters * state * state // about: a filter keeps the state's covariance and three smaller matrices
	return values, check.Table("the tracker", values)
}

// Tracker returns the memory of a tracker, whose state is the unknowns and the outputs' distortion.
func Tracker(s Size) (values int, err error) {
	model, err := training(s)
	if err != nil {
		return 0, err
	}
	systems, outputs := s.systems()
	values, err = Kalman(systems, s.Pilots.Unknowns+outputs)
	return model + values, err
}

// Taps returns the memory of the model of wideband pilots, which every estimator has.
func Taps(s Size) (values int, err error) {
	// The matrices have a row for each real sample that an antenna takes. The pilots' matrix has two
	// columns for each tap, and is held in two bases. The rest have a column for each antenna.
	rows := 2 * s.Pilots.Slots * s.Band.Tones
	columns := 4*s.Pilots.Unknowns + 6*s.Antennas
	return rows * columns, check.First(checkTaps(s), check.Table("the pilots' model", rows, columns))
}

// checkTaps refuses a wideband channel that has too many taps to estimate, or too large a response.
func checkTaps(s Size) error {
	return check.First(
		check.Limit("the number of taps of all users", s.Pilots.Unknowns, mostTaps),
		check.Response(s.Band.Tones, s.Antennas, s.Users),
	)
}

// OFDMEPEstimator returns the memory of the wideband EP estimator.
func OFDMEPEstimator(s Size) (values int, err error) {
	model, err := Taps(s)
	if err != nil {
		return 0, err
	}
	values, err = series(s.Pilots.Slots * s.Band.Tones * s.Outputs())
	return model + values, err
}

// OFDMLinearEstimator returns the memory of the wideband linear estimator.
func OFDMLinearEstimator(s Size) (values int, err error) {
	model, err := OFDMEPEstimator(s)
	if err != nil {
		return 0, err
	}
	values, err = linearFilter(s.Outputs())
	return model + values, err
}
