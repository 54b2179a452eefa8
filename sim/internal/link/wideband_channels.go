package link

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
)

// This file prepares the channels of a band, drawn or listed, and their profile.

// prepareChannels checks the source of the channels and its profile, and returns the most taps
// that a channel has.
func (w *wideband) prepareChannels() (taps int, err error) {
	if w.band.Taps != nil {
		taps, err = w.prepareListed()
	} else {
		err = w.prepareDrawn()
		taps = len(w.band.Profile)
	}
	if err != nil {
		return 0, err
	}
	if err := check.First(w.band.Profile.Validate(), check.Limit("the number of taps", len(w.band.Profile), w.band.Tones)); err != nil {
		return 0, err
	}
	const faintest = 1e-60 // Normalize multiplies by the inverse of the power, and a weight has a limit too.
	total := floats.Sum(w.band.Profile)
	if w.Normalize && total < faintest {
		return 0, check.Value("the profile has a power of %v, want at least %v to %s", total, faintest, check.Name("Normalize"))
	}
	return taps, nil
}

// prepareDrawn makes the profile of a band with a Shape, and finds how the model gives the taps.
func (w *wideband) prepareDrawn() (err error) {
	w.shaped = w.band.Profile == nil && w.band.Spacing != 0
	if w.shaped {
		w.band.Profile, err = ofdm.NewProfile(w.band.Shape, w.band.DelaySpread, w.band.Tones, w.band.Spacing)
		if err != nil {
			return err
		}
	}
	if err := w.prepareModel(); err != nil {
		return err
	}
	if covariance := covarianceOf(w.Model); covariance != nil {
		w.scattering, err = covariance(w.Antennas, w.Users)
		if err != nil {
			return err
		}
		return w.fits(w.scattering)
	}
	return w.prepareScenes()
}

var errNoTaps = check.Value("a wideband study draws its taps from a Gaussian Model, or from a channel.SceneModel whose scenes are those of its Draw")

// prepareScenes takes the model for the source of scenes, if its first scene is true to its first draw.
func (w *wideband) prepareScenes() error {
	model, ok := w.Model.(channel.SceneModel)
	if !ok {
		return errNoTaps
	}
	w.scenes = model
	scene, err := w.firstScene()
	if err != nil {
		return err
	}
	h, err := w.drawMatrix(streams{seed: w.Seed}.source(forFading))
	if err != nil {
		return err
	}
	if !w.isSceneOf(scene, h) {
		return errNoTaps
	}
	return nil
}

// firstScene returns the scene of the first trial.
func (w *wideband) firstScene() (channel.Scene, error) {
	return w.scenes.DrawScene(streams{seed: w.Seed}.source(forFading), w.Antennas, w.Users)
}

// prepareListed checks the listed channels, and returns the most taps that one has. Their
// mean profile is the default.
func (w *wideband) prepareListed() (mostTaps int, err error) {
	if w.Model != nil {
		return 0, check.Value("the study has both a Model and Taps, want one")
	}
	w.band.Taps = slices.Clone(w.band.Taps)
	mean := make(ofdm.Profile, w.band.Tones)
	for i := range w.band.Taps {
		taps, err := w.prepareTaps(i)
		if err != nil {
			return 0, fmt.Errorf("channel %d of Taps: %w", i, err)
		}
		for delay, tap := range taps {
			mean[delay] += floats.Sum(tap.Powers()) / float64(w.Users*len(w.band.Taps))
		}
		mostTaps = max(mostTaps, len(taps))
	}
	for len(mean) > 1 && mean[len(mean)-1] == 0 {
		mean = mean[:len(mean)-1]
	}
	if w.band.Profile == nil {
		w.band.Profile = mean
		w.fromTaps = true
	}
	return mostTaps, check.AtLeast("the number of channels in Taps", len(w.band.Taps), 1)
}

// prepareTaps gives one listed channel the study's users, and returns it normalized if the study says so.
func (w *wideband) prepareTaps(place int) (taps []*channel.Matrix, err error) {
	taps = slices.Clone(w.band.Taps[place])
	for delay := range taps {
		if taps[delay], err = w.takeUsers(taps[delay]); err != nil {
			return nil, err
		}
	}
	link := w.link(taps, 1)
	if err := check.First(link.Validate(), w.fits(link)); err != nil {
		return nil, err
	}
	w.band.Taps[place] = taps
	return w.scaled(taps, nil)
}

// assumeProfile gives the estimators the mean profile of the channels. It includes any line of
// sight, and has a total of 1 if the channels are normalized.
func (w *wideband) assumeProfile() error {
	w.assumed = slices.Clone(w.band.Profile)
	if w.fromTaps {
		floats.Scale(1/w.filled(), w.assumed)
	}
	total := floats.Sum(w.assumed)
	if w.scenes != nil {
		scene, err := w.firstScene()
		if err != nil {
			return err
		}
		steady := entryPower(scene.Steady)
		if steady > 0 {
			share := steady / (steady + meanPower(scene.Scattering))
			floats.Scale(1-share, w.assumed)
			w.assumed[firstPath(w.band.Profile)] += share * total
		}
	}
	const tolerance = 1e-9 // for the rounding in a mean over many channels
	if w.Normalize && math.Abs(total-1) > tolerance {
		floats.Scale(1/total, w.assumed)
		w.normalized = true
	}
	return nil
}

// firstPath returns the first delay of a valid profile that has any power.
func firstPath(p ofdm.Profile) int {
	return slices.IndexFunc(p, func(power float64) bool { return power > 0 })
}

func (w *wideband) scale() scale {
	if w.Normalize {
		return uniformScale(1)
	}
	profilePower := floats.Sum(w.band.Profile)
	if w.band.Taps == nil {
		return uniformScale(cmp.Or(profilePower, 1) * modelPower(w.Model))
	}
	powers := make([]float64, len(w.band.Taps))
	for i, taps := range w.band.Taps {
		for _, tap := range taps {
			powers[i] += entryPower(tap) / w.filled()
		}
	}
	// A tap's assumed power is that in the profile times that in the prior.
	s := listedScale(powers)
	s.assumed = cmp.Or(profilePower, s.mean) * modelPower(w.Prior)
	return s
}
